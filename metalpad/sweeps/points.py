"""Plan the points of a sweep, and find each one's row of results by a run or by linear theory."""

import hashlib
import itertools
import math
import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from metalpad.launch import launch
from metalpad.sweeps.ranges import Range, Value
from simulator.analysis.resolution import grid_warnings
from simulator.analysis.wave import wave_rms
from simulator.case import Case
from simulator.run.continuation import earlier_equations
from simulator.run.schedule import schedule_of
from simulator.storage import Run, open_run
from simulator.support.errors import InputError, SolverError, collected_warnings
from simulator.support.formatting import for_machines, number, rounded
from validation.growth import Growth, comparison, measure_growth
from validation.growth.comparison import BY_GRID, DISAGREE
from validation.growth.diagnosis import start_lower
from validation.growth.window import FINEST

FRAME_SPARSITY = 100
"""Unless the case says otherwise, a sweep keeps one of this many frames, but all of the series."""
STEEP = 0.01
"""A wave above this share of the thinner layer may have stopped growing for its own height."""
FITTED = ("growth_rate", "uncertainty", "frequency")
GREW = ("growing", "saturated", "unsteady", "short_circuit", "cathode_exposed")
CLEAR_CHANGE = 10.0
"""Where no rate can be fitted, this factor in ⟨η²⟩ counts as growth or decay."""


@dataclass(frozen=True)
class Row:
    """A row holds a point's results in its case's units. None stands for what does not apply."""

    parameters: dict[str, Value]
    status: str = "pending"
    regime: str = "pending"
    growth_rate: float | None = None
    uncertainty: float | None = None
    frequency: float | None = None
    linear_growth_rate: float | None = None
    saturated_amplitude: float | None = None
    short_circuit_time: float | None = None
    shear_time: float | None = None
    """Hyperbolicity was lost at this time, after which the result depends on the grid."""
    end_time: float | None = None
    run: str | None = None
    """The run file's path starts from the sweep's folder."""
    problems: str = ""


@dataclass(frozen=True)
class Margin:
    """A margin is a point's threshold, in its case's units. None stands for what does not apply."""

    parameters: dict[str, Value]
    status: str = "pending"
    regime: str = "pending"
    """The regime is "stable" or "unstable", once it is known."""
    factor: float | None = None
    """The cell becomes unstable at this multiple of the current."""
    error: float | None = None
    """The error is the factor's absolute one."""
    beta: float | None = None
    beta_c: float | None = None
    critical_current: float | None = None
    frequency: float | None = None
    modes: str | None = None
    problems: str = ""


@dataclass(frozen=True)
class Point:
    parameters: dict[str, Value]
    case: Case | InputError
    """An error takes the case's place if these values make no valid one."""

    @property
    def name(self) -> str:
        """The name depends on the values alone, so that a sweep can gain points later."""
        pairs = sorted(self.parameters.items())
        texts = ((key, x if isinstance(x, str) else for_machines(x)) for key, x in pairs)
        name = ",".join(f"{key.removeprefix('dimensionless.')}={text}" for key, text in texts)
        safe = re.sub(r"[^\w=,.+-]", "_", name, flags=re.ASCII)[:150]
        is_text = any(isinstance(value, str) for _, value in pairs)  # A disk may ignore its case.
        return safe if safe == name and not is_text else f"{safe}_{digest(name.encode())[:8]}"

    @property
    def run_file(self) -> str:
        return f"runs/{self.name}.h5"


def cause_of(error: Exception) -> str:
    known = isinstance(error, InputError | OSError | RuntimeError)
    return " ".join((str(error) if known else repr(error)).split())


def place_text(parameters: dict[str, Value]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in parameters.items())


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def plan_points(case: Case, ranges: list[Range], runs: bool = True) -> list[Point]:
    """List every combination, with the last key changing fastest. At least one must be valid."""
    keys = [each.key for each in ranges]
    combinations = itertools.product(*(each.values for each in ranges))
    points = [_point(case, dict(zip(keys, values, strict=True)), runs) for values in combinations]
    if not any(isinstance(point.case, Case) for point in points):
        raise InputError(f"no point of this sweep can run. At the first, {points[0].case}")
    return points


def sample_points(case: Case, ranges: list[Range], count: int) -> list[Point]:
    """Draw combinations at random, the same each time."""
    choice = random.Random(0).choice
    return [_point(case, {each.key: choice(each.values) for each in ranges}) for _ in range(count)]


def _point(base: Case, parameters: dict[str, Value], runs: bool = True) -> Point:
    try:
        case = base.with_values(parameters)
        if not runs:
            return Point(parameters, case)
        schedule = schedule_of(case)
        if "frame_interval" not in case.source.entries.get("output", {}):
            sparse = rounded(FRAME_SPARSITY * schedule.frame_interval, 12)
            series = schedule.series_interval
            intervals = {"output.frame_interval": sparse, "output.series_interval": series}
            case = case.with_values(intervals)
    except InputError as error:
        return Point(parameters, error)
    return Point(parameters, case)


def work_out(point: Point, folder: Path) -> Row:
    """Run a point, or what is left of it, and measure it. This is what a worker does."""
    assert isinstance(point.case, Case)
    case, path = point.case, folder / point.run_file
    with collected_warnings():  # The file records what a run warns of.
        launch(case, path, threads=1, resume=True)
    with open_run(path) as done:
        outcome, growth = done.outcome, measure_growth(done)
        regime, coarse = regime_of(done, growth), grid_warnings(done)
        outdated = earlier_equations(done)
    linear, said = (None, [outdated]) if outdated else _beside_theory(case, growth, regime)
    coarse = [] if any(BY_GRID in each for each in said) else coarse
    # What theory shows comes first, since a reader may look no further.
    warnings = [*said, *growth.warnings, *coarse, *case.warnings()]
    if outcome.shear_time is not None:
        warnings.append(f"Hyperbolicity is lost from t = {number(outcome.shear_time)}.")
    measured: dict[str, Any] = {key: float(getattr(growth, key)) for key in FITTED if growth.fit}
    return Row(
        point.parameters,
        outcome.status,
        regime,
        linear_growth_rate=linear,
        saturated_amplitude=growth.saturation.amplitude if growth.saturation else None,
        short_circuit_time=outcome.end_time if outcome.status == "short_circuit" else None,
        shear_time=outcome.shear_time,
        end_time=outcome.end_time,
        run=point.run_file,
        problems=" ".join(warnings),
        **measured,
    )


def regime_of(done: Run, growth: Growth) -> str:
    """Judge what became of the wave, from the run alone."""
    if done.status != "completed":
        return done.status
    if growth.saturation:
        return "saturated"
    rms = wave_rms(done.series)
    tenths = [float(np.mean(part**2)) for part in np.array_split(rms, min(10, len(rms)))]
    first, last, ending = tenths[0], tenths[-1], tenths[-3:]
    rising, falling = ending == sorted(ending), ending == sorted(ending, reverse=True)
    if abs(growth.growth_rate) > growth.uncertainty:
        grew, decayed = growth.growth_rate > 0, growth.growth_rate < 0 and last < first
    else:
        grew, decayed = last > CLEAR_CHANGE * first, falling and CLEAR_CHANGE * last < first
    if grew:
        return "growing" if rising or growth.record.height[-1] < STEEP else "unsteady"
    return "decaying" if decayed else "undecided"


def _beside_theory(case: Case, growth: Growth, regime: str) -> tuple[float | None, list[str]]:
    """Return the fastest linear growth rate, and where the run disagrees with the theory."""
    with collected_warnings() as said:
        try:
            modes = comparison.theory_for(growth, case)
        except (InputError, SolverError) as error:
            return None, [f"No linear growth rate: {error}"]
    warnings = comparison.compare_with_theory(growth, case, modes)[1] if growth.fit else []
    note = comparison.held_current(case)  # It is said once for the whole sweep.
    warnings = [each for each in warnings if each != note]
    fastest = modes[0]
    is_told = note or any(DISAGREE in each for each in warnings)
    if not is_told and abs(fastest.growth_rate) > fastest.error + FINEST * fastest.frequency:
        if regime in GREW and fastest.growth_rate < 0:
            warnings.append(
                f"{DISAGREE}: the run is {regime.replace('_', ' ')}, and theory calls the cell "
                f"stable. The likely cause is a tall start. {start_lower(case)}"
            )
        elif regime == "decaying" and fastest.growth_rate > 0:
            warnings.append(
                f"{DISAGREE}: the run decays, and theory calls the cell unstable. The likely "
                "cause is a short run or a coarse grid. Raise time.end, or refine the grid."
            )
    return fastest.growth_rate / case.scales.time, warnings + said


def margin_at(point: Point, threshold: Callable[[Case], Any]) -> Margin:
    """Find a point's margin in a worker, by the function `metalpad.threshold` that is passed in."""
    assert isinstance(point.case, Case)
    with collected_warnings() as said:
        found = threshold(point.case)
    is_finite = math.isfinite(found.factor)
    return Margin(
        point.parameters,
        "completed",
        "stable" if found.stable else "unstable",
        factor=found.factor if is_finite else None,
        error=found.factor_error if is_finite and found.beta_c else None,
        beta=found.beta,
        beta_c=found.beta_c,
        critical_current=found.critical_current,
        frequency=found.frequency,
        modes=found.name,
        problems=" ".join(dict.fromkeys([*said, *point.case.warnings()])),
    )
