"""This check compares the growth rates and frequencies of small waves with the eigensolvers'.

The Chebyshev eigensolver, and for non-uniform fields the Galerkin one too. Each run starts from the
fastest mode at a height of 1e-8, with 64 grid cells per length scale. A growth rate below 0.1 is
judged against 0.1. The full set extrapolates from 64 and 128 cells, and takes the order from 32, 64
and 128.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from simulator.render.style import BLUE, GREY, RED
from simulator.support.formatting import as_given, fixed
from validation.checks.outcome import Comparison, Job, extrapolated, observed_order
from validation.checks.plots import legend, panels, title
from validation.growth import measure_growth
from validation.linear import find_modes
from validation.trials.eigenmode_start import mode_state
from validation.trials.trial import square_cells, trial_case, trial_run

TITLE = "Growth rate and frequency"
GROWTH_TOLERANCE, FREQUENCY_TOLERANCE, EXTRAPOLATED_TOLERANCE = 1.5e-3, 5e-4, 5e-5
NEAR_ZERO = 0.1  # A growth rate below this is judged against this.
AMPLITUDE, DURATION = 1e-8, 4.0


@dataclass(frozen=True)
class Cell:
    alpha2: float
    beta: float
    gamma_metal: float
    gamma_bath: float
    field: tuple[str, dict[str, float]] | None = None

    def __str__(self) -> str:
        metal, bath = as_given(self.gamma_metal), as_given(self.gamma_bath)
        gamma = f"γ={metal}" if metal == bath else f"γ±={metal},{bath}"
        field = f" b={self.field[0]}" if self.field else ""
        return f"α²={as_given(self.alpha2)} β={as_given(self.beta)} {gamma}{field}"

    def tables(self, cells: int) -> dict[str, Any]:
        numbers = {name: getattr(self, name) for name in ("beta", "gamma_metal", "gamma_bath")}
        return {
            "dimensionless": {"aspect_ratio_squared": self.alpha2, **numbers},
            "field": self.field[1] if self.field else {"bz": 1},
            "grid": square_cells(self.alpha2**0.5, cells),
        }


CELLS = (
    Cell(1, 1, 0, 0),
    Cell(1, 1, 0.1, 0.1),
    Cell(1, 0.2, 0.1, 0.1),
    Cell(1, -2, 0.5, 0.05),
    Cell(1.5, 1, 0, 0),
    Cell(1.5, 4, 0.02, 0.2),
    Cell(2, 3, 0.1, 0.1),
    Cell(2, 6, 0.1, 0.1),
    Cell(3, 1, 0, 0),
    Cell(3, 0.5, 0.1, 0.1),
    Cell(4, 8, 0.3, 0.3),
    Cell(9, 20, 1, 1),
    Cell(4, 5, 0.1, 0.1, ("X", {"bz_x": 1})),
    Cell(1, 2, 0.1, 0.1, ("bilinear", {"bz": 1, "bz_x": 0.5, "bz_y": -0.3, "bz_xy": 0.8})),
)


@dataclass(frozen=True)
class Result:
    cell: Cell
    theories: dict[str, complex]
    measured: dict[int, complex]
    """Each run's ω is keyed by its grid cells per length scale."""
    rotation: str

    @property
    def expected(self) -> complex:
        return self.theories["chebyshev"]

    @property
    def limit(self) -> complex:
        return extrapolated(self.measured[64], self.measured[128])


def measure(cell: Cell, grids: tuple[int, ...] = (64,)) -> Result:
    model = trial_case(cell.tables(64), DURATION).model
    methods = ("chebyshev", "galerkin") if cell.field else ("chebyshev",)
    modes = {method: find_modes(model, method=method, count=1)[0] for method in methods}
    measured = {}
    for cells in grids:
        case = trial_case(cell.tables(cells), DURATION)
        with trial_run(case, mode_state(case, modes["chebyshev"], AMPLITUDE)) as run:
            growth = measure_growth(run)
        measured[cells] = complex(growth.frequency, growth.growth_rate)
    theories = {name: mode.omega for name, mode in modes.items()}
    return Result(cell, theories, measured, growth.rotation)


def _comparisons(result: Result) -> Iterator[Comparison]:
    cell, measured = result.cell, result.measured
    for method, theory in result.theories.items():
        name = f"{cell}" if method == "chebyshev" else f"{cell}, Galerkin"
        scale = _scale(theory)
        tolerances = GROWTH_TOLERANCE * scale.imag, FREQUENCY_TOLERANCE * scale.real
        yield Comparison(f"{name}: growth rate", theory.imag, measured[64].imag, tolerances[0])
        yield Comparison(f"{name}: frequency", theory.real, measured[64].real, tolerances[1])
    if cell.alpha2 == 1:
        sense = {"anticlockwise": 1, "clockwise": -1, "none": 0}[result.rotation]
        yield Comparison(f"{cell}: sense, 1 if anticlockwise", np.sign(cell.beta), sense, 0)
    if 128 not in measured:
        return
    changes = measured[32] - measured[64], measured[64] - measured[128]
    for quantity, part in (("growth rate", np.imag), ("frequency", np.real)):
        yield Comparison(
            f"{cell}: {quantity}, extrapolated",
            part(result.expected),
            part(result.limit),
            EXTRAPOLATED_TOLERANCE * part(_scale(result.expected)),
            note=f"order of ω {fixed(observed_order(*map(abs, changes)), 2)}",
        )


def _scale(omega: complex) -> complex:
    return complex(omega.real, max(abs(omega.imag), NEAR_ZERO))


def jobs(full: bool) -> list[Job]:
    return [partial(measure, cell, (32, 64, 128) if full else (64,)) for cell in CELLS]


def compare(results: list[Result]) -> Iterator[Comparison]:
    return chain.from_iterable(map(_comparisons, results))


def draw(results: list[Result]) -> Figure:
    figure, both = panels(2, height=4.4)
    rows = np.arange(len(results))
    limits = GROWTH_TOLERANCE, FREQUENCY_TOLERANCE
    for axes, part, limit in zip(both, (np.imag, np.real), limits, strict=True):
        sets = [("64 grid cells a length", BLUE, limit, [each.measured[64] for each in results])]
        if 128 in results[0].measured:
            best = [each.limit for each in results]
            sets.append(("extrapolated", RED, EXTRAPOLATED_TOLERANCE, best))
        expected = np.array([each.expected for each in results])
        for name, colour, tolerance, omega in sets:
            error = np.abs(part(omega - expected)) / part([_scale(each) for each in expected])
            axes.semilogx(np.maximum(error, 1e-7), rows, "o", color=colour, label=name)
            axes.axvline(tolerance, color=colour, linestyle="--", linewidth=1)
        axes.set(xlabel="relative error (dashed: tolerance)", ylim=(len(rows) - 0.5, -0.5))
        axes.set_yticks(rows, [str(each.cell) if axes is both[0] else "" for each in results])
        axes.tick_params(which="minor", labelbottom=False)
        axes.set_xlim(1e-7, 3e-3)
        axes.grid(axis="y", color=GREY, alpha=0.2)
    title(both[0], "Growth rate")
    title(both[1], "Frequency")
    legend(both[1], ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
    return figure
