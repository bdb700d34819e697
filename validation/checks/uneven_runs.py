"""This check compares runs in cells with a base flow: steady states, waves, and a threshold.

Independent finite differences with Newton's method, extrapolated from up to 312 × 120 grid cells;
values are in SI. Each run follows a tiny mode on top of its own steady state. The pots have 4, 6
and 8 grid cells to an edge, and in the full set 12 too. With their errors of second and third order
removed, the runs must reach the spline elements.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from simulator.run.steady import steady_state
from validation.checks import reference
from validation.checks.mode_runs import mode_omega
from validation.checks.outcome import Comparison, Job, extrapolated, second_order
from validation.checks.plots import draw_convergence, panels, title
from validation.linear import elements, find_modes
from validation.linear.results import WarmStart
from validation.trials.trial import trial_case

TITLE = "Runs in cells with a base flow"
CELLS = {
    "pot": (reference.POT, (26, 10)),
    "pot, anodes changed": (reference.CALM_POT_ANODE_OUT, (26, 10)),
    "maps": (reference.UNEVEN, (12, 4)),
}
"""Each cell has a reference and a unit grid, which in a pot has one grid cell to an edge."""
FIGURES = {"eta_rms": "depth", "metal_speed_rms": "speed", "bath_speed_rms": "speed"}
FIGURES["voltage"] = "voltage"


@dataclass(frozen=True)
class Result:
    name: str
    values: dict[int, dict[str, float]]
    """The runs' figures are in SI, and keyed by the grid's multiple."""
    theory: dict[str, tuple[complex, float]]
    """The spline elements give "eta_rms" and "ω", each with its error, in SI."""

    def errors(self, figure: str) -> list[float]:
        return [each[figure] - CELLS[self.name][0][figure] for each in self.values.values()]


def measure(name: str, multiples: tuple[int, ...]) -> Result:
    expected, (nx, ny) = CELLS[name]
    tables, values = expected["case"], {}
    case, warm = trial_case(tables, 1.0), WarmStart()
    steady, scales = elements.steady_state(case.model, warm=warm), case.scales
    (mode,) = elements.find_modes(case.model, count=1, warm=warm)
    heave, error = (each["eta_rms"] * scales.depth for each in (steady.figures, steady.errors))
    theory = {"eta_rms": (heave, error), "ω": (mode.omega / scales.time, mode.error / scales.time)}
    for multiple in multiples:
        case = trial_case(tables | {"grid": {"nx": multiple * nx, "ny": multiple * ny}}, 1.0)
        figures = steady_state(case).figures
        omega = mode_omega(tables, mode, case.grid.nx, case.grid.ny)
        values[multiple] = {
            **{key: figures[key] * getattr(scales, scale) for key, scale in FIGURES.items()},
            "frequency": omega.real,
            "growth_rate": omega.imag,
        }
    return Result(name, values, theory)


def pot_factor() -> float:
    """Find the factor at which runs on the default grid begin to grow, by a secant through two."""
    tables, rates = reference.POT["case"], {}
    for factor in (0.9, 0.95):
        scaled = tables | {"cell": tables["cell"] | {"current": factor * tables["cell"]["current"]}}
        case = trial_case(scaled, 1.0)
        mode = find_modes(case.model, count=1)[0]
        rates[factor] = mode_omega(scaled, mode, case.grid.nx, case.grid.ny).imag
    (low, decay), (high, growth) = rates.items()
    return low + (high - low) * decay / (decay - growth)


def jobs(full: bool) -> list[Job]:
    multiples = (4, 6, 8, 12) if full else (4, 6, 8)
    return [pot_factor, *(partial(measure, name, multiples) for name in CELLS)]


def compare(results: list[Any]) -> list[Comparison]:
    factor, *cells = results
    expected = reference.POT["factor"]
    threshold = Comparison("pot: factor, default grid", expected, factor, 0.04 * expected)
    return [*(each for cell in cells for each in _comparisons(cell)), threshold]


def _comparisons(result: Result) -> Iterator[Comparison]:
    expected = CELLS[result.name][0]
    (few, coarse), *_, (many, fine) = result.values.items()
    for figure in fine:
        limit = extrapolated(coarse[figure], fine[figure], many / few)
        tolerance = 1.5e-4 if figure == "growth_rate" else 5e-3 * expected[figure] or 1e-9
        quantity = f"{result.name}: {figure}, extrapolated"
        yield Comparison(quantity, expected[figure], limit, tolerance)
    runs = result.values.items()
    heaves = {multiple: each["eta_rms"] for multiple, each in runs}
    omegas = {multiple: complex(each["frequency"], each["growth_rate"]) for multiple, each in runs}
    yield second_order(f"{result.name}: eta_rms", heaves, *result.theory["eta_rms"])
    yield second_order(f"{result.name}: ω", omegas, *result.theory["ω"])


def draw(results: list[Any]) -> Figure:
    figure, three = panels(3, height=4.0)
    for axes, result in zip(three, results[1:], strict=True):
        names = ("eta_rms", "metal_speed_rms", "frequency", "growth_rate")
        draw_convergence(axes, list(result.values), {key: result.errors(key) for key in names}, -2)
        axes.set(xlabel="multiple of {} × {} grid cells".format(*CELLS[result.name][1]))
        title(axes, result.name.capitalize())
    three[0].set(ylabel="error, in SI")
    return figure
