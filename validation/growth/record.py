"""What the estimate sees of a run: its cosine modes and its height, dimensionless."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from simulator.storage import Run
from simulator.support.arrays import Array, ComplexArray

LEAST_ROTATION = 0.1


@dataclass(frozen=True)
class Record:
    time: Array
    signals: Array
    """(sample, mode): each mode's share of η, scaled so that their squares add up to ⟨η²⟩."""
    height: Array
    """The largest |η|, over the depth of the thinner layer."""
    modes: Array
    """(mode, 2): m and n."""

    @classmethod
    def of(cls, run: Run) -> Self:
        series, scales = run.series, run.case.scales
        time = series["time"]
        # A run that stops early, or at an odd end, has its last row off the beat.
        beats = time / run.case.output.series_interval
        even = np.abs(beats - np.round(beats)) < 1e-6
        amplitudes = series["mode_amplitude"][even] / scales.depth
        n, m = np.indices(amplitudes.shape[1:])
        modes = np.column_stack([m[m + n > 0], n[m + n > 0]])
        height = np.maximum(series["eta_max"], -series["eta_min"])[even] / scales.depth
        return cls(
            time=time[even] / scales.time,
            signals=amplitudes[:, m + n > 0] * mode_rms(modes),
            height=height * max(1, run.case.model.depth_ratio),
            modes=modes,
        )

    def dominant(self, shape: ComplexArray) -> list[tuple[int, int]]:
        """The modes that make up most of a wave, strongest first."""
        sizes = np.abs(shape)
        ranked = [index for index in np.argsort(-sizes)[:3] if sizes[index] >= 0.3 * sizes.max()]
        return [(int(m), int(n)) for m, n in self.modes[ranked]]

    def rotation(self, shape: ComplexArray) -> str:
        """Which way a wave's crests run along the walls, seen from above."""
        up, zero = np.linspace(0, 1, 128, endpoint=False), np.zeros(128)
        path = (
            np.concatenate([up, zero + 1, 1 - up, zero]),
            np.concatenate([zero, up, zero + 1, 1 - up]),
        )
        along_x, along_y = (
            np.cos(np.pi * np.outer(p, k)) for p, k in zip(path, self.modes.T, strict=True)
        )
        eta = along_x * along_y @ (shape / mode_rms(self.modes))
        turns = eta.conj() * (np.roll(eta, -1) - eta)
        sense = turns.imag.sum() / np.abs(turns).sum()
        if abs(sense) < LEAST_ROTATION:
            return "none"
        return "anticlockwise" if sense > 0 else "clockwise"


def mode_rms(modes: Array) -> Array:
    """The rms over the cell of cos(mπx/Lx)·cos(nπy/Ly)."""
    return np.sqrt(0.5 ** np.count_nonzero(modes, axis=-1))
