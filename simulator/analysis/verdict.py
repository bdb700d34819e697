"""What became of a run's wave, in words."""

import math
from collections.abc import Callable

import numpy as np

from simulator.analysis.wave import mode_squares, period_of
from simulator.storage import Run
from simulator.support.arrays import Array

PERIODS_PER_STRETCH = 2
STRETCHES = 3, 8
"""The fewest and the most that a run is cut into."""
LEVEL = 1.15
"""A wave that changes by less than this factor in the last third of a run holds its height."""
GROWN = 2.0
"""One that has risen by this factor has grown, whatever it does at the end."""
GONE = 1e-9
"""In bath depths. Below this, a wave cannot be told from the solver's errors."""


def verdict(run: Run, quantity: Callable[[float, str, int], str]) -> str:
    """A sentence on this run alone. `quantity` writes a value and its unit, to some digits."""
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
    sizes = swings(run, changed)
    if sizes is None:
        what = "the run is too short" + (" after the last change of an anode" if changed else "")
        return f"No verdict: {what} to tell whether the wave grows."
    gone = GONE * run.case.scales.depth
    text = _judged(np.maximum(sizes, gone), gone, lambda size: quantity(size, run.units("eta"), 2))
    return f"{text} (since t = {quantity(changed, unit, 4)})." if changed else f"{text}."


def switch_times(run: Run) -> list[float]:
    """When an anode's conductance changes, in the case's unit."""
    return [when * run.case.scales.time for when in run.case.model.anodes.switch_times]


def swings(run: Run, start: float) -> Array | None:
    """The rms of the interfaces about their mean shape, in equal stretches from `start` on.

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
    variance = np.zeros(count)
    for suffix in model.suffixes:
        amplitudes = run.series[f"mode_amplitude{suffix}"]
        for index, part in enumerate(np.array_split(amplitudes[rows], count)):
            variance[index] += mode_squares(part - part.mean(axis=0)).sum() / len(part)
    return np.sqrt(variance / model.outline.fill)


def _judged(sizes: Array, gone: float, height: Callable[[float], str]) -> str:
    first, last, peak = sizes[0], sizes[-1], sizes.max()
    late = sizes[len(sizes) // 3 :]
    trend = last / sizes[-1 - max(1, len(sizes) // 3)]
    # Two waves that beat rise and fall in turn, so a trend counts only if it sets a record.
    grows, fades = trend > LEVEL and last == late.max(), trend < 1 / LEVEL and last == late.min()
    if peak <= gone:
        return "No verdict: nothing disturbed the cell, and it stayed as it was"
    if grows:
        return f"Unstable: the wave is growing, and has reached {height(last)} rms"
    if peak > GROWN * first and last < peak / 3:
        return f"The wave grew to {height(peak)} rms, and has since died down to {height(last)}"
    if peak > GROWN * first or (last > LEVEL * first and (np.diff(sizes) > 0).all()):
        return f"Unstable: the wave has grown, from {height(first)} rms to {height(last)}"
    if fades or last <= gone:
        span = f"from {height(first)} rms to {'nothing' if last <= gone else height(last)}"
        return f"The cell is stable in this run: the wave dies away, {span}"
    return f"No verdict: the wave neither grows nor dies away clearly, and is {height(last)} rms"
