"""Work out what a control room would read from a run, over a window of time."""

from dataclasses import dataclass

import numpy as np

from simulator.analysis.peaks import Peak, voltage_peaks
from simulator.analysis.resolution import grid_warnings
from simulator.analysis.spectrum import MIN_SAMPLES, Spectrum, spectrum
from simulator.analysis.wave import (
    Indices,
    even_frames,
    in_window,
    period_of,
    shift_and_wave,
    switch_times,
    without_trend,
)
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.errors import warn
from simulator.support.formatting import as_given, number

MIN_PERIODS = 4
MIN_SAMPLES_PER_PERIOD = 5
"""The voltage swings twice in a period of the wave."""
MIN_FRAMES = 8
MAX_DRIFT_DEGREE = 10
QUIET = 1e-6
"""Noise under this share of the voltage is none: no meter would show it."""
STILL = 1e-4
"""A flow under this share of the waves' speed counts as none."""
UNSTEADY = 2.0
"""A window is unsteady if the noise in one half is this many times that in the other."""
RESOLVED = 0.9
"""A flow's peak is resolved if it keeps this share when averaged over 2 × 2 grid cells."""


@dataclass(frozen=True)
class Readings:
    """Readings are in the case's units. All but the least ACD are taken over `window`."""

    window: tuple[float, float]
    voltage_mean: float
    voltage_noise: float
    """The noise is the rms about a smooth drift, with any change of the current divided out."""
    peaks: list[Peak]
    current_mean: float
    anode_current_mean: Array | None
    """The anodes' currents run over (row, column), and are None if the case has no anodes."""
    anode_current_noise: Array | None
    min_anode_distance: float
    min_anode_distance_time: float
    mean_flow_max: float | None
    """The metal's time-mean flow has this greatest speed, or None if the frames do not hold it."""
    problems: list[str]
    standing_shift: float | None = None
    """The metal's mean shape is this far from the run's steady state, as an rms, if it has one."""
    wave_rms: float | None = None
    """The metal swings about that mean shape by this rms."""
    anode_distance_mean: Array | None = None
    """Each anode has this mean ACD, which is NaN if it was out at any time."""


@dataclass(frozen=True)
class Signals:
    """The signals are the readings, and the curves behind them."""

    readings: Readings
    spectrum: Spectrum
    mean_flow: Array | None
    shift_and_swing: Array | None = None


def read_signals(run: Run, start: float | None = None, end: float | None = None) -> Signals:
    """Take a run's readings over a window: by default its second half, after the transient."""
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
    periods = (window[1] - window[0]) / period
    swing = without_drift(steady, periods)
    noise = None
    if anodes is not None:
        noise = without_drift(at_mean_current(anodes, current), periods).std(axis=0)
    amplitudes = series["mode_amplitude"][rows] / run.case.scales.depth
    if "mode_amplitude_top" in series:  # The current feels only the gap between the metals.
        amplitudes -= series["mode_amplitude_top"][rows] / run.case.scales.depth
    distance = series["min_anode_distance"]
    no_flow = _why_no_flow(run, window, period)
    flow = None if no_flow else _mean_flow(run, window)
    level = steady.mean() + swing
    shift, wave = shift_and_wave(run, rows) if "eta_steady" in run.fixed_fields else (None, None)
    gaps = series["anode_distance"][rows].mean(axis=0) if "anode_distance" in series else None
    readings = Readings(
        window=window,
        voltage_mean=float(voltage.mean()),
        voltage_noise=float(swing.std()),
        peaks=voltage_peaks(level, amplitudes, interval, run.case.model.has_base_flow),
        current_mean=float(current.mean()),
        anode_current_mean=None if anodes is None else anodes.mean(axis=0),
        anode_current_noise=noise,
        min_anode_distance=float(distance.min()),
        min_anode_distance_time=float(time[distance.argmin()]),
        mean_flow_max=None if flow is None else float(np.nanmax(np.hypot(*flow))),
        problems=[
            *_sampling_warnings(run, rows, period),
            *filter(None, [_unsteadiness(run, window, periods, level), no_flow]),
            *_grid_warnings(run, flow),
        ],
        standing_shift=shift,
        wave_rms=wave,
        anode_distance_mean=gaps,
    )
    warn(*readings.problems)
    return Signals(readings, spectrum(level, interval), flow, _shift_and_swing(run, window))


def at_mean_current(signal: Array, current: Array) -> Array:
    """Scale a signal to a constant current, since a ramp would hide the wave's noise."""
    flowing = np.flatnonzero(current)
    if not len(flowing):
        return signal
    # With no current there is no reading, so the next one stands in.
    rows = flowing[np.minimum(np.searchsorted(flowing, range(len(current))), len(flowing) - 1)]
    return (signal[rows].T * (np.abs(current).mean() / current[rows])).T


def without_drift(signal: Array, periods: float) -> Array:
    """Take from a signal, which spans this many periods, a curve too slow to follow the wave.

    A wave that grows also lowers the mean voltage, along a curve. Time is the first axis.
    """
    degree = int(np.clip(min(periods / 2, len(signal) / 8), 1, MAX_DRIFT_DEGREE))
    return without_trend(signal, degree)


def _shift_and_swing(run: Run, window: tuple[float, float]) -> Array | None:
    """Map the metal's mean shift from its first steady state, and the rms of the wave about it."""
    frames = even_frames(run, *window)
    if "eta_steady" not in run.fixed_fields or len(frames) < MIN_FRAMES:
        return None
    weights = np.hanning(len(frames) + 2)[1:-1]
    steady, sums = run.fixed("eta_steady"), np.zeros((2, len(run.y), len(run.x)))
    for frame, weight in zip(frames.tolist(), weights / weights.sum(), strict=True):
        height = run.frame("eta", frame) - steady
        sums += weight * height, weight * height**2
    return np.array([sums[0], np.sqrt(np.maximum(sums[1] - sums[0] ** 2, 0))])


def _mean_flow(run: Run, window: tuple[float, float]) -> Array:
    """Find how the metal drifts, as (u, v): its mean discharge over its mean depth.

    The mean is far smaller than the wave's swing. So the frames are weighted by a smooth window:
    with equal weights, the unfinished period at the end would outweigh it.
    """
    frames = even_frames(run, *window).tolist()
    mean_depth: float | Array = run.case.scales.depth / run.case.model.depth_ratio
    if "floor" in run.fixed_fields:
        mean_depth = -run.fixed("floor")
    sums = np.zeros((3, len(run.y), len(run.x)))
    for frame, weight in zip(frames, np.hanning(len(frames) + 2)[1:-1] ** 2, strict=True):
        depth = weight * (mean_depth + run.frame("eta", frame))
        sums += depth * run.frame("u_metal", frame), depth * run.frame("v_metal", frame), depth
    return sums[:2] / sums[2]


def _sampling_warnings(run: Run, rows: Indices, period: float) -> list[str]:
    interval, warnings = run.case.output.series_interval, []
    periods = (len(rows) - 1) * interval / period
    if len(rows) < MIN_SAMPLES or 0 < periods < MIN_PERIODS:
        warnings.append(
            f"The window holds under {MIN_PERIODS} periods or {MIN_SAMPLES} samples, too few for "
            "a spectrum or a mean flow to be trusted. Run for longer, or give an earlier --start."
        )
    if period < MIN_SAMPLES_PER_PERIOD * interval:
        warnings.append(
            "The series is too sparse for the voltage's peaks, which may stand at false "
            f"frequencies. Run again with output.series_interval = {number(period / 20, 1)}."
        )
    return warnings


def _unsteadiness(
    run: Run, window: tuple[float, float], periods: float, voltage: Array
) -> str | None:
    if switches := [when for when in switch_times(run) if window[0] < when < window[1]]:
        return (
            f"The window is unsteady: an anode changes at t = {as_given(switches[-1])}, and the "
            "step counts as noise. Give a later --start."
        )
    if periods < MIN_PERIODS or len(voltage) < MIN_SAMPLES:
        return None
    early, late = (half.std() for half in np.array_split(voltage, 2))
    if max(early, late) <= max(UNSTEADY * min(early, late), 10 * QUIET * abs(voltage.mean())):
        return None
    return (
        f"The window is unsteady: the voltage's noise {'grows' if late > early else 'fades'} "
        "within it, so the readings depend on the window. Choose one with --start and --end."
    )


def _why_no_flow(run: Run, window: tuple[float, float], period: float) -> str | None:
    output = run.case.output
    if not {"u_metal", "v_metal"} <= set(run.fields):
        return "There is no mean flow to show: output.fields leaves out u_metal or v_metal."
    inside = run.time[even_frames(run, *window)]
    begin = output.frames_from or 0
    if begin > window[0] and window[1] - begin < MIN_PERIODS * period:
        return (
            f"The frames begin too late for a mean flow, at t = {as_given(begin)}. "
            "Run again with an earlier output.frames_from."
        )
    if not len(inside) or period < MIN_SAMPLES_PER_PERIOD * output.frame_interval:
        return (
            "The frames are too sparse for a mean flow. Run again with "
            f"output.frame_interval = {number(min(period / 10, 2 * output.series_interval), 1)}."
        )
    return None


def _grid_warnings(run: Run, flow: Array | None) -> list[str]:
    """Warn of a coarse grid, and of jets along the walls, which quicken as it is refined."""
    if flow is None or (fastest := np.nanmax(np.hypot(*flow))) <= STILL * run.case.scales.speed:
        return []
    blocks = (flow[:, 1:, 1:] + flow[:, 1:, :-1] + flow[:, :-1, 1:] + flow[:, :-1, :-1]) / 4
    if not blocks.size or np.nan_to_num(np.hypot(*blocks)).max() >= RESOLVED * fastest:
        return grid_warnings(run)
    return [
        *grid_warnings(run),
        "The mean flow is fastest in a jet only a cell or two wide, so its greatest speed "
        "depends on the grid, and can double on one twice as fine. `metalpad run --check-grid` "
        "estimates the grid's error.",
    ]
