"""Find a run's wave's height and period, and windows of time to look at it in."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from simulator.cell.layers import SUFFIXES
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.errors import InputError
from simulator.support.formatting import as_given
from simulator.support.sampling import cosine_weights

Indices = NDArray[np.intp]
ROUND_OFF = 1e-9
SHIFT_DEGREE = 2
"""Between two changes, the metal's shift is taken as a polynomial in time of this degree."""


def cell_size(run: Run) -> tuple[float, float]:
    return float(run.x[0] + run.x[-1]), float(run.y[0] + run.y[-1])


def wave_crest(series: Mapping[str, Array]) -> Array:
    """Return the wave's greatest height at each time, on either interface and less any heave."""
    if "wave_max" in series:
        return series["wave_max"]
    names = (f"eta{suffix}_{end}" for suffix in SUFFIXES for end in ("min", "max"))
    return np.max([np.abs(series[name]) for name in names if name in series], axis=0)


def wave_rms(series: Mapping[str, Array]) -> Array:
    """Return the root of the wave's mean squares on all interfaces, apart from any heave."""
    if "wave_rms" in series:
        return series["wave_rms"]
    return np.hypot(series["eta_rms"], series.get("eta_top_rms", 0.0))


def wave_amplitudes(run: Run, suffix: str = "", rows: slice = slice(None)) -> Array:
    """Return an interface's cosine modes over (time, n, m), less those of the steady heave."""
    amplitudes = run._read_series(f"mode_amplitude{suffix}", rows)
    if "eta_steady" not in run.fixed_fields:
        return amplitudes
    heave = np.nan_to_num(run.fixed("eta_steady"))
    if "wet_fraction" in run.fixed_fields:
        heave = heave * run.fixed("wet_fraction")
    across, along = map(cosine_weights, amplitudes.shape[1:], heave.shape)
    return amplitudes - across @ heave @ along.T


def switch_times(run: Run) -> list[float]:
    """List the times at which an anode changes, in the case's unit."""
    return [when * run.case.scales.time for when in run.case.model.anodes.switch_times]


def swinging(run: Run, suffix: str = "", rows: slice = slice(None)) -> Array:
    """Return the wave's modes, less the standing shift that each change of an anode leaves."""
    amplitudes = wave_amplitudes(run, suffix, rows)
    if not (switches := switch_times(run)):
        return amplitudes
    for part in np.split(amplitudes, np.searchsorted(run.series["time"][rows], switches)):
        if len(part) > 2 * SHIFT_DEGREE:
            part[:] = without_trend(part, SHIFT_DEGREE)
    amplitudes[np.abs(amplitudes) < ROUND_OFF * run.case.scales.depth] = 0
    return amplitudes


def without_trend(signal: Array, degree: int) -> Array:
    """Take from a signal its best polynomial in time, which is the first axis."""
    change = (signal - signal[0]).reshape(len(signal), -1)
    curves = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(signal)), degree)
    return (change - curves @ np.linalg.lstsq(curves, change, rcond=None)[0]).reshape(signal.shape)


def tapered_mean(values: Array) -> Array:
    """Average over time. With equal weights, an unfinished period would count as a shift."""
    return np.average(values, axis=0, weights=np.hanning(len(values) + 2)[1:-1])


def shift_and_wave(run: Run, rows: Indices) -> tuple[float, float]:
    """Return the rms of the metal's mean shift from its first steady state, and of the wave."""
    amplitudes = wave_amplitudes(run, rows=slice(rows[0], rows[-1] + 1))
    mean = tapered_mean(amplitudes)
    squares = mode_squares(mean), tapered_mean(mode_squares(amplitudes - mean))
    shift, wave = (math.sqrt(each.sum() / run.case.model.outline.fill) for each in squares)
    return shift, wave


def mode_squares(amplitudes: Array) -> Array:
    """Return each mode's part of the mean square over the bounding rectangle."""
    n, m = np.indices(amplitudes.shape[-2:])
    return amplitudes**2 / ((1 + (m > 0)) * (1 + (n > 0)))


def period_of(run: Run, start: float, end: float) -> float:
    """Find the period of the main wave between two times, or inf if the interface is flat.

    It is that of the gravity mode at the middle of the wave's energy. Reading it from the wave's
    shape keeps it right when the samples are too sparse to follow the wave in time, which is
    when it matters.
    """
    first, last = np.searchsorted(run.series["time"], [start, end])
    amplitudes = swinging(run, rows=slice(max(0, first - 1), last + 1))
    length, width = cell_size(run)
    n, m = np.indices(amplitudes.shape[1:])
    wavenumber = np.pi * np.hypot(m / length, n / width).ravel()[1:]
    sample = amplitudes[:: max(1, len(amplitudes) // 2000)]
    energy = mode_squares(sample).reshape(len(sample), -1)[:, 1:]
    energy = energy[energy.sum(axis=1) > 0]
    if not energy.size:
        return math.inf
    # Every moment counts alike, since a following scale shows a small wave as large.
    share = (energy / energy.sum(axis=1, keepdims=True)).mean(axis=0)
    order = np.argsort(wavenumber)
    middle = order[np.searchsorted(np.cumsum(share[order]), 0.5)]
    return float(2 * np.pi / (run.case.scales.speed * wavenumber[middle]))


def in_window(time: Array, start: float | None, end: float | None) -> Indices:
    """List the samples from start to end, both included."""
    slack = 1e-9 * abs(float(time[-1]))
    low, high = -math.inf if start is None else start, math.inf if end is None else end
    inside = np.flatnonzero((time >= low - slack) & (time <= high + slack))
    if not len(inside):
        raise InputError(
            f"nothing was saved between --start and --end. The run goes from {as_given(time[0])}"
            f" to {as_given(time[-1])}, in seconds if the case is physical."
        )
    return inside


def even_frames(run: Run, start: float = 0, end: float = math.inf) -> Indices:
    """List the frames from start to end, less the first if output.frames_from leaves a gap."""
    output = run.case.output
    inside = (run.time >= start) & (run.time <= end)
    inside[0] &= (output.frames_from or 0) <= output.frame_interval
    return np.flatnonzero(inside)
