"""This check compares the thresholds that nonlinear runs find with those of linear theory.

The linear threshold search, at γ = 0.1. The runs have 64 grid cells per length scale (96 at α² =
8), start from all long waves at once, and take no hint from the theory.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from simulator.case import Case
from simulator.render.style import BLUE, FAINT, RED
from simulator.support.formatting import as_given
from validation.checks.outcome import Comparison, Job
from validation.checks.plots import legend, panels
from validation.linear import find_threshold
from validation.trials.onset import simulated_threshold
from validation.trials.trial import square_cells, trial_case

TITLE = "Thresholds from simulation"
GAMMA = 0.1
TOLERANCE = 5e-3
QUICK = (1, 1.5, 2, 2.5, 3, 4, 5, 9)
FULL = (*QUICK, 1.25, 3.5, 6, 7, 8)
# Two short waves meet there, and the error of their frequencies is 0.85% of β_c on 64 cells.
FINER = {8.0: 96}


@dataclass(frozen=True)
class Result:
    alpha2: float
    expected: float
    measured: float


def _case(alpha2: float) -> Case:
    numbers = {"aspect_ratio_squared": alpha2, "beta": 1, "gamma": GAMMA}
    grid = square_cells(alpha2**0.5, FINER.get(alpha2, 64))
    return trial_case({"dimensionless": numbers, "grid": grid}, end=1)


def measure(alpha2: float) -> Result:
    case = _case(alpha2)
    return Result(alpha2, find_threshold(case.model).beta_c, simulated_threshold(case).beta_c)


def compare(results: list[Result]) -> list[Comparison]:
    rows = ((f"α²={as_given(r.alpha2)}: critical β", r.expected, r.measured) for r in results)
    return [Comparison(name, theory, runs, TOLERANCE * theory) for name, theory, runs in rows]


def jobs(full: bool) -> list[Job]:
    return [partial(measure, alpha2) for alpha2 in sorted(FULL if full else QUICK)]


def draw(results: list[Result]) -> Figure:
    figure, (axes, errors) = panels(2)
    alpha2 = [result.alpha2 for result in results]
    # The curve has a dip at each ratio of odd numbers, which the samples must hit.
    curve = np.union1d(np.arange(1, 9.01, 0.125), [5 / 3, 7 / 3, 7 / 5, 11 / 3, 13 / 3])
    theory = [find_threshold(_case(float(each)).model, tolerance=1e-3).beta_c for each in curve]
    axes.plot(curve, theory, color=BLUE, linewidth=1.2, label="linear theory")
    axes.plot(alpha2, [r.measured for r in results], "o", color=RED, label="nonlinear runs")
    axes.set(xlabel="α²", ylabel=f"critical β at γ = {GAMMA}", ylim=(0, 6))
    legend(axes, ncols=2, loc="upper right")
    errors.axhspan(-100 * TOLERANCE, 100 * TOLERANCE, color=FAINT, label="tolerance")
    errors.plot(alpha2, [100 * (r.measured / r.expected - 1) for r in results], "o", color=RED)
    errors.set(xlabel="α²", ylabel="runs less theory (%)", ylim=(-0.7, 0.7))
    legend(errors, loc="upper right")
    return figure
