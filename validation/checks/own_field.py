"""This check compares theory and runs in the field of straight leads with outside values.

The disc's closed form, a Ritz solver that was written apart from this one, and a calculation in
three dimensions with Biot and Savart's law. Each run starts from a tiny mode, on about 32 and 64
grid cells a length; the full set adds 128. Rates are in 1/s, and the discs' are dimensionless.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from simulator.case import build_case
from validation.checks.mode_runs import mode_omega
from validation.checks.outcome import Comparison, Job, extrapolated, order_at_least
from validation.checks.plots import draw_convergence, legend, panels, title
from validation.linear import find_modes
from validation.linear.disc import disc_mode

TITLE = "The wave's own field, with straight leads"
MU_0, GRAVITY = 4e-7 * math.pi, 9.80665
RUN_TOLERANCE = 1e-3
"""The runs' extrapolated growth rate may be off by this share of itself, as in `cell_runs`."""
SHALLOW_WATER = 0.01
"""The shallow-water step costs about (kh)²/3, which is up to this share of ω in these cells."""


class Cell(NamedTuple):
    tables: dict[str, Any]
    omega: complex
    """This is the fastest-growing wave's: in 1/s, or dimensionless in a disc."""
    tolerances: tuple[float, float]
    """These are for its frequency and its growth rate."""
    grid: tuple[int, int]
    periods: int
    in_3d: complex | None = None
    """This ω is from Biot and Savart's law, with no shallow-water step."""
    numbers: tuple[float, float] | None = None
    """A disc has this β and Λ."""


def _tables(cell: dict[str, float], bz: float, friction: float, *layers: tuple) -> dict[str, Any]:
    tables = {"cell": cell, "field": {"bz": bz}, "physics": {"own_field": True}}
    for name, (depth, density) in zip(("metal", "bath", "top_metal"), layers, strict=False):
        tables[name] = {"depth": depth, "density": density, "friction": friction}
    return tables


def disc_tables(beta: float, stiffening: float) -> dict[str, Any]:
    """Return a disc without friction that has this β and this Λ = μ₀j²L²/(2gΔρh₋)."""
    diameter, metal, bath, weight = 4.0, 0.2, 0.05, GRAVITY * 200
    current = math.sqrt(2 * stiffening * weight * bath * math.pi * diameter**2 / 4 / MU_0)
    cell, bz = {"diameter": diameter, "current": current}, beta * weight * metal * bath / current
    return _tables(cell, bz, 0.0, (metal, 2300), (bath, 2100))


def _disc(beta: float, stiffening: float, omega: complex) -> Cell:
    numbers = beta, stiffening
    return Cell(disc_tables(*numbers), omega, (1e-8, 1e-8), (32, 32), 3, numbers=numbers)


_BOX = {"length": 10.4, "width": 4, "current": 240e3}, 0.5e-3, 0.01, (0.2, 2300), (0.045, 2100)
_BATTERY = {"length": 3, "width": 2, "current": 60e3}, 1e-3, 0.01
_LAYERS = (0.04, 2100), (0.02, 1715), (0.05, 1577)
CELLS = {
    "box": Cell(_tables(*_BOX), 0.182805 + 0.002949j, (5e-5, 1e-5), (52, 20), 6, 0.1812 + 0.00294j),
    "battery": Cell(
        _tables(*_BATTERY, *_LAYERS),
        *(0.17989 + 0.08574j, (1e-4, 1e-4), (36, 24), 2, 0.18005 + 0.08597j),
    ),
    "disc, β=1, Λ=2": _disc(1, 2, 3.43916904 + 0.12193220j),
    "disc, β=2.5, Λ=5": _disc(2.5, 5, 3.69305528 + 0.28479712j),
}
LOWEST = {True: 0.104, False: 0.066}
"""The box's lowest frequency without friction, to three decimals, with the leads and without."""


@dataclass(frozen=True)
class Result:
    name: str
    theory: complex
    omegas: list[complex]
    """These are the runs' ω, on grids that are each twice as fine as the last."""


def measure(name: str, levels: int = 2) -> Result:
    cell = CELLS[name]
    case, (nx, ny) = build_case(cell.tables), cell.grid
    mode = find_modes(case.model, count=1)[0]
    runs = (mode_omega(cell.tables, mode, nx << k, ny << k, cell.periods) for k in range(levels))
    unit = case.scales.time if cell.numbers else 1.0
    return Result(name, mode.omega / case.scales.time * unit, [unit * omega for omega in runs])


def _parts(name: str, known: complex, found: complex, within: tuple) -> Iterator[Comparison]:
    yield Comparison(f"{name} frequency", known.real, found.real, within[0])
    yield Comparison(f"{name} growth rate", known.imag, found.imag, within[1])


def _lowest() -> Iterator[Comparison]:
    for has_leads, known in LOWEST.items():
        settings = {"physics.own_field": has_leads, "metal.friction": 0, "bath.friction": 0}
        case = build_case(CELLS["box"].tables, settings)
        found = min(mode.frequency for mode in find_modes(case.model)) / case.scales.time
        field = "with the leads" if has_leads else "in Bz alone"
        yield Comparison(f"box: lowest frequency {field}", known, found, 5e-4)


def comparisons(result: Result) -> Iterator[Comparison]:
    name, theory, cell = result.name, result.theory, CELLS[result.name]
    yield from _parts(f"{name}: theory's", cell.omega, theory, cell.tolerances)
    if cell.numbers:
        miss = abs(disc_mode(cell.numbers[0], stiffening=cell.numbers[1]) - cell.omega)
        yield Comparison(f"{name}: closed form's distance", 0, miss, 1e-8)
    if cell.in_3d:
        within = SHALLOW_WATER * cell.in_3d.real, SHALLOW_WATER * cell.in_3d.imag
        yield from _parts(f"{name}, in three dimensions:", cell.in_3d, theory, within)
    if name == "box":
        yield from _lowest()
    if result.omegas:
        coarse, fine = result.omegas[-2:]
        yield order_at_least(
            f"{name}: runs' order of ω", 2, abs(coarse - theory), abs(fine - theory)
        )
        # Extrapolation leaves about (kΔ)⁴ of the frequency, which is a tenth as much.
        shares = RUN_TOLERANCE / 10 * cell.omega.real, RUN_TOLERANCE * cell.omega.imag
        within = tuple(np.maximum(shares, cell.tolerances))
        yield from _parts(
            f"{name}: runs' extrapolated", cell.omega, extrapolated(coarse, fine), within
        )


def jobs(full: bool) -> list[Job]:
    return [partial(measure, name, 2 + full) for name in CELLS]


def compare(results: list[Result]) -> Iterable[Comparison]:
    return chain.from_iterable(map(comparisons, results))


def draw(results: list[Result]) -> Figure:
    figure, (disc, runs) = panels(2, height=4.2)
    line, marked = np.linspace(0, 10, 41), [1, 4, 7, 10]
    for beta in (1, 2.5):
        exact = [disc_mode(beta, stiffening=each).real for each in line]
        (drawn,) = disc.plot(line, exact, linewidth=1.2, label=f"β = {beta}")
        models = (build_case(disc_tables(beta, each)).model for each in marked)
        ours = [find_modes(model, count=1)[0].frequency for model in models]
        disc.plot(marked, ours, "o", color=drawn.get_color(), markersize=4)
    disc.set(xlabel="Λ", ylabel="frequency of the growing wave")
    title(disc, "The disc: closed form (lines) and Ritz method (dots)")
    legend(disc)
    errors = {each.name: [abs(w / each.theory - 1) for w in each.omegas] for each in results}
    draw_convergence(runs, [2**level for level in range(len(results[0].omegas))], errors, -2)
    runs.set(xlabel="grid cells each way, over the coarsest grid's", ylabel="relative error of ω")
    title(runs, "Runs against the Ritz method")
    return figure
