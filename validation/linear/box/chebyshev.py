"""Chebyshev collocation discretises the box as in the paper's appendix B.

The wall values are eliminated along each axis, and the Laplacian that remains is diagonalised.
That isolates its null vector, the constant, which would make the appendix's matrix singular.
"""

import numpy as np
from numpy.polynomial import chebyshev as series
from numpy.polynomial import legendre

from simulator.support.arrays import Array
from validation.linear.box.expansion import Axis, Expansion
from validation.linear.box.field import Field

INNER, WALLS = slice(1, -1), [0, -1]


def chebyshev(aspect_ratio: float, field: Field, nx: int, ny: int) -> Expansion:
    """Collocate at nx × ny inner points, each number rounded up to an even one."""
    return Expansion(_axis(field, 0, nx + nx % 2), _axis(field, 1, ny + ny % 2), aspect_ratio)


def _axis(field: Field, axis: int, count: int) -> Axis:
    nodes = series.chebpts2(count + 2)
    slope = 2 * _differentiation(nodes)
    curvature = (slope @ slope)[INNER]
    walls_from_slopes = np.linalg.inv(slope[np.ix_(WALLS, WALLS)])
    extend = np.eye(count + 2)[:, INNER]
    extend[WALLS] = -walls_from_slopes @ slope[WALLS, INNER]
    k2, inner_waves = _standing_waves(-curvature @ extend)
    waves, project = extend @ inner_waves, np.linalg.inv(inner_waves)

    # Half the degree is left to the waves, so that their products with b do not alias.
    factors = field.legendre_series(axis, count // 2)
    f = legendre.legval(nodes, factors)[:, :, None]
    f_slope = 2 * legendre.legval(nodes, legendre.legder(factors))[:, :, None]
    # The slope of η that the force holds at the walls, and the force's divergence inside.
    at_walls = curvature[:, WALLS] @ walls_from_slopes @ (f * waves)[:, WALLS]
    coefficients = np.linalg.solve(series.chebvander(nodes[INNER], count - 1), inner_waves)
    return Axis(
        k2=k2,
        tested=project @ (at_walls - (f_slope * waves)[:, INNER]),
        sloped=project @ (f * (slope @ waves))[:, INNER],
        waves=lambda x: series.chebvander(2 * x - 1, count - 1) @ coefficients,
    )


def _differentiation(nodes: Array) -> Array:
    """Return the derivative's matrix at Chebyshev–Lobatto nodes, by the barycentric formula."""
    weights = (-1.0) ** np.arange(len(nodes))
    weights[WALLS] /= 2
    matrix = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(len(nodes)))
    return matrix - np.diag(matrix.sum(axis=1))


def _standing_waves(operator: Array) -> tuple[Array, Array]:
    """Return the eigenvalues and vectors of −d²/dx², symmetric and antisymmetric by turns."""
    count, half = len(operator), len(operator) // 2
    k2, waves = np.empty(count), np.empty((count, count))
    for parity, sign in enumerate((1, -1)):
        values, vectors = np.linalg.eig((operator + sign * operator[:, ::-1])[:half, :half])
        order = np.argsort(values.real)
        vectors = vectors.real[:, order]
        k2[parity::2] = values.real[order]
        waves[:, parity::2] = np.vstack([vectors, sign * vectors[::-1]])
    return k2, waves
