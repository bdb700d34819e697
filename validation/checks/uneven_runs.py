"""The simulator in uneven cells: steady states, their waves, and a threshold."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from simulator.run.steady import steady_state
from validation.checks import reference
from validation.checks.mode_runs import mode_omega
from validation.checks.outcome import Check, Comparison, Job, observed_order
from validation.checks.plots import draw_convergence, panels, title
from validation.linear import find_modes
from validation.trials.trial import trial_case

CELLS = {
    "pot": (reference.POT, (26, 10)),
    "pot, anodes changed": (reference.POT_CHANGED, (26, 10)),
    "uneven": (reference.UNEVEN, (12, 4)),
}
"""Each reference, and a grid that is multiplied. In a pot the multiple is the cells to an edge."""
FIGURES = {"eta_rms": "depth", "metal_speed_rms": "speed", "bath_speed_rms": "speed"}
FIGURES["voltage"] = "voltage"


@dataclass(frozen=True)
class Result:
    name: str
    values: dict[int, dict[str, float]]
    """In SI, by the grid's multiple."""

    def errors(self, figure: str) -> list[float]:
        return [each[figure] - CELLS[self.name][0][figure] for each in self.values.values()]


def measure(name: str, multiples: tuple[int, ...]) -> Result:
    expected, (nx, ny) = CELLS[name]
    tables, values = expected["case"], {}
    mode = find_modes(trial_case(tables, 1.0).model, count=1)[0]
    for multiple in multiples:
        case = trial_case(tables | {"grid": {"nx": multiple * nx, "ny": multiple * ny}}, 1.0)
        figures = steady_state(case).figures
        omega = mode_omega(tables, mode, case.grid.nx, case.grid.ny)
        values[multiple] = {
            **{key: figures[key] * getattr(case.scales, scale) for key, scale in FIGURES.items()},
            "frequency": omega.real,
            "growth_rate": omega.imag,
        }
    return Result(name, values)


def pot_factor() -> float:
    """Where runs on the default grid turn from decay to growth, by the secant between two."""
    tables, rates = reference.POT["case"], {}
    for factor in (0.9, 0.95):
        scaled = tables | {"cell": tables["cell"] | {"current": factor * tables["cell"]["current"]}}
        case = trial_case(scaled, 1.0)
        mode = find_modes(case.model, count=1)[0]
        rates[factor] = mode_omega(scaled, mode, case.grid.nx, case.grid.ny).imag
    (low, decay), (high, growth) = rates.items()
    return low + (high - low) * decay / (decay - growth)


def _jobs(full: bool) -> list[Job]:
    return [pot_factor, *(partial(measure, name, (4, 6, 8) if full else (4, 8)) for name in CELLS)]


def compare(results: list[Any]) -> list[Comparison]:
    factor, *cells = results
    expected = reference.POT["factor"]
    threshold = Comparison.of("pot: factor, default grid", expected, factor, 0.04 * expected)
    return [*(each for cell in cells for each in _comparisons(cell)), threshold]


def _comparisons(result: Result) -> Iterator[Comparison]:
    expected = CELLS[result.name][0]
    (few, coarse), *_, (many, fine) = result.values.items()
    for figure in fine:
        limit = fine[figure] + (fine[figure] - coarse[figure]) / ((many / few) ** 2 - 1)
        tolerance = 1.5e-4 if figure == "growth_rate" else 5e-3 * expected[figure] or 1e-9
        quantity = f"{result.name}: {figure}, extrapolated"
        yield Comparison.of(quantity, expected[figure], limit, tolerance)
    errors = {figure: np.array(result.errors(figure)) for figure in fine}
    errors["ω"] = np.hypot(errors["frequency"], errors["growth_rate"])
    orders = {key: observed_order(each[0], each[-1], many / few) for key, each in errors.items()}
    for figure, note in (("eta_rms", ""), ("ω", f"growth rate alone {orders['growth_rate']:.2f}")):
        quantity = f"{result.name}: order of {figure}"
        yield Comparison.of(quantity, 2, orders[figure], 0.4, "at least", note)


def _draw(results: list[Any]) -> Figure:
    figure, three = panels(3, height=4.0)
    for axes, result in zip(three, results[1:], strict=True):
        names = ("eta_rms", "metal_speed_rms", "frequency", "growth_rate")
        draw_convergence(axes, list(result.values), {key: result.errors(key) for key in names}, -2)
        axes.set(xlabel="multiple of {} × {} cells".format(*CELLS[result.name][1]))
        title(axes, result.name.capitalize())
    three[0].set(ylabel="error, in SI")
    return figure


CHECK = Check(
    name="uneven-runs",
    title="Runs in uneven cells",
    source=(
        "Independent finite differences with Newton's method, extrapolated from up to 312 × 120 "
        "cells; values are in SI. Each run follows a tiny mode on top of its own steady state. "
        "The pots have 4 and 8 cells to an edge, and in the full set 6 too."
    ),
    jobs=_jobs,
    compare=compare,
    draw=_draw,
)
