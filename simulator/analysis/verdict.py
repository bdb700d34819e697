"""Say what became of a run's wave, in words."""

import math

import numpy as np

from simulator.analysis.resolution import grid_warnings
from simulator.analysis.wave import (
    mode_squares,
    period_of,
    shift_and_wave,
    switch_times,
    tapered_mean,
)
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.formatting import quantity, told_apart

STABLE = "The cell is stable in this run"
PERIODS_PER_STRETCH = 2
STRETCHES = 3, 8
"""A run is cut into at least and at most this many stretches."""
LEVEL = 1.15
"""A wave that changes by less than this factor in the last third of a run holds its height."""
GROWN = 2.0
"""A wave that has risen by this factor has grown, whatever it does at the end."""
SATURATED = 0.05
"""A wave that has grown is saturated once it changes by less than this share in a stretch."""
TALL = 0.05
"""A wave whose rms is under this share of the ACD may hold its height at the threshold alone."""
FADED = 0.3
"""Friction alone must take this much off the logarithm of such a wave, in two stretches."""
SHIFTED = 0.01
"""A standing shift is named once its rms reaches this share of the ACD."""
FAINT = 0.05
"""A mode under this share of the wave's height is not watched."""
GONE = 1e-9
"""Below this share of the ACD, a wave cannot be told from the solver's errors."""


def verdict(run: Run) -> str:
    """Say in a sentence what became of the wave, judging from this run alone."""
    time, unit = run.series["time"], run.units("time")
    if run.status in ("short_circuit", "cathode_exposed", "failed"):
        meeting = "the two metals met" if run.case.top_metal else "the metal reached the anodes"
        words = {
            "short_circuit": f"Short circuit: {meeting}",
            "cathode_exposed": "Unstable: a metal layer thinned out",
            "failed": "No verdict: the run broke down",
        }
        return f"{words[run.status]} at t = {quantity(run.outcome.end_time, unit, 4)}."
    changed = max((when for when in switch_times(run) if when < time[-1]), default=0.0)
    squares = swings(run, changed)
    if squares is None:
        what = "the run is too short" + (" after the last change of an anode" if changed else "")
        return f"No verdict: {what} to tell whether the wave grows."
    gone = GONE * run.case.scales.depth
    # Only a wave that friction would have lowered can be held up by its drive.
    fading = run.case.model.gamma * (time[-1] - changed) / run.case.scales.time / len(squares)
    tall = TALL * run.case.scales.depth if fading > FADED else math.inf
    text = _judged(squares, gone, run.units("eta"), tall)
    if changed:
        text += f" (since t = {quantity(changed, unit, 4)})"
    if text.startswith(STABLE) and grid_warnings(run):
        text += ". But the grid is coarse"  # It may have detuned a wave that would grow.
    return f"{text}.{_standing_shift(run, changed)}"


def swings(run: Run, start: float) -> Array | None:
    """Find each mode's mean square about its mean, over (stretch, n, m), from `start` on.

    Taking each stretch's own mean leaves out a heave, also one that has shifted. None if the run
    is too short.
    """
    time, model = run.series["time"], run.case.model
    rows = np.flatnonzero(time >= start)
    period = period_of(run, start, time[-1])
    fitting = (time[-1] - start) / (PERIODS_PER_STRETCH * period)
    count = int(min(STRETCHES[1], len(rows) // 4, fitting if math.isfinite(period) else math.inf))
    if count < STRETCHES[0]:
        return None
    squares = sum(
        np.array([_variance(part) for part in np.array_split(amplitudes[rows], count)])
        for amplitudes in (run.series[f"mode_amplitude{top}"] for top in model.suffixes)
    )
    return np.asarray(squares) / model.outline.fill


def _variance(amplitudes: Array) -> Array:
    return tapered_mean(mode_squares(amplitudes - tapered_mean(amplitudes)))


def _standing_shift(run: Run, start: float) -> str:
    """Say how far the metal stands from its first steady state, in the last part of the run."""
    time = run.series["time"]
    if "eta_steady" not in run.fixed_fields:
        return ""
    shift, _ = shift_and_wave(run, np.flatnonzero(time >= (start + 2 * time[-1]) / 3))
    if shift < SHIFTED * run.case.scales.depth:
        return ""
    return f" The metal has a standing shift of {quantity(shift, run.units('eta'), 2)} rms."


def _is_saturated(sizes: Array, tall: float) -> bool:
    """Tell whether a wave has stopped growing, or else has long held a height that is `tall`."""
    rises = np.diff(np.log(sizes))
    has_grown = sizes[-1] > GROWN * sizes[0]
    if has_grown and abs(rises[-1]) < min(SATURATED, SATURATED * 2 * rises.max()):
        return True
    return bool(sizes[-1] > tall and np.abs(rises[-2:]).max() < SATURATED / 5)


def _judged(squares: Array, gone: float, unit: str, tall: float = math.inf) -> str:
    sizes = np.maximum(np.sqrt(squares.sum(axis=(1, 2))), gone)
    first, last, peak = sizes[0], sizes[-1], sizes.max()
    start, end = told_apart([first, last], lambda size, digits: quantity(size, unit, digits), 2)
    now = quantity(last, unit, 2)
    late = sizes[len(sizes) // 3 :]
    trend = last / sizes[-1 - max(1, len(sizes) // 3)]
    # Two waves that beat rise and fall in turn, so a trend counts only if it sets a record.
    grows, fades = trend > LEVEL and last == late.max(), trend < 1 / LEVEL and last == late.min()
    if peak <= gone:
        return "No verdict: nothing disturbed the cell, and it stayed as it was"
    if last > peak / 3 and _is_saturated(sizes, tall):
        if last > GROWN * first:
            return f"Unstable: the wave has grown from {start} rms, and is saturated at {end}"
        return f"Unstable: the wave is saturated, at {now} rms"
    if grows:
        return f"Unstable: the wave is growing, with {now} rms over its last periods"
    if peak > GROWN * first and last < peak / 3:
        return f"The wave grew to {quantity(peak, unit, 2)} rms, and has since died down to {now}"
    if peak > GROWN * first or (last > LEVEL * first and (np.diff(sizes) > 0).all()):
        return f"Unstable: the wave has grown, from {start} rms to {end}"
    # A wave that grows slowly can lie hidden under a start that is still dying away.
    rising = (np.diff(squares[-3:], axis=0) > 0).all(axis=0) & (squares[-1] > FAINT**2 * last**2)
    if last > gone and rising.any():
        n, m = np.unravel_index((rising * squares[-1]).argmax(), rising.shape)
        return f"No verdict yet: the wave is {now} rms, and its mode ({m},{n}) is rising"
    if fades or last <= gone:
        span = f"from {start} rms to {'nothing' if last <= gone else end}"
        return f"{STABLE}: the wave dies away, {span}"
    return f"No verdict: the wave neither grows nor dies away clearly, and is {now} rms"
