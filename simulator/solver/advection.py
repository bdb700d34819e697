"""How a layer carries its own momentum: −∇·(q u), on the faces.

In each loop `s` steps along the component and `n` steps across it.
"""

from typing import NamedTuple

import numpy as np

from simulator.kernels.compiling import formula, inner, raw
from simulator.kernels.mesh import Layout, Mesh, X, Y, inverse
from simulator.kernels.stencils import aperture, divergence, per_pair, step
from simulator.solver.state import velocity
from simulator.support.arrays import Array

KINETIC, FALL, SPIN = 4, 5, 6
"""Places in the scratch."""


class Corners(NamedTuple):
    """Where a round cell's vorticity is known."""

    weight: Array
    """The least share of the four faces that meet in a corner."""
    per_ends: Array
    """per_ends[d, k]: one over the weights of a face's two ends."""


def find_corners(mesh: Mesh) -> Corners | None:
    if not mesh.layout.shares:
        return None
    weight = mesh.around_corners(mesh.layout.shares.aperture)
    ends = np.array([weight + mesh.behind(weight, 1 - d, -1) for d in (X, Y)])
    return Corners(weight, inverse(ends))


@formula
def advection(
    layout: Layout, corners: Corners | None, discharge: Array, h: float, d: int, k: int, i: int
) -> float:
    """∇·(q u) on face k, whose depth is h and whose velocities are at i."""
    (s, per_s), (n, per_n) = step(layout, d), step(layout, 1 - d)
    u, v = velocity(layout, 0, d), velocity(layout, 0, 1 - d)
    if corners is None:
        # Centred fluxes, which conserve energy.
        q, cross = raw(discharge[d]), raw(discharge[1 - d])
        ahead = (q[k] + q[k + s]) * (u[i] + u[i + s])
        behind = (q[k] + q[k - s]) * (u[i] + u[i - s])
        left = (cross[k + n] + cross[k + n - s]) * (u[i] + u[i + n])
        right = (cross[k] + cross[k - s]) * (u[i] + u[i - n])
        return (ahead - behind) * (0.25 * per_s) + (left - right) * (0.25 * per_n)
    # Fluxes would empty a small cut cell. In h(∇|u|²/2 + ζ e_z×u) + u∇·q, what the wall does to
    # the first term is a pressure, and the second does no work.
    kinetic, fall = raw(layout.scratch[KINETIC]), raw(layout.scratch[FALL])
    spin = raw(layout.scratch[SPIN])
    swirl = spin[i] * (v[i] + v[i - s]) + spin[i + n] * (v[i + n] + v[i + n - s])
    turning = (d - 0.5) * swirl * raw(corners.per_ends[d])[k]
    return (
        h * ((kinetic[i] - kinetic[i - s]) * per_s + turning) + u[i] * (fall[i] + fall[i - s]) / 2
    )


@inner
def prepare_advection(
    start: int, stop: int, layout: Layout, corners: Corners | None, discharge: Array
) -> None:
    """In a round cell, put |u|²/2, ∇·q and the weighted ζ into the scratch, beside u."""
    if corners is None:
        return
    n, (per_dx, per_dy) = layout.stride[Y], layout.per_length
    origin, u, v = start - n, velocity(layout, 0, X), velocity(layout, 0, Y)
    kinetic, fall = raw(layout.scratch[KINETIC]), raw(layout.scratch[FALL])
    for k in range(origin, stop):
        i = k - origin
        kinetic[i] = (_mean_square(layout, X, u, k, i) + _mean_square(layout, Y, v, k, i)) / 2
        fall[i] = divergence(layout, discharge, k)
    spin, weight = raw(layout.scratch[SPIN]), raw(corners.weight)
    for k in range(start, stop + n):
        i = k - origin
        spin[i] = weight[k] * ((v[i] - v[i - 1]) * per_dx - (u[i] - u[i - n]) * per_dy)


@formula
def _mean_square(layout: Layout, d: int, u: Array, k: int, i: int) -> float:
    shares, (s, _) = layout.shares, step(layout, d)
    both = aperture(shares, d, k) * u[i] ** 2 + aperture(shares, d, k + s) * u[i + s] ** 2
    return both * per_pair(shares, d, k)
