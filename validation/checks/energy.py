"""This check closes the budget dE/dt = Lorentz power − each term's loss − the loss in bores.

The energy equation of the model, summed over a run's series. The smooth wave has friction, drag, a
bilinear field and a changing current. Under drag alone, the budget averaged over a period makes the
inverse of the height rise in a straight line. The pot has sharp anodes that the grid cuts, one
raised, the wave's own field and a changing current. The laboratory cell has three layers, rounded
corners, dispersion, Stokes layers and induction.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import cumulative_simpson

from simulator.cell.model import Model
from simulator.cell.terms.drag import Drag
from simulator.render.style import GREY, INK
from simulator.support.arrays import Array
from validation.checks import reference
from validation.checks.outcome import Comparison, Job
from validation.checks.plots import legend, panels, title
from validation.trials.trial import trial_case, trial_run

TITLE = "Energy budget"
SMOOTH, BORES, DRAG = "smooth wave", "bores", "drag alone"
POT, BATTERY, LABORATORY = "pot", "round battery", "laboratory terms"
DRAG_HEIGHT = 1e-3
_LIQUID = {"friction": 0.02, "drag": 0.02, "viscosity": "1e-6 m2/s"}
_BOTH_INTERFACES = [
    {"m": 1, "n": 0, "amplitude": 1e-4},
    {"m": 0, "n": 1, "amplitude": 2e-4, "interface": "top"},
]
_POT = reference.CALM_POT["case"]
RUNS: dict[str, tuple[dict[str, Any], float, float]] = {
    SMOOTH: (
        {
            "dimensionless": {
                "aspect_ratio": 1.5,
                "beta": 4,
                "gamma_metal": 0.3,
                "gamma_bath": 0.05,
                "drag_metal": 2,
                "drag_bath": 0.5,
            },
            "field": {"bz": 1, "bz_x": 0.5, "bz_xy": -0.4},
            "current": {"amplitude": 0.4, "period": 0.9},
            "initial": {
                "modes": [{"m": 1, "n": 0, "amplitude": 0.1}, {"m": 0, "n": 1, "amplitude": 0.08}]
            },
            "grid": {"nx": 160, "ny": 104},
        },
        1.5,
        0.01,
    ),
    BORES: (
        {
            "dimensionless": {"aspect_ratio": 1, "beta": 1.5, "gamma": 0.1},
            "initial": {"modes": [{"m": 1, "n": 0, "amplitude": 0.25}]},
            "grid": {"nx": 48, "ny": 48},
        },
        10.0,
        0.02,
    ),
    DRAG: (
        {
            "dimensionless": {"aspect_ratio": 1, "beta": 0, "drag_metal": 1000, "drag_bath": 100},
            "initial": {"modes": [{"m": 1, "n": 0, "amplitude": DRAG_HEIGHT}]},
            "grid": {"nx": 64, "ny": 1},
        },
        20.0,
        0.05,
    ),
    POT: (
        _POT
        | {
            "anodes": _POT["anodes"] | {"changes": [{"row": 2, "column": 8, "offset": 0.01}]},
            "grid": {"nx": 112, "ny": 44},
            "current": {"amplitude": 5e3, "period": 20},
            "initial": {"modes": [{"m": 1, "n": 0, "amplitude": 3e-4}]},
        },
        30.0,
        0.2,
    ),
    BATTERY: (
        reference.ROUND_BATTERY["case"]
        | {"initial": {"modes": _BOTH_INTERFACES}, "grid": {"nx": 64, "ny": 64}},
        5.0,
        0.02,
    ),
    LABORATORY: (
        {
            "cell": {"length": 0.3, "width": 0.2, "corner_radius": 0.05, "current": 100},
            "metal": {"depth": 0.02, "density": 6090, "conductivity": 3.7e6, **_LIQUID},
            "bath": {"depth": 0.01, "density": 1600, **_LIQUID},
            "top_metal": {"depth": 0.02, "density": 900, "conductivity": 3e6, **_LIQUID},
            "field": {"bz": 0.015, "bz_x": 0.005},
            "physics": {"dispersion": True, "induction": True},
            "initial": {"modes": _BOTH_INTERFACES},
            "grid": {"nx": 72, "ny": 48},
        },
        2.0,
        0.005,
    ),
}  # Each run's tables, end and interval.


@dataclass(frozen=True)
class Budget:
    """A budget holds energies over the initial one. `work` and `losses` are summed from t = 0."""

    name: str
    model: Model
    time: Array
    energy: Array
    work: Array
    losses: Array

    @property
    def left_over(self) -> Array:
        return self.energy - 1 - (self.work - self.losses)


def measure(name: str) -> Budget:
    case = trial_case(*RUNS[name])
    with trial_run(case) as run:
        series, time = run.series, run.series["time"]
        kinetic = (series[name] for name in series if name.startswith("kinetic_"))
        energy = sum(kinetic, series["potential_energy"])
        losses = np.sum([series[name] for name in series if name.endswith("_loss")], axis=0)
        rates = [series["lorentz_power"], losses]
    sums = cumulative_simpson(rates, x=time, initial=0) / energy[0]
    return Budget(name, case.model, time, energy / energy[0], *sums)


def height_under_drag(model: Model, time: Array) -> Array:
    """Return a(t)/a(0) of the wave a·cos πx, whose E = a²/4 loses ⟨C₊|u₊|³ + r C₋|u₋|³⟩/G."""
    metal, bath = model.per_layer(Drag)
    drag = metal * model.depth_ratio**3 + model.density_ratio * bath
    mean_cube = 4 / (3 * np.pi)  # Of |sin|, once over x and once over time.
    return 1 / (1 + 2 * drag / model.gravity * mean_cube**2 * DRAG_HEIGHT * time)


def compare(budgets: list[Budget]) -> Iterator[Comparison]:
    for budget in budgets:
        name, left_over = budget.name, budget.left_over
        if name == BORES:
            gain, end = np.max(left_over - np.minimum.accumulate(left_over)), left_over[-1]
            yield Comparison(f"{name}: left over by the end, over E₀", -0.1, end, 0, "at most")
            yield Comparison(f"{name}: its greatest rise, over E₀", 0, gain, 1e-4, "at most")
        else:
            worst = np.abs(left_over).max()
            # Cut cells and steps conserve energy to second order, and not exactly.
            limit = 1e-4 if name in (SMOOTH, DRAG) else 2e-3
            yield Comparison(f"{name}: most left over, over E₀", 0, worst, limit)
        if name == DRAG:
            expected = height_under_drag(budget.model, budget.time)[-1]
            quantity, measured = f"{name}: height at the end", np.sqrt(budget.energy[-1])
            yield Comparison(quantity, expected, measured, 0.01 * expected)


def jobs(full: bool) -> list[Job]:
    return [partial(measure, name) for name in RUNS]


def draw(budgets: list[Budget]) -> Figure:
    figure, six = panels(3, height=6.0, rows=2)
    for axes, budget in zip(six, budgets, strict=True):
        time = budget.time
        if budget.name == DRAG:
            axes.plot(time, np.sqrt(budget.energy), label="run")
            axes.plot(time, height_under_drag(budget.model, time), "--", label="predicted")
            axes.set(ylabel="height over the first")
        else:
            axes.axhline(0, color=GREY, linewidth=0.5)
            axes.plot(time, budget.energy - 1, label="change of energy")
            axes.plot(time, budget.work, label="Lorentz work")
            axes.plot(time, -budget.losses, label="losses")
            axes.plot(time, budget.left_over, color=INK, label="left over")
            axes.set(ylabel="over the first energy")
        axes.set(xlabel="time")
        title(axes, budget.name.capitalize())
        legend(axes)
    return figure
