"""What a control room would read from a run, over a window of time."""

import warnings
from dataclasses import dataclass

import numpy as np

from simulator.analysis.peaks import Peak, voltage_peaks
from simulator.analysis.spectrum import MIN_SAMPLES, Spectrum, fluctuation, spectrum
from simulator.analysis.wave import Indices, in_window, period_of
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.errors import MetalpadWarning

MIN_PERIODS = 4
MIN_SAMPLES_PER_PERIOD = 5
"""The voltage swings twice in a period of the wave."""


@dataclass(frozen=True)
class Readings:
    """In the case's units. All but the least distance are taken over `window`."""

    window: tuple[float, float]
    voltage_mean: float
    voltage_noise: float
    """The rms about a straight-line trend, with any change of the current divided out."""
    peaks: list[Peak]
    current_mean: float
    anode_current_mean: Array | None
    """Over (row, column); None if the case has no anodes."""
    anode_current_noise: Array | None
    min_anode_distance: float
    min_anode_distance_time: float
    mean_flow_max: float | None
    """The greatest speed of the metal's time-mean flow; None if the frames are too sparse."""
    problems: list[str]


@dataclass(frozen=True)
class Signals:
    """The readings, and the curves behind them."""

    readings: Readings
    spectrum: Spectrum
    mean_flow: Array | None


def read_signals(run: Run, start: float | None = None, end: float | None = None) -> Signals:
    """By default the window is the run's second half, which leaves out the start's transient."""
    series, interval = run.series, run.case.output.series_interval
    time = series["time"]
    rows = in_window(time, min(time[-1], end or np.inf) / 2 if start is None else start, end)
    if len(rows) > 2 and time[rows[-1]] - time[rows[-2]] < 0.999 * interval:
        rows = rows[:-1]  # A run may stop between two samples.
    window = float(time[rows[0]]), float(time[rows[-1]])
    period = period_of(run, *window)
    voltage, current = series["voltage"][rows], series["current"][rows]
    anodes = series["anode_current"][rows] if "anode_current" in series else None
    steady = at_mean_current(voltage, current)
    noise = None if anodes is None else fluctuation(at_mean_current(anodes, current)).std(axis=0)
    amplitudes = series["mode_amplitude"][rows] / run.case.scales.depth
    distance = series["min_anode_distance"]
    flow = _mean_flow(run, window, period)
    readings = Readings(
        window=window,
        voltage_mean=float(voltage.mean()),
        voltage_noise=float(fluctuation(steady).std()),
        peaks=voltage_peaks(steady, amplitudes, interval),
        current_mean=float(current.mean()),
        anode_current_mean=None if anodes is None else anodes.mean(axis=0),
        anode_current_noise=noise,
        min_anode_distance=float(distance.min()),
        min_anode_distance_time=float(time[distance.argmin()]),
        mean_flow_max=None if flow is None else float(np.hypot(*flow).max()),
        problems=_problems(run, rows, period, flow),
    )
    for problem in readings.problems:
        warnings.warn(problem, MetalpadWarning, stacklevel=2)
    return Signals(readings, spectrum(steady, interval), flow)


def at_mean_current(signal: Array, current: Array) -> Array:
    """What a signal would read if the current held still. A ramp would hide the wave's noise."""
    flowing = np.flatnonzero(current)
    if not len(flowing):
        return signal
    # With no current there is no reading, so the next one stands in.
    rows = flowing[np.minimum(np.searchsorted(flowing, range(len(current))), len(flowing) - 1)]
    return (signal[rows].T * (np.abs(current).mean() / current[rows])).T


def _mean_flow(run: Run, window: tuple[float, float], period: float) -> Array | None:
    """The metal's mean discharge over its mean depth: how the metal itself drifts, as (u, v).

    The mean is far smaller than the wave's swing. So the frames are weighted by a smooth window:
    with equal weights, the unfinished period at the end would outweigh it.
    """
    frames = np.flatnonzero((run.time >= window[0]) & (run.time <= window[1])).tolist()
    if not frames or period < MIN_SAMPLES_PER_PERIOD * run.case.output.frame_interval:
        return None
    mean_depth = run.case.scales.depth / run.case.model.depth_ratio
    sums = np.zeros((3, len(run.y), len(run.x)))
    for frame, weight in zip(frames, np.hanning(len(frames) + 2)[1:-1] ** 2, strict=True):
        depth = weight * (mean_depth + run.frame("eta", frame))
        sums += depth * run.frame("u_metal", frame), depth * run.frame("v_metal", frame), depth
    return sums[:2] / sums[2]


def _problems(run: Run, rows: Indices, period: float, flow: Array | None) -> list[str]:
    interval, problems = run.case.output.series_interval, []
    periods = (len(rows) - 1) * interval / period
    if len(rows) < MIN_SAMPLES or 0 < periods < MIN_PERIODS:
        problems.append(
            f"The window holds under {MIN_PERIODS} periods or {MIN_SAMPLES} samples, too few for "
            "a spectrum or a mean flow to be trusted. Run for longer, or give an earlier --start."
        )
    if period < MIN_SAMPLES_PER_PERIOD * interval:
        problems.append(
            "The series is too sparse for the voltage's peaks, which may stand at false "
            f"frequencies. Run again with output.series_interval = {period / 20:.1g}."
        )
    if flow is None:
        problems.append(
            "The frames are too sparse for a mean flow. Run again with "
            f"output.frame_interval = {min(period / 10, 2 * interval):.1g}."
        )
    return problems
