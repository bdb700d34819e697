"""The horizontal field acts on the currents of the flat cell's bath, metal and cathode."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.linalg import spsolve

from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.support.arrays import Array
from validation.linear.elements.banded import as_sparse
from validation.linear.elements.equations import Fields, Products, Setting, conduction, dot
from validation.linear.elements.problem import ElementTerm, Problem, by_test
from validation.linear.elements.splines import POTENTIAL

_FLAT: WeakKeyDictionary[Setting, tuple[list[Array], Array]] = WeakKeyDictionary()


class HorizontalForce(ElementTerm[HorizontalField]):
    def in_cell(self, problem: Problem, state: Fields, test: Fields) -> Products:
        if (setting := problem.setting) not in _FLAT:
            _FLAT[setting] = _currents_when_flat(problem)
        (current, entering), depth = _FLAT[setting], setting.metal
        field = self.term.at(problem.model.outline, problem.mapping.x, problem.mapping.y)
        turned = [-field[1], field[0]]
        down = (entering + problem.cathode_current + dot(current, depth.slope)) / 2
        pressure = (current[0] * field[1] - current[1] * field[0]) / 2
        yield test.divergence, pressure * depth.height
        for d in (0, 1):
            yield test.bath.vector[d], entering * turned[d]
            yield test.metal.vector[d], down * turned[d] + pressure * depth.slope[d]


def _currents_when_flat(problem: Problem) -> tuple[list[Array], Array]:
    """Return the current J in the metal, and j through the bath, with a flat interface."""
    model, setting, x = problem.model, problem.setting, np.zeros(problem.space.shape)
    entering = problem.conductance(setting.lid.height)
    entering /= problem.integral(entering)
    unknown, depth = problem.variables(x).potential, setting.metal.height
    parts = by_test(conduction(model, depth, unknown, 0.0, problem.tests.potential))
    del parts[POTENTIAL, 0, 0]
    matrix = as_sparse(problem.stencil(parts)[:, :, POTENTIAL:, :, :, POTENTIAL:])
    matrix[0, 0] += 1
    inflow = entering - problem.cathode_current
    source = problem.vector({(POTENTIAL, 0, 0): inflow})[..., POTENTIAL]
    x[..., POTENTIAL] = spsolve(matrix, source.ravel()).reshape(source.shape)
    return [-slope / model.metal.depth for slope in problem.fields(x).potential.slope], entering
