"""Each part of the element solver is compared with a plainer way to the same answer."""

from dataclasses import replace

import numpy as np
import pytest
from support.uneven import small_pot

from simulator.cell.outline import Outline
from validation.linear.elements import mesh
from validation.linear.elements.banded import Factors, as_sparse
from validation.linear.elements.mapping import Mapping, coordinates
from validation.linear.elements.problem import Problem
from validation.linear.elements.splines import STEP, Axis


@pytest.mark.parametrize("shape", [(7, 4, 2), (4, 7, 2)])
def test_banded_factors_solve_as_a_dense_matrix_does(shape):
    random = np.random.default_rng(1)
    stencil = random.normal(size=(*shape, 5, 5, 2)) + 0j
    i, j, _, di, dj, _ = np.indices(stencil.shape)
    stencil[
        (np.minimum(i + di, j + dj) < 2) | (i + di - 2 >= shape[0]) | (j + dj - 2 >= shape[1])
    ] = 0
    stencil[:, :, [0, 1], 2, 2, [0, 1]] += 9j
    column, row, right = random.normal(size=(3, *shape))
    dense, factors = (
        as_sparse(stencil).toarray() + np.outer(column, row),
        Factors(stencil, column, row),
    )
    assert dense @ factors.solve(right).ravel() == pytest.approx(right.ravel())
    assert factors.solve_transposed(right).ravel() @ dense == pytest.approx(right.ravel())


@pytest.mark.parametrize("outline", [Outline(2, 0.4), Outline(0.5, 1), Outline(1, 1)], ids=str)
def test_the_mapping_covers_the_outline_and_has_an_inverse(outline):
    problem = Problem(model := replace(small_pot(), outline=outline), mesh.Mesh(model, 0))
    assert problem.integral(1.0) == pytest.approx(1, abs=1e-7)
    s, t = coordinates(outline, problem.mapping.x, problem.mapping.y)
    assert (
        np.abs(s - problem.space.points[0]).max() + np.abs(t - problem.space.points[1]).max() < 1e-9
    )
    wall = Mapping(outline, np.linspace(0, outline.length, 52)[1:-1], np.zeros(50))
    assert outline.distance(wall.x, wall.y) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_splines_jump_at_steps_and_their_slopes_stay_among_them(seed):
    random = np.random.default_rng(seed)
    steps = random.uniform(0, 1, 2)
    knots = np.concatenate([random.uniform(0, 1, 5), *[steps, steps + STEP] * 2])
    axis = Axis(1.0, np.sort(knots), 3)
    lower, slopes = axis.bases[False, 0], axis.bases[True, 1]
    assert lower.sum(axis=1) == pytest.approx(1)
    for target in (slopes, np.clip((axis.points - steps[0]) / STEP, 0, 1)):
        assert lower @ np.linalg.lstsq(lower, target, rcond=None)[0] == pytest.approx(
            target, abs=1e-6
        )


@pytest.mark.parametrize(
    ("burning", "edge", "size"), [(False, 1, 1e-3), (True, 1, 1e-3), (False, 0, 0.05)]
)
def test_the_matrices_are_the_slopes_of_the_residual(burning, edge, size):
    """The last state is supercritical in places, at steps too."""
    settings = {"cell.corner_radius": 0.5, "bath.eddy_viscosity": 0, "anodes.edge": edge}
    model = small_pot(settings).with_current(1)
    problem = Problem(model, mesh.Mesh(model, 0)).variant(model, burning)
    x, way = size * np.random.default_rng(2).normal(size=(2, *problem.space.shape))
    linearised = problem.linearised(x)
    slope = as_sparse(linearised.stiffness) @ way.ravel()
    slope += linearised.column.ravel() * np.sum(linearised.row * way)
    difference = (problem.residual(x + 1e-5 * way) - problem.residual(x - 1e-5 * way)) / 2e-5
    assert slope == pytest.approx(difference.ravel(), rel=1e-5, abs=1e-9)
