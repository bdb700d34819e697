"""The horizontal field acts on the currents of bath and metal, and the metal's add their own.

`simulator/cell/terms/horizontal_field.py` has the force, and the names that are used here.
"""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.linalg import spsolve

from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.cell.terms.straight_leads import StraightLeads
from simulator.support.arrays import Array
from validation.linear.elements.banded import as_sparse
from validation.linear.elements.equations import Fields, Products, conduction, cross, dot
from validation.linear.elements.problem import ElementTerm, Problem, by_test
from validation.linear.elements.setting import Setting
from validation.linear.elements.splines import POTENTIAL

_UNCHANGING: WeakKeyDictionary[Setting, tuple[Array, Array]] = WeakKeyDictionary()


def force(
    problem: Problem, on_floor: Array, mu: float, state: Fields, entering: Any, test: Fields
) -> Products:
    """Yield the force on both layers, given the field B₋ on the floor and the permeability."""
    depth = problem.depths(state)[0]
    floor = [-slope for slope in problem.setting.metal.slope]
    density = [slope * (-1 / problem.model.metal.depth) for slope in state.potential.slope]
    current = [depth.height * each for each in density]
    below = dot(density, floor) - problem.cathode_current
    above = dot(density, state.eta.slope) - entering
    # Each vertical force is over the metal's depth here, and e_z×b is μ₀K.
    p0, p1 = cross(density, list(on_floor)), -mu * dot(density, current)
    pressure, weight = p0 * (1 / 2) + p1 * (1 / 3), p0 + p1 * (1 / 2)
    mean, moment = (below + above) * (1 / 2), below * (mu / 6) + above * (mu / 3)
    yield test.metal.divergence, pressure * depth.height
    for d, turned in enumerate((-on_floor[1], on_floor[0])):
        yield test.bath.vector[d], entering * (turned + mu * current[d])
        vertical = pressure * depth.slope[d] + weight * floor[d]
        yield test.metal.vector[d], -(mean * turned + moment * current[d] + vertical)


class HorizontalForce(ElementTerm[HorizontalField]):
    def on_current(self, problem: Problem, state: Fields, entering: Any, test: Fields) -> Products:
        shape, own = unchanging(problem, replace(self.term, strength=1.0))
        mu = self.term.permeability
        return force(problem, self.term.strength * shape - mu * own, mu, state, entering, test)


def unchanging(problem: Problem, unit: HorizontalField | StraightLeads) -> tuple[Array, Array]:
    """Return a given field of unit strength, and the part K⁰×e_z/2 that is the metal's own."""
    if problem.setting not in _UNCHANGING:
        given = unit.at(problem.model.outline, problem.mapping.x, problem.mapping.y)
        along, across = _designed_current(problem)
        _UNCHANGING[problem.setting] = given, np.array([across, -along]) / 2
    return _UNCHANGING[problem.setting]


def _designed_current(problem: Problem) -> list[Array]:
    """Return the metal's current K⁰, with a flat interface under anodes that are all alike."""
    model, x = problem.model, np.zeros(problem.space.shape)
    setting = Setting(model, problem.setting.electrodes.as_designed(), problem.mapping)
    entering = setting.conductance(0.0)
    unknown, depth = problem.variables(x).potential, setting.metal.height
    parts = by_test(conduction(model, depth, unknown, 0.0, problem.tests.potential))
    del parts[POTENTIAL, 0, 0]
    only = slice(POTENTIAL, POTENTIAL + 1)
    matrix = as_sparse(problem.stencil(parts)[:, :, only, :, :, only])
    matrix[0, 0] += 1
    inflow = entering / problem.integral(entering) - problem.cathode_current
    source = problem.vector({(POTENTIAL, 0, 0): inflow})[..., POTENTIAL]
    x[..., POTENTIAL] = spsolve(matrix, source.ravel()).reshape(source.shape)
    return [-depth / model.metal.depth * slope for slope in problem.fields(x).potential.slope]
