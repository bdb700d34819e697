"""This Galerkin method expands the box's waves in standing waves made of polynomials.

The long ones are the cosines, and the short ones gather at the walls. So it converges with far
fewer than the cosines need.
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre as series

from simulator.support.arrays import Array
from validation.linear.box.expansion import Axis, Expansion
from validation.linear.box.field import Field


def legendre(aspect_ratio: float, field: Field, nx: int, ny: int) -> Expansion:
    """Expand in polynomials of degree below nx and ny."""
    return Expansion(_axis(field, 0, nx), _axis(field, 1, ny), aspect_ratio)


def _axis(field: Field, axis: int, count: int) -> Axis:
    k2, waves, weighted, values, slopes = _standing_waves(count)
    factors = field.legendre_series(axis, count - 1)
    f = factors.T @ weighted[: len(factors)]
    tested = slopes.T * f[:, None] @ values
    return Axis(
        k2=k2,
        tested=tested,
        sloped=tested.transpose(0, 2, 1),
        waves=lambda x: series.legvander(2 * x - 1, count - 1) @ waves,
    )


@cache
def _standing_waves(count: int) -> tuple[Array, ...]:
    """Return the waves' k² and coefficients, then weighted P(X), ψ and ψ′ at Gauss's points."""
    norms = np.sqrt(2 * np.arange(count) + 1)
    lifted = series.legint(np.diag(norms[:-1]), scl=0.5)  # Their slopes are orthonormal.
    lifted[0] = 0
    inverse, vectors = np.linalg.eigh(lifted.T / norms**2 @ lifted)
    waves = np.column_stack([np.eye(count)[0], (lifted @ vectors / np.sqrt(inverse))[:, ::-1]])
    waves *= np.sign((-1.0) ** np.arange(count) @ waves)
    nodes, weights = series.leggauss(3 * count // 2)
    plain = series.legvander(nodes, count - 1)
    slopes = plain[:, :-1] @ series.legder(waves, scl=2)
    return np.append(0, 1 / inverse[::-1]), waves, plain.T * weights / 2, plain @ waves, slopes
