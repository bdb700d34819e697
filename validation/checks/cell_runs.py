"""This check compares runs with theory in round cells, batteries and laboratory cells.

The Ritz method, which shares no numerics with the simulator. Each run starts from a tiny mode, on
about 32 and 64 grid cells a length; the full set adds 128. Rates are in the case's units. The disc
also runs on grids that its wall cuts in other ways. With Stokes layers, the finest run must be
within 2% of their damping.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from validation.checks import reference
from validation.checks.mode_runs import mode_omega
from validation.checks.outcome import Comparison, Job, extrapolated, order_at_least
from validation.checks.plots import draw_convergence, panels, title
from validation.linear import find_modes
from validation.trials.trial import trial_case

TITLE = "Runs in round cells, batteries and laboratory cells"
GROWTH_TOLERANCE = 1e-3
DEFAULT_GRID = (64, 64)
ASKEW = ((63, 63), (64, 57), (59, 70))
"""The disc's wall cuts the grid cells of these grids in other ways than the default's."""


class Cell(NamedTuple):
    tables: dict[str, Any]
    frequency: float
    """The frequency, in the case's units, picks the wave to follow."""
    grid: tuple[int, int] = (32, 32)
    """The refinement starts from this grid."""
    periods: int = 3


def _round(wave: dict[str, Any], aspect_ratio: float = 1, rounding: float = 1) -> Cell:
    numbers = {"aspect_ratio": aspect_ratio, "rounding": rounding}
    numbers |= {name: wave[name] for name in ("beta", "gamma")}
    tables = {"dimensionless": numbers, "field": wave.get("field", {"bz": 1})}
    return Cell(tables, wave["frequency"], (32, 32) if aspect_ratio == 1 else (48, 24))


_GALLIUM, _DISPERSIVE = reference.GALLIUM, reference.DISPERSIVE_DISC
# Thin enough that the finest grid cells are twenty times as wide as a Stokes layer.
_VISCOUS = {
    name: _DISPERSIVE["case"][name] | {"viscosity": "1e-7 m2/s"} for name in ("metal", "bath")
}
_INDUCED = _GALLIUM["case"] | {"physics": {"induction": True}}
VISCOUS = "that disc, Stokes layers"
CELLS = {
    "disc, β=1": _round(reference.DISC["modes"][0]),
    "disc, β=5": _round(reference.DISC["modes"][1]),
    "disc, uneven field": _round(reference.DISC["field_gradient"]),
    "rounded": _round(reference.ROUNDED["mode"], 2, reference.ROUNDED["rounding"]),
    # Its waves lie close together, and a fit needs time to tell them apart.
    "battery": Cell(reference.BATTERY["case"], reference.BATTERY["frequency"], (36, 24), 10),
    "round battery": Cell(reference.ROUND_BATTERY["case"], reference.ROUND_BATTERY["frequency"]),
    "gallium": Cell(_GALLIUM["case"], _GALLIUM["without_induction"]["frequency"]),
    "gallium, induction": Cell(_INDUCED, _GALLIUM["with_induction"]["frequency"]),
    "dispersive disc": Cell(_DISPERSIVE["case"], _DISPERSIVE["frequency"]),
    VISCOUS: Cell(_DISPERSIVE["case"] | _VISCOUS, _DISPERSIVE["frequency"]),
}


@dataclass(frozen=True)
class Result:
    name: str
    theory: complex
    omegas: list[complex]
    """These are the runs' ω, on grids that are each twice as fine as the last."""
    others: dict[tuple[int, int], complex]


def measure(name: str, levels: int = 2, others: tuple[tuple[int, int], ...] = ()) -> Result:
    tables, frequency, (nx, ny), periods = CELLS[name]
    case = trial_case(tables, 1.0)
    # Of the two waves that turn either way, the first is the one that the field drives.
    waves = find_modes(case.model, count=8)
    wanted = frequency * case.scales.time
    mode = next(each for each in waves if math.isclose(each.frequency, wanted, rel_tol=0.02))
    omegas = [
        mode_omega(tables, mode, nx << level, ny << level, periods) for level in range(levels)
    ]
    theory = mode.omega / case.scales.time
    return Result(name, theory, omegas, {grid: mode_omega(tables, mode, *grid) for grid in others})


def jobs(full: bool) -> list[Job]:
    first, *rest = CELLS
    jobs = [partial(measure, first, 2 + full, (DEFAULT_GRID, *ASKEW))]
    return [*jobs, *(partial(measure, name, 2 + full) for name in rest)]


def _comparisons(result: Result) -> Iterator[Comparison]:
    name, theory, (coarse, fine) = result.name, result.theory, result.omegas[-2:]
    if name == VISCOUS:
        # Memories only approximate the half derivative, so there is no limit to extrapolate to.
        damping = _DISPERSIVE["growth_rate"] - theory.imag
        yield Comparison(f"{name}: growth rate", theory.imag, fine.imag, 0.02 * damping)
        return
    yield order_at_least(f"{name}: order of ω", 2, abs(coarse - theory), abs(fine - theory))
    tolerance = GROWTH_TOLERANCE * abs(theory.imag)
    limit = extrapolated(coarse, fine).imag
    yield Comparison(f"{name}: growth rate, extrapolated", theory.imag, limit, tolerance)
    for (nx, ny), omega in result.others.items():
        quantity = f"{name}: growth rate on {nx} × {ny} cells"
        yield Comparison(quantity, theory.imag, omega.imag, tolerance)


def compare(results: list[Result]) -> Iterator[Comparison]:
    return chain.from_iterable(map(_comparisons, results))


def draw(results: list[Result]) -> Figure:
    figure, both = panels(2, height=4.6)
    sizes = [2**level for level in range(len(results[0].omegas))]
    for axes, part, text in zip(both, ("real", "imag"), ("Frequency", "Growth rate"), strict=True):
        errors = {
            each.name: [getattr(w, part) / getattr(each.theory, part) - 1 for w in each.omegas]
            for each in results
        }
        draw_convergence(axes, sizes, errors, -2)
        axes.set(xlabel="grid cells each way, over the coarsest grid's", ylabel="relative error")
        title(axes, text)
    return figure
