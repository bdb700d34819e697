"""The adjoint equations tell how a mode's growth rate responds to the vertical field.

The field acts on the wave itself. It also changes the steady state, and the state that the anodes
wore to, and each of those changes the wave. One solve with a transposed matrix accounts for each.
"""

from typing import Any, NamedTuple

import numpy as np

from simulator.support.arrays import Array, ComplexArray
from simulator.support.errors import SolverError
from validation.linear.elements.banded import as_sparse
from validation.linear.elements.dual import Dual
from validation.linear.elements.equations import Fields
from validation.linear.elements.hierarchy import State
from validation.linear.elements.newton import NEWTON_RATE
from validation.linear.elements.problem import VOLTAGE

NUDGE = 1e-6
"""The equations' second derivatives are taken from the effect of a wave of this size."""
VERY_NEAR = 3e-3
"""A mode that solves another state's equations within this share hardly changes its shape."""
WORN = "worn"


class Eigenpair(NamedTuple):
    state: State
    rate: complex
    right: ComplexArray
    left: ComplexArray
    """The left eigenvector is scaled so that left·mass·right = 1."""


def eigenpair(state: State, near: complex, vector: ComplexArray) -> Eigenpair:
    """Find the mode nearest to a rate and a vector, by inverse iteration."""
    linearised = state.problem.linearised(state.x)
    mass, shift = as_sparse(linearised.mass), complex(near) + 1e-6
    factors = linearised.factors(shift)
    right, left, rate = vector, vector.conj(), shift
    for _ in range(50):
        pushed = (mass @ right.ravel()).reshape(vector.shape)
        left = factors.solve_transposed((left.ravel() @ mass).reshape(vector.shape))
        left /= np.sum(left * pushed)
        # A still mode at its onset has the same rate as a change of the layers' volumes.
        after = state.problem.level(factors.solve(pushed))
        gain = left.ravel() @ (mass @ after.ravel())
        right, before, rate = after / gain, rate, shift - 1 / gain
        if abs(rate - before) < 1e-8:  # Round-off reaches 1e-9 for a still mode.
            size = np.abs(right).max()
            return Eigenpair(state, complex(rate), right / size, left * size)
    raise SolverError("The critical mode is too close to another to be followed.")


def followed(pair: Eigenpair, state: State) -> complex:
    """Return a mode's rate about a similar state. For a very near one, first order is enough."""
    linearised, right = state.problem.linearised(state.x), pair.right.ravel()
    stored = as_sparse(linearised.mass) @ right
    left_over = as_sparse(linearised.stiffness) @ right + pair.rate * stored
    left_over += linearised.column.ravel() * (linearised.row.ravel() @ right)
    if np.linalg.norm(left_over) > VERY_NEAR * np.linalg.norm(pair.rate * stored):
        return eigenpair(state, pair.rate, pair.right).rate
    return complex(pair.rate - pair.left.ravel() @ left_over / (pair.left.ravel() @ stored))


def growth_by_field(pair: Eigenpair) -> list[tuple[Any, Any]]:
    """Return the pairs of test and trial vectors whose vertical-field terms in δb add up to δλ."""
    state, rate, right, left = pair
    # The second derivative is symmetric, so that of the wave's equations by the state is that of
    # the state's along the wave.
    ahead, behind = (
        _gradients(state, state.x + way * right, left, rate) for way in (NUDGE, -NUDGE)
    )
    by_state, by_worn = ((a - b).real / (2 * NUDGE) for a, b in zip(ahead, behind, strict=True))
    adjoint = _adjoint(state, by_state)
    influences = [(-left, right), (adjoint, state.x)]
    if state.burn_in:
        by_worn = by_worn - _gradients(state, state.x, adjoint, 0.0)[1]
        influences.append((_adjoint(state.burn_in, by_worn), state.burn_in.x))
    return influences


def _adjoint(state: State, gradient: Array) -> Array:
    return state.problem.linearised(state.x).factors(NEWTON_RATE).solve_transposed(gradient)


def _gradients(state: State, x: Any, test: Any, rate: complex) -> tuple[Any, Any]:
    """Differentiate test·(rest + rate × stored) at x, by x and by the worn interface."""
    problem = state.problem
    if state.burn_in:
        space, worn = problem.space, state.burn_in.x
        shape = Fields(problem.mapping, lambda t: Dual.variable(space.values(worn, t), (WORN, t)))
        problem = problem.variant(problem.model, worn=shape.eta)
    fields, weights = problem.variables(x), problem.fields(test)
    voltage, by_voltage = problem.voltage(fields)
    rest = problem.rest(fields, weights, Dual.variable(voltage, VOLTAGE))
    total: Any = sum(each * weight for weight, each in rest)
    total += sum(each * (rate * weight) for weight, each in problem.stored(fields, weights))
    slopes = (total + Dual(0.0, by_voltage) * problem.integral(total.slopes[VOLTAGE])).slopes
    del slopes[VOLTAGE]
    by_worn = {name[1]: slopes.pop(name) for name in list(slopes) if name[0] == WORN}
    return problem.vector(slopes), problem.vector(by_worn)
