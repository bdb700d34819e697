"""Extract what the estimate sees of a run: its wave's cosine modes and height, dimensionless."""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from simulator.analysis.wave import wave_amplitudes, wave_crest, wave_rms
from simulator.storage import Run
from simulator.support.arrays import Array, ComplexArray

CREST = 2.5
"""A wave's highest point is roughly this many times its rms."""
STEADY_WITHIN = 1e-9
"""What is fainter than this on top of a heave is the solvers' noise."""
QUIET_PARTS = 5


@dataclass(frozen=True)
class Record:
    time: Array
    signals: Array
    """The signals are the modes' shares of η over (sample, mode), whose squares add up to ⟨η²⟩.

    A battery has the modes of its lower interface, and then the same modes of the upper one.
    """
    height: Array
    """The height is the largest |η|, over the depth of the thinnest layer."""
    modes: Array
    """Each row of the modes holds m and n."""
    rms: Array | None = None
    """The rms is the whole wave's, with the modes that a run does not record."""
    interfaces: int = 1
    on_heave: bool = False
    """A wave on a heave rides on a steady state, of which a trace may be left in the signals."""
    is_part: bool = False
    """If anodes change during a run, the record is only the longest stretch between changes."""

    @classmethod
    def of(cls, run: Run) -> Self:
        series, scales, model = run.series, run.case.scales, run.case.model
        time = series["time"]
        # A run that stops early, or at an odd end, has its last row off the beat.
        beats = time / run.case.output.series_interval
        rows = np.abs(beats - np.round(beats)) < 1e-6
        switches = [each * scales.time for each in model.anodes.switch_times]
        rows &= _longest_unswitched(time, switches)
        parts = [wave_amplitudes(run, suffix)[rows] / scales.depth for suffix in model.suffixes]
        n, m = np.indices(parts[0].shape[1:])
        modes = np.column_stack([m[m + n > 0], n[m + n > 0]])
        weights = mode_rms(modes) / np.sqrt(model.outline.fill)
        signals = np.hstack([part[:, m + n > 0] * weights for part in parts])
        height, rms = (each(series)[rows] / scales.depth for each in (wave_crest, wave_rms))
        if (
            model.has_base_flow
            and len(signals) > QUIET_PARTS
            and _heave_unknown(run, time[rows][0])
        ):
            signals = signals - _level(signals)
            rms = np.linalg.norm(signals, axis=1)
            height = CREST * rms
        if model.has_base_flow:
            height = np.where(height > STEADY_WITHIN, height, 0)
        return cls(
            time=time[rows] / scales.time,
            signals=signals,
            height=height / model.thinnest,
            modes=np.tile(modes, (len(parts), 1)),
            rms=rms,
            interfaces=len(parts),
            on_heave=model.has_base_flow,
            is_part=any(each < time[-1] for each in switches),
        )

    def taller(self, shape: ComplexArray) -> tuple[Array, ComplexArray]:
        """Return the modes, and a wave's shares of them, on the interface that it moves most."""
        parts = np.split(shape, self.interfaces)
        return self.modes[: len(parts[0])], max(parts, key=lambda part: float(np.linalg.norm(part)))

    def interface_of(self, signal: int) -> int:
        return signal * self.interfaces // len(self.modes)


def mode_rms(modes: Array) -> Array:
    """Return the rms over the cell of cos(mπx/Lx)·cos(nπy/Ly)."""
    return np.sqrt(0.5 ** np.count_nonzero(modes, axis=-1))


def _longest_unswitched(time: Array, switches: list[float]) -> NDArray[np.bool_]:
    """Mark the rows of the longest stretch in which no anode changes; of equals, the last."""
    edges = [-np.inf, *switches, np.inf]
    stretches = [(time > start) & (time <= end) for start, end in itertools.pairwise(edges)]
    return max(reversed(stretches), key=lambda rows: int(rows.sum()))


def _heave_unknown(run: Run, start: float) -> bool:
    """Say whether the heave is unknown: anodes have changed, or no steady state was found."""
    return start > 0 or "eta_steady" not in run.fixed_fields


def _level(signals: Array) -> Array:
    """Find what the signals swing about: their tapered mean where they are quietest."""
    quiet = min(np.array_split(signals, QUIET_PARTS), key=lambda part: part.var(axis=0).sum())
    return np.average(quiet, axis=0, weights=np.hanning(len(quiet) + 2)[1:-1] ** 2)
