"""The energy budget: dE/dt = Lorentz power − friction − drag − the loss in bores."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import cumulative_simpson

from simulator.cell.model import Model
from simulator.render.style import GREY, INK
from simulator.support.arrays import Array
from validation.checks.outcome import Check, Comparison, Job
from validation.checks.plots import legend, panels, title
from validation.trials.trial import trial_case, trial_run

SMOOTH, BORES, DRAG = "smooth wave", "bores", "drag alone"
DRAG_HEIGHT = 1e-3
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
}  # Each run's tables, end and interval.


@dataclass(frozen=True)
class Budget:
    """Energies over the first one. `work` and the losses are summed from the start."""

    name: str
    model: Model
    time: Array
    energy: Array
    work: Array
    friction: Array
    drag: Array

    @property
    def left_over(self) -> Array:
        return self.energy - 1 - (self.work - self.friction - self.drag)


def measure(name: str) -> Budget:
    case = trial_case(*RUNS[name])
    with trial_run(case) as run:
        series, time = run.series, run.series["time"]
        energy = series["kinetic_metal"] + series["kinetic_bath"] + series["potential_energy"]
        rates = [series[rate] for rate in ("lorentz_power", "friction_loss", "drag_loss")]
    sums = cumulative_simpson(rates, x=time, initial=0) / energy[0]
    return Budget(name, case.model, time, energy / energy[0], *sums)


def height_under_drag(model: Model, time: Array) -> Array:
    """Of the standing wave a·cos πx, over its first. E = a²/4 loses ⟨C₊|u₊|³ + r C₋|u₋|³⟩/G."""
    drag = model.metal.drag * model.depth_ratio**3 + model.density_ratio * model.bath.drag
    mean_cube = 4 / (3 * np.pi)  # Of |sin|, once over x and once over time.
    return 1 / (1 + 2 * drag / model.gravity * mean_cube**2 * DRAG_HEIGHT * time)


def _jobs(full: bool) -> list[Job]:
    return [partial(measure, name) for name in RUNS]


def compare(budgets: list[Budget]) -> list[Comparison]:
    comparisons = []
    for budget in budgets:
        name, left_over = budget.name, budget.left_over
        if name == BORES:
            gain = np.max(left_over - np.minimum.accumulate(left_over))
            comparisons += [
                Comparison.of(
                    f"{name}: left over by the end, over E₀", -0.1, left_over[-1], 0, "at most"
                ),
                Comparison.of(f"{name}: its greatest rise, over E₀", 0, gain, 1e-4, "at most"),
            ]
        else:
            worst = np.abs(left_over).max()
            comparisons.append(Comparison.of(f"{name}: most left over, over E₀", 0, worst, 1e-4))
        if name == DRAG:
            expected = height_under_drag(budget.model, budget.time)[-1]
            measured = np.sqrt(budget.energy[-1])
            comparisons.append(
                Comparison.of(f"{name}: height at the end", expected, measured, 0.01 * expected)
            )
    return comparisons


def _draw(budgets: list[Budget]) -> Figure:
    figure, three = panels(3)
    for axes, budget in zip(three, budgets, strict=True):
        time = budget.time
        if budget.name == DRAG:
            axes.plot(time, np.sqrt(budget.energy), label="run")
            axes.plot(time, height_under_drag(budget.model, time), "--", label="predicted")
            axes.set(ylabel="height over the first")
        else:
            axes.axhline(0, color=GREY, linewidth=0.5)
            axes.plot(time, budget.energy - 1, label="change of energy")
            axes.plot(time, budget.work, label="Lorentz work")
            axes.plot(time, -budget.friction - budget.drag, label="friction and drag")
            axes.plot(time, budget.left_over, color=INK, label="left over")
            axes.set(ylabel="over the first energy")
        axes.set(xlabel="time")
        title(axes, budget.name.capitalize())
        legend(axes)
    return figure


CHECK = Check(
    name="energy",
    title="Energy budget",
    source=(
        "The energy equation of the model, summed over a run's series. The smooth wave has "
        "friction, drag, a bilinear field and a changing current. Under drag alone, the budget "
        "averaged over a period makes the inverse of the height rise in a straight line."
    ),
    jobs=_jobs,
    compare=compare,
    draw=_draw,
)
