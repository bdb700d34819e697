"""Say why an estimate cannot be made or trusted, and what to change."""

import math
from collections.abc import Iterator

import numpy as np

from simulator.case import Case
from simulator.case.measures import measure
from simulator.storage import Run
from simulator.support.formatting import fixed, number, percent
from validation.growth.record import Record
from validation.growth.window import SHORTEST_WINDOW, TALLEST_LINEAR, Fit

FEWEST_PERIODS = 2
WIDEST_TURN = 2.0  # Radians between samples. Past π a frequency is an alias.
NEVER_STEEP = 3e-3
LEAST_RECORDED = 0.5
AMPLE_TIME = 20.0
AMPLE_INTERVAL = 0.05


def why_no_fit(run: Run, record: Record) -> str:
    case, samples = run.case, len(record.time)
    rest = "in its steady state" if record.on_heave else "flat"
    if not record.height.any() and samples > 1:
        return f"The interface stays {rest}, so nothing grows. Disturb it in [initial]."
    count = f"it has {samples} samples, and a fit needs {SHORTEST_WINDOW}"
    if samples and record.time[-1] > SHORTEST_WINDOW * AMPLE_INTERVAL * 4:
        return f"The run is too coarsely sampled: {count}. {_sample_finer(case, AMPLE_INTERVAL)}"
    return f"The run is too short: {count}. {_run_longer(run, record)}"


def is_nonlinear(fit: Fit) -> bool:
    """Say whether even the lowest wave of the window steepens sooner than it grows or decays."""
    lifetime = 1 / max(abs(fit.omega.imag), 1 / (fit.window[1] - fit.window[0]))
    steepens = fit.height > NEVER_STEEP and fit.height * fit.omega.real * lifetime > 1
    return steepens or fit.height > TALLEST_LINEAR / 2


def fit_warnings(run: Run, record: Record, fit: Fit) -> Iterator[str]:
    case = run.case
    if case.model.current is not None and np.ptp(run.series["current"]) > 0:
        yield (
            "The current changes during the run, so no one growth rate describes it. This one "
            "holds only for the window. For a steady cell, leave out [current]."
        )
    if record.is_part:
        first, last = (_time(case, time) for time in record.time[[0, -1]])
        yield (
            f"An anode changes during the run. This growth rate holds for the anodes as they are "
            f"from {first} to {last}, the longest stretch without a change."
        )
    oscillates = fit.omega.real > abs(fit.omega.imag)
    # Samples alone cannot show that they are too few. The wave's length can, at unit wave speed.
    m, n = record.modes[np.argmax(np.abs(fit.shape))]
    wavenumber = math.pi * math.hypot(m / case.model.length, n / case.model.width)
    if _share_recorded(record, fit) < LEAST_RECORDED:
        highest = "({},{})".format(*record.modes[-1])
        yield (
            f"Most of the wave is shorter than mode {highest}, the last that a run records, so "
            "this is the growth of what is left. Start from longer waves."
        )
    elif max(wavenumber, fit.omega.real) * (record.time[1] - record.time[0]) > WIDEST_TURN:
        remedy = _sample_finer(case, min(AMPLE_INTERVAL, 0.5 / wavenumber))
        yield f"The run is too coarsely sampled, so the frequency may be an alias. {remedy}"
    elif is_nonlinear(fit):
        yield (
            f"The run is nonlinear from the start: the wave is never below {percent(fit.height, 1)}"
            " of the thinner layer for long, so this may not be the linear rate. "
            + start_lower(case)
        )
    elif oscillates and (periods := _linear_periods(record, fit)) < FEWEST_PERIODS:
        remedy = _run_longer(run, record)
        yield f"The run is too short: it is linear for only {fixed(periods, 1)} periods. {remedy}"
    elif fit.uncertainty > max(0.05 * abs(fit.omega.imag), 1e-4 * abs(fit.omega)):
        remedy = start_lower(case) if fit.height > NEVER_STEEP else _run_longer(run, record)
        yield f"The fit is poor: the start and the end of its window disagree. {remedy}"


def _share_recorded(record: Record, fit: Fit) -> float:
    """Find how much of η's rms, late in the window, is in the cosine modes that were fitted."""
    end = np.searchsorted(record.time, fit.window[1]) + 1
    late = slice(end - SHORTEST_WINDOW, end)
    assert record.rms is not None
    return float(np.linalg.norm(record.signals[late]) / np.linalg.norm(record.rms[late]))


def _linear_periods(record: Record, fit: Fit) -> float:
    duration = np.sum(record.height <= TALLEST_LINEAR) * (record.time[1] - record.time[0])
    return float(fit.omega.real * duration / (2 * math.pi))


def _run_longer(run: Run, record: Record) -> str:
    """Say what would lengthen the linear part of this run."""
    if run.status not in ("completed", "running", "interrupted") or (
        record.height[-SHORTEST_WINDOW:].max(initial=0) > TALLEST_LINEAR / 10
    ):
        return start_lower(run.case)
    if run.status == "running" and not run.abandoned:
        return "It is still being written, so try again later."
    end = max(AMPLE_TIME, 2 * record.time.max(initial=0))
    return f"Continue it with --resume, to a time.end of {_time(run.case, end)} or more."


def start_lower(case: Case) -> str:
    if case.model.anodes.switch_times:
        return "A change of anodes raises a wave itself; leave out its `from` and `until`."
    amplitude = (
        (1e-4 if case.model.has_base_flow else 1e-6) * case.scales.depth * case.model.thinnest
    )
    height = f'"{number(1000 * amplitude, 1)} mm"' if case.is_physical else number(amplitude, 1)
    return f"Start from a lower wave: --set 'initial={{noise={{amplitude={height}}}}}'."


def _sample_finer(case: Case, interval: float) -> str:
    return f"Run again with an output.series_interval of {_time(case, interval)} or less."


def _time(case: Case, time: float) -> str:
    return measure(case, "time").text(time, digits=4 if time > 1 else 2)
