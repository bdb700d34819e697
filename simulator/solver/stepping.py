"""A low-storage Runge–Kutta scheme takes steps that are as long as stability allows."""

import math
from typing import NamedTuple

from simulator.cell.layers import BATH
from simulator.solver.extremes import Extremes
from simulator.solver.state import State
from simulator.solver.term import SolverTerm


class RungeKuttaStage(NamedTuple):
    """A stage sets T ← coefficient·T + f(state, t + offset·dt), then state += weight·dt·T."""

    coefficient: float
    weight: float
    offset: float


def _stages(coefficients: list[float], weights: list[float]) -> list[RungeKuttaStage]:
    stages, tendency, offset = [], 0.0, 0.0
    for coefficient, weight in zip(coefficients, weights, strict=True):
        stages.append(RungeKuttaStage(coefficient, weight, offset))
        tendency = coefficient * tendency + 1
        offset += weight * tendency
    return stages


# Carpenter and Kennedy's five stages of fourth order. They need two copies of the state, where the
# classic four need three, and memory traffic is most of a stage's cost.
STAGES = _stages(
    [
        0.0,
        -567301805773 / 1357537059087,
        -2404267990393 / 2016746695238,
        -3550918686646 / 2091501179385,
        -1275806237668 / 842570457699,
    ],
    [
        1432997174477 / 9575080441755,
        5161836677717 / 13612068292357,
        1720146321549 / 2090206949498,
        3134564353537 / 4481467310338,
        2277821191437 / 14882151754819,
    ],
)
REACH = 3.34
"""The scheme is stable while no frequency times dt passes this."""
MOST_THINNING = 0.3
"""A layer may lose this share of its depth in a step."""
MOST_LORENTZ_PHASE = 0.15
"""The potential is extrapolated within a step, so the waves that it drives may turn only so far."""


def longest_step(state: State, extremes: Extremes, drive: float, terms: list[SolverTerm]) -> float:
    """Return the step at a Courant number of 1, where `drive` is the greatest |β·b| at present."""
    thinnest = extremes.least_depths
    damping = max(
        sum(term.decay_rate(layer, extremes) for term in terms) for layer in range(len(thinnest))
    )
    # From rest nothing thins yet, but the Lorentz force may empty the cells at a wall in a step.
    grid = state.mesh.grid
    force = drive * extremes.height * max(grid.length, grid.width) / 2
    thinning_acceleration = force / min(grid.dx, grid.dy) / min(thinnest)
    return 1 / max(
        (extremes.frequency + damping) / REACH,
        extremes.thinning_rate / MOST_THINNING,
        math.sqrt(thinning_acceleration / (2 * MOST_THINNING)),
        math.sqrt(1 + drive / thinnest[BATH]) / MOST_LORENTZ_PHASE,
    )
