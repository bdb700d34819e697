"""Estimate the grid's error in a run's figures, from a run on half the grid cells each way."""

import math
from dataclasses import dataclass

import numpy as np

from simulator.analysis.readings import read_signals
from simulator.analysis.resolution import blurs_edges
from simulator.analysis.wave import period_of, wave_crest
from simulator.case import Case
from simulator.storage import Run
from simulator.support.errors import InputError, collected_warnings
from validation.growth import Growth, measure_growth

FEWEST_CELLS = 4
SAME_WAVE = 0.1  # Of |ω|.
UNSETTLED = 0.5
"""A figure that changes by this share of itself is too far off for its order to hold."""
WORDS = {
    "growth_rate": "growth rate",
    "frequency": "frequency",
    "final_height": "final height",
    "min_anode_distance": "least ACD",
    "voltage_noise": "voltage noise",
    "mean_flow_max": "greatest mean flow",
}


@dataclass(frozen=True)
class Estimate:
    """An estimate gives one figure on both grids and extrapolated, in the case's units."""

    value: float
    coarse: float
    extrapolated: float
    error: float
    """The error is the distance of `value` from `extrapolated`."""


@dataclass(frozen=True)
class GridError:
    """The grid's error has an estimate for each figure, or None if either run does not show it."""

    coarse_grid: tuple[int, int]
    problems: list[str]
    growth_rate: Estimate | None = None
    frequency: Estimate | None = None
    final_height: Estimate | None = None
    """The final height is the wave's highest crest or deepest trough in its last period."""
    min_anode_distance: Estimate | None = None
    voltage_noise: Estimate | None = None
    mean_flow_max: Estimate | None = None

    def estimates(self) -> dict[str, Estimate]:
        return {name: found for name in WORDS if (found := getattr(self, name))}


def halved(case: Case) -> Case:
    """Return the same case on half the grid cells each way. A single row of them stays one."""
    cells = {"grid.nx": case.grid.nx, "grid.ny": case.grid.ny}
    if max(cells.values()) < FEWEST_CELLS or any(1 < n < FEWEST_CELLS for n in cells.values()):
        raise InputError(
            f"{case.source.name}: a grid of {case.grid.nx} × {case.grid.ny} cannot be halved to "
            f"see its error. Raise grid.nx and grid.ny to {FEWEST_CELLS} or more."
        )
    return case.with_values({key: max(1, count // 2) for key, count in cells.items()})


def compare_grids(fine: Run, coarse: Run) -> GridError:
    """Compare two runs by Richardson's extrapolation, at the order of the cell's error."""
    shapes = (len(fine.x), len(fine.y)), (len(coarse.x), len(coarse.y))
    ratios = [a / b for a, b in zip(*shapes, strict=True) if a > 1]
    weight = 1 / (math.prod(ratios) ** (fine.case.model.grid_order / len(ratios)) - 1)
    ours, theirs, warnings = _readings(fine), _readings(coarse), []
    if fine.status != coarse.status:
        ours = {}
        warnings.append(
            f"The outcome depends on the grid: {_ending(fine)}, but on half the grid cells "
            f"{_ending(coarse)}. Refine the grid until the two agree."
        )
    elif fine.outcome.shear_time is not None:
        warnings.append(
            "The run lost hyperbolicity (the Kelvin–Helmholtz shear limit), after which it does "
            "not converge with the grid. Its late figures may be further off than estimated."
        )
    if blurs_edges(coarse.case):
        warnings.append(
            "The coarse grid has too few grid cells across the channels or their chamfers, so "
            "the errors may be several times those estimated. Double grid.nx and grid.ny."
        )
    growth = measure_growth(fine)
    if (omega := _same_wave(growth, measure_growth(coarse))) is not None:
        omega /= fine.case.scales.time
        ours |= {"growth_rate": growth.growth_rate, "frequency": growth.frequency}
        theirs |= {"growth_rate": omega.imag, "frequency": omega.real}
        warnings += [f"The growth rate is itself uncertain. {each}" for each in growth.warnings[:1]]
    else:
        why = growth.warnings[0] if growth.warnings else "The coarse run does not show its wave."
        warnings.append(f"The growth rate's error is not known. {why}")
    found = {
        name: _extrapolated(ours[name], theirs[name], weight, name == "growth_rate")
        for name in WORDS
        if name in ours and name in theirs
    }
    warnings += _unsettled(found, growth, _beside_the_point(fine, ours))
    return GridError(shapes[1], warnings, **found)


def _readings(run: Run) -> dict[str, float]:
    with collected_warnings():  # They are about the spectrum.
        readings = read_signals(run).readings
    time = run.series["time"]
    last = time >= time[-1] - period_of(run, 0.9 * time[-1], time[-1])
    figures = {
        "final_height": float(wave_crest(run.series)[last].max()),
        "min_anode_distance": readings.min_anode_distance,
        "voltage_noise": readings.voltage_noise,
        "mean_flow_max": readings.mean_flow_max,
    }
    return {name: value for name, value in figures.items() if value is not None}


def _same_wave(fine: Growth, coarse: Growth) -> complex | None:
    """Find ω of the fine run's wave in the coarse run, where another may be the fastest."""
    if not (fine.fit and coarse.fit):
        return None
    waves, wanted = coarse.fit.waves, fine.fit.omega
    clear = waves.omega[waves.own_share >= 0.03 * waves.own_share.max()]
    nearest = min([coarse.fit.omega, *clear], key=lambda omega: abs(omega - wanted))
    # A coarse grid slows every wave, so the nearest may be a neighbour. The fastest comes first.
    for omega, reach in ((coarse.fit.omega, SAME_WAVE / 2), (nearest, SAME_WAVE)):
        if abs(omega - wanted) <= reach * abs(wanted):
            return complex(omega)
    return None


def _extrapolated(value: float, coarse: float, weight: float, signed: bool) -> Estimate:
    limit = value + weight * (value - coarse)
    limit = limit if signed else max(limit, 0.0)
    return Estimate(value, coarse, limit, abs(limit - value))


def _beside_the_point(run: Run, figures: dict[str, float]) -> set[str]:
    """Name the figures that are as good as zero, so that their relative change says nothing."""
    scales, names = run.case.scales, set()
    if run.status != "completed":
        names.add("min_anode_distance")
    swing = figures.get("final_height", 0) / scales.depth * scales.speed
    if figures.get("mean_flow_max", 0) < 1e-4 * swing:
        names.add("mean_flow_max")
    return names


def _unsettled(found: dict[str, Estimate], growth: Growth, spared: set[str]) -> list[str]:
    warnings, rate = [], found.get("growth_rate")
    # With no friction a wave neither grows nor decays, and its rate has no size to be judged by.
    is_neutral = rate and abs(rate.extrapolated) + abs(rate.value) < 1e-4 * growth.frequency
    if rate and not is_neutral and np.sign(rate.value) != np.sign(rate.extrapolated):
        now, then = ("grows", "decay") if rate.value > 0 else ("decays", "grow")
        warnings.append(
            f"Stability depends on the grid: the wave {now} here, and would {then} on a fine one."
        )
    far = [
        WORDS[name]
        for name, each in found.items()
        if abs(each.value - each.coarse) > UNSETTLED * max(abs(each.value), abs(each.coarse))
        and not (name == "growth_rate" and is_neutral)
        and name not in spared
    ]
    if far:
        warnings.append(
            f"Far from converged: {', '.join(far)}. The two grids differ by over half, so the "
            "errors and extrapolations are only rough. Double grid.nx and grid.ny."
        )
    return warnings


def _ending(run: Run) -> str:
    ends = {"completed": "the run completes", "short_circuit": "it ends in a short circuit"}
    return ends.get(run.status, f"it ends as {run.status.replace('_', ' ')}")
