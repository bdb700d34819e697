"""A layer carries its own momentum, which adds −∇·(q u) to ∂t q on the faces.

In each loop `s` steps along the component and `n` steps across it.
"""

from typing import NamedTuple

import numpy as np

from simulator.kernels import scratch
from simulator.kernels.arguments import Vector
from simulator.kernels.lanes import Index, Lanes, formula, lanes, where
from simulator.kernels.mesh import Layout, Mask, Mesh, X, Y, inverse
from simulator.kernels.stencils import aperture, divergence, per_pair, step
from simulator.solver.state import velocity
from simulator.support.arrays import Array


class Corners(NamedTuple):
    """These say where a round cell's vorticity is known, and how a face takes it from its ends."""

    is_known: Mask
    lean: Vector
    """lean[d, k] is the share of the high end. A corner among narrow faces counts for little."""
    upwind: Vector
    """upwind[d, k] is ½ beside the wall, where a centred flux of vorticity would be unstable."""


def find_corners(mesh: Mesh) -> Corners | None:
    if not mesh.layout.shares:
        return None
    low = mesh.around_corners(mesh.layout.shares.aperture)
    high = np.array([mesh.behind(low, 1 - d, -1) for d in (X, Y)])
    is_cut = (mesh.layout.shares.volume < 1) & mesh.layout.wet
    upwind = 0.5 * (low * high > 0) * (mesh.spread(mesh.spread(1.0 * is_cut)) > 0)
    return Corners(low > 0, high * inverse(low + high), upwind)


@formula
def advection(
    layout: Layout, corners: Corners | None, discharge: Array, h: Lanes, d: int, k: Index
) -> Lanes:
    """Return ∇·(q u) on face k, whose depth is h."""
    (s, per_s), (n, per_n), (u, v) = step(layout, d), step(layout, 1 - d), velocity(layout, 0, d)
    if corners is None:
        # Centred fluxes, which conserve energy.
        q, cross = discharge[d], discharge[1 - d]
        ahead = (q[k] + q[k + s]) * (u[k] + u[k + s])
        behind = (q[k] + q[k - s]) * (u[k] + u[k - s])
        left = (cross[k + n] + cross[k + n - s]) * (u[k] + u[k + n])
        right = (cross[k] + cross[k - s]) * (u[k] + u[k - n])
        return (ahead - behind) * (0.25 * per_s) + (left - right) * (0.25 * per_n)
    # Fluxes would empty a small cut cell. In h(∇|u|²/2 + ζ e_z×u) + u∇·q, what the wall does to
    # the first term is a pressure, and the second does no work.
    energy, div_q, vorticity = _rows(layout)
    low, high, lean = v[k] + v[k - s], v[k + n] + v[k + n - s], corners.lean[d, k]
    flux = (1 - lean) * vorticity[k] * low + lean * vorticity[k + n] * high
    flux -= corners.upwind[d, k] * abs(low + high) / 2 * (vorticity[k + n] - vorticity[k])
    acceleration = (energy[k] - energy[k - s]) * per_s + (d - 0.5) * flux
    return h * acceleration + u[k] * (div_q[k] + div_q[k - s]) / 2


@formula
def _rows(layout: Layout) -> tuple[Array, Array, Array]:
    rows = layout.scratch
    return rows[scratch.KINETIC_ENERGY], rows[scratch.DIVERGENCE], rows[scratch.VORTICITY]


@formula
def prepare_advection(layout: Layout, corners: Corners | None, discharge: Array) -> None:
    """In a round cell, put |u|²/2, ∇·q and ζ into the scratch, beside u."""
    start, stop = layout.band
    if corners is None:
        return
    n, (per_dx, per_dy), (u, v) = layout.stride[Y], layout.per_length, velocity(layout, 0, X)
    energy, div_q, vorticity = _rows(layout)
    for k in lanes(start - n, stop):
        energy[k] = (_mean_square(layout, X, u, k) + _mean_square(layout, Y, v, k)) / 2
        div_q[k] = divergence(layout, discharge, k)
    for k in lanes(start, stop + n):
        curl = (v[k] - v[k - 1]) * per_dx - (u[k] - u[k - n]) * per_dy
        vorticity[k] = where(corners.is_known[k], curl)


@formula
def _mean_square(layout: Layout, d: int, u: Array, k: Index) -> Lanes:
    shares, (s, _) = layout.shares, step(layout, d)
    both = aperture(shares, d, k) * u[k] ** 2 + aperture(shares, d, k + s) * u[k + s] ** 2
    return both * per_pair(shares, d, k)
