"""Newton's method finds steady states, with pseudo-transient continuation from a poor start."""

import math
from collections.abc import Callable

import numpy as np

from simulator.support.arrays import Array
from simulator.support.errors import SolverError
from simulator.support.formatting import percent
from validation.linear.elements.banded import Factors
from validation.linear.elements.problem import Problem

PRECISION = 1e-8
NEWTON_RATE = 1e-5
"""A pseudo-time step of 1 over this is Newton's step, but still keeps the layers' volumes."""
SHARES: tuple[float, ...] = (1, 1 / 2, 1 / 4, 1 / 8)
"""A step with fresh factors is tried at these shares of its length."""
MOST_FACTORISATIONS = 8
FIRST_RATE = 8.0
"""The first pseudo-time step is 1 over this."""
THINNEST = 0.02
"""A layer with less than this share of its depth has thinned out."""
UNSETTLED = (
    "It is likely unstable itself. More metal.eddy_viscosity and bath.eddy_viscosity, or more"
    " friction, would steady it."
)


class NoSteadyState(SolverError):
    def __init__(self, reason: str, is_contact: bool = False) -> None:
        super().__init__(f"No steady state was found: {reason}")
        self.reason, self.is_contact = reason, is_contact


def newton(problem: Problem, x: Array) -> Array | None:
    """Return the steady state, or None if x is too far off. Factors are kept while they serve."""
    x = problem.level(x)
    if _least_depth(problem, x) < THINNEST:
        return None
    for _ in range(MOST_FACTORISATIONS):
        factors = problem.linearised(x).factors(NEWTON_RATE)
        step, shares = factors.solve(problem.residual(x)), SHARES
        while (size := _size(problem, step, np.mean)) > PRECISION:
            if moved := _damped(problem, factors, x, step, shares):
                x, step = moved
            elif shares is SHARES:
                return None
            if not moved or _size(problem, step, np.mean) > 0.45 * size:
                break
            shares = SHARES[:1]
        else:
            return x - step
    return None


def _damped(
    problem: Problem, factors: Factors, x: Array, step: Array, shares: tuple[float, ...]
) -> tuple[Array, Array] | None:
    """Take the first share of a step that leaves a shorter one (Deuflhard's test). Return both."""
    size, least = _size(problem, step, np.mean), _least_depth(problem, x)
    for share in shares:
        if _least_depth(problem, tried := x - share * step) > max(least / 2, THINNEST):
            after = factors.solve(problem.residual(tried))
            if _size(problem, after, np.mean) < (1 - share / 4) * size:
                return tried, after
    return None


def pseudo_transient(problem: Problem, x: Array, most_steps: int) -> Array:
    """Take ever longer linearised backward Euler steps, which pass over any wave that grows."""
    rate, x, near = FIRST_RATE, problem.level(x), 0.05
    for _ in range(most_steps):
        linearised, residual = problem.linearised(x), problem.residual(x)
        least = _least_depth(problem, x)
        while True:
            step = linearised.factors(rate).solve(residual)
            size = _size(problem, step)
            if size < 0.5 and _least_depth(problem, x - step) > least / 2:
                break
            rate *= 3
            if rate > 1e5:
                raise NoSteadyState(f"the flow runs away. {UNSETTLED}")
        x = x - step
        if _least_depth(problem, x) < THINNEST:
            raise NoSteadyState(_contact(problem, x), is_contact=True)
        if rate < 0.5 and size < near:
            if (found := newton(problem, x)) is not None:
                return found
            near = size / 5
        rate = max(rate / np.clip(0.2 / (size + 1e-9), 1.1, 3), NEWTON_RATE)
    raise NoSteadyState(f"the flow does not settle. {UNSETTLED}")


def _size(problem: Problem, step: Array, over: Callable[[Array], float] = np.max) -> float:
    """Return the largest change that a step makes to η or to a speed, or else the rms."""
    change, setting = problem.fields(step), problem.setting
    metal = np.hypot(*change.metal.vector) / setting.metal.height
    bath = np.hypot(*change.bath.vector) / setting.lid.height
    eta = np.abs(change.eta.height) / problem.model.thinnest
    return math.sqrt(over(np.max([metal, bath, eta], axis=0) ** 2))


def _shares(problem: Problem, x: Array) -> Array:
    """Return each layer's depth, over its depth with a flat interface."""
    metal, bath = problem.depths(problem.fields(x))
    return np.array(
        [metal.height / problem.setting.metal.height, bath.height / problem.setting.lid.height]
    )


def _least_depth(problem: Problem, x: Array) -> float:
    return float(_shares(problem, x).min())


def _contact(problem: Problem, x: Array) -> str:
    shares = _shares(problem, x)
    layer, i, j = np.unravel_index(shares.argmin(), shares.shape)
    along, across = (
        problem.mapping.x[i, j] / problem.model.length,
        problem.mapping.y[i, j] / problem.model.width,
    )
    what = ("the metal is pushed off the floor", "the metal heaves up to the lid")[layer]
    where = f"at {percent(along)} of the length and {percent(across)} of the width"
    return f"{what}, {where}. Lower the current or the field."
