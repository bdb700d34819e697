"""A solver refuses a term that it lacks, and a term is handed the whole stage."""

from dataclasses import dataclass

import numpy as np
import pytest
from support.solvers import advance, cell, start

from simulator.cell.term import Key, Term
from simulator.cell.terms import declared_terms
from simulator.solver.terms import SUPPORT
from simulator.support.errors import InputError
from validation import linear
from validation.linear import box, elements, ritz


@dataclass(frozen=True)
class Dummy(Term):
    name = "the dummy's push"
    keys = {"physics.dummy": Key()}  # noqa: RUF012


OPTIONS = {"count": 1, "tolerance": None, "points": None}
SOLVERS = {
    "simulator": lambda model: start(model, 8, 8, {}),
    "chebyshev": lambda model: box.find_modes(model, method="chebyshev", **OPTIONS),
    "galerkin": lambda model: box.find_modes(model, method="galerkin", **OPTIONS),
    "box's threshold": box.find_threshold,
    "ritz": lambda model: ritz.find_modes(model, **OPTIONS),
    "ritz's threshold": ritz.find_threshold,
    "elements": elements.find_modes,
    "elements' threshold": elements.find_threshold,
    "elements' steady state": elements.steady_state,
    "any modes": linear.find_modes,
    "any threshold": linear.find_threshold,
}


@pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)
def test_a_term_that_a_solver_lacks_is_refused_by_name(solve):
    with pytest.raises(InputError, match=r"no term for the dummy's push. Leave out physics\.dummy"):
        solve(cell(1.5, 2.0, 0.1, [Dummy()]))


def test_the_simulator_has_every_declared_term():
    assert all(SUPPORT.has(object.__new__(term)) for term in declared_terms())


def test_a_stage_holds_currents_that_obey_kirchhoffs_law():
    solver = advance(
        start(cell(1.5, 2.0), 24, 16, {(1, 0): 0.2, (1, 1): 0.1}, tolerance=1e-12), 0.3
    )
    stage, cells = solver.stage(), solver.state.mesh.cells
    down, bath = cells(stage.bath_current), cells(stage.depths[1])
    assert down * bath == pytest.approx(np.full(down.shape, 1 / np.mean(1 / bath)))
    outflow = cells(solver.state.calculus.outflow(stage.metal_currents[0]))
    assert outflow == pytest.approx(down - 1, abs=1e-9)
    potential = cells(stage.potentials[0])
    assert potential - potential.mean() == pytest.approx(solver.fields()["potential"])
