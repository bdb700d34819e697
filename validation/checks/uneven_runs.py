"""This check compares runs in cells with a base flow: steady states, waves, and a threshold.

Independent finite differences with Newton's method, and the spline elements; values are in SI. Each
run follows a tiny mode on top of its own steady state. The chamfered pot has 4, 6 and 8 grid cells
to an edge, and in the full set 12 too. With their errors of second and third order removed, the
runs must reach the elements. Sharp anodes converge at an order of about 1.5, and are to come within
5e-4 1/s of them. A run on the default grid must decay 5% below their critical factor, and grow 5%
above it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from simulator.run.steady import steady_state
from simulator.support.formatting import as_given
from validation.checks import reference
from validation.checks.mode_runs import mode_omega
from validation.checks.outcome import Comparison, Job, extrapolated, second_order
from validation.checks.plots import draw_convergence, panels, title
from validation.linear import elements, find_modes, find_threshold
from validation.linear.results import WarmStart
from validation.trials.trial import trial_case

TITLE = "Runs in cells with a base flow"
CHAMFERED, SHARP, ANODE_OUT = "chamfered pot", "calm pot", "calm pot, anode out"
CELLS = {
    CHAMFERED: (reference.POT_CHAMFERED, (26, 10)),
    SHARP: (reference.CALM_POT, (26, 10)),
    ANODE_OUT: (reference.CALM_POT_ANODE_OUT, (26, 10)),
    "maps": (reference.UNEVEN, (12, 4)),
}
"""Each cell has a reference and a unit grid, which in a pot has one grid cell to a channel."""
SHARP_ORDER, AGREEMENT = 1.5, 5e-4
ROUGH_POINTS = 20
"""A mode that only starts a run is found with this many splines to a length scale."""
BOUNDS: tuple[Any, ...] = (0.95, "at most"), (1.05, "at least")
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
    scales, points = case.scales, ROUGH_POINTS if name == ANODE_OUT else None
    (mode,) = elements.find_modes(case.model, count=1, points=points, warm=warm)
    theory = {"ω": (mode.omega / scales.time, mode.error / scales.time)}
    if len(multiples) > 2:
        steady = elements.steady_state(case.model, warm=warm)
        heave, error = (each["eta_rms"] * scales.depth for each in (steady.figures, steady.errors))
        theory["eta_rms"] = heave, error
    for multiple in multiples:
        case = trial_case(tables | {"grid": {"nx": multiple * nx, "ny": multiple * ny}}, 1.0)
        figures = steady_state(case).figures
        omega = mode_omega(tables, mode, case.grid.nx, case.grid.ny)
        values[multiple] = {
            **{
                key: figures[key] * getattr(scales, of)
                for key, of in FIGURES.items()
                if key in expected
            },
            "frequency": omega.real,
            "growth_rate": omega.imag,
        }
    return Result(name, values, theory)


def about_onset(name: str) -> list[Comparison]:
    """Compare the sign of the growth on the default grid with theory's, either side of onset."""
    tables, rows = CELLS[name][0]["case"], []
    critical = find_threshold(trial_case(tables, 1.0).model).factor or math.nan
    for share, bound in BOUNDS:
        factor, field = share * critical, tables["field"]
        scaled = tables | {
            "cell": tables["cell"] | {"current": factor * tables["cell"]["current"]},
            "field": field | {key: factor * field[key] for key in field if key.startswith("b")},
        }
        case = trial_case(scaled, 1.0)
        (mode,) = find_modes(case.model, count=1)
        rate = mode_omega(scaled, mode, case.grid.nx, case.grid.ny).imag
        quantity = f"{name}: growth rate on the default grid, at {as_given(share)} of onset"
        rows.append(Comparison(quantity, 0, rate, 0, bound))
    return rows


def jobs(full: bool) -> list[Job]:
    smooth = (4, 6, 8, 12) if full else (4, 6, 8)
    # The reference for an anode out is from these very grids.
    multiples = {SHARP: (4, 8), ANODE_OUT: (2, 4)}
    onsets = (partial(about_onset, name) for name in (CHAMFERED, SHARP)[: 1 + full])
    return [*(partial(measure, name, multiples.get(name, smooth)) for name in CELLS), *onsets]


def compare(results: list[Any]) -> Iterator[Comparison]:
    for each in results:
        yield from _comparisons(each) if isinstance(each, Result) else each


def _comparisons(result: Result) -> Iterator[Comparison]:
    name, expected = result.name, CELLS[result.name][0]
    (few, coarse), *_, (many, fine) = runs = result.values.items()
    for figure in fine:
        ratio = (many / few) ** (SHARP_ORDER / 2 if name == SHARP else 1)
        limit, known = extrapolated(coarse[figure], fine[figure], ratio), expected[figure]
        tolerance = 1.5e-4 if figure == "growth_rate" else 5e-3 * known
        if name in (SHARP, ANODE_OUT):
            tolerance = expected["within"][figure] * (known if figure in FIGURES else 1)
        if name == SHARP and figure == "growth_rate":
            known, tolerance = result.theory["ω"][0].imag, AGREEMENT
        yield Comparison(f"{name}: {figure}, extrapolated", known, limit, tolerance)
    if len(runs) > 2:
        heaves = {multiple: each["eta_rms"] for multiple, each in runs}
        omegas = {n: complex(each["frequency"], each["growth_rate"]) for n, each in runs}
        yield second_order(f"{name}: eta_rms", heaves, *result.theory["eta_rms"])
        yield second_order(f"{name}: ω", omegas, *result.theory["ω"])


def draw(results: list[Any]) -> Figure:
    figure, row = panels(len(CELLS), height=4.0)
    for axes, result in zip(row, results, strict=False):
        names = ("eta_rms", "metal_speed_rms", "frequency", "growth_rate")
        draw_convergence(axes, list(result.values), {key: result.errors(key) for key in names}, -2)
        axes.set(xlabel="multiple of {} × {} cells".format(*CELLS[result.name][1]))
        title(axes, result.name.capitalize())
    row[0].set(ylabel="error, in SI")
    return figure
