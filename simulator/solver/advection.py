"""A layer carries its own momentum, which adds −∇·(q u) to ∂t q on the faces.

In each loop `s` steps along the component and `n` steps across it.
"""

from typing import NamedTuple

import numpy as np

from simulator.kernels import scratch
from simulator.kernels.arguments import Vector
from simulator.kernels.lanes import Index, Lanes, formula, lanes, where
from simulator.kernels.mesh import ALIGN, Layout, Mask, Mesh, X, Y, inverse
from simulator.kernels.stencils import (
    Depth,
    aperture,
    around_corner,
    cell_depth,
    curl,
    divergence,
    per_pair,
    step,
)
from simulator.solver.state import Layer, Steps, thinness, velocity
from simulator.support.arrays import Array


class Corners(NamedTuple):
    """These say where the vorticity is known, and how a face takes it from its ends."""

    is_known: Mask
    lean: Vector
    """lean[d, k] is the share of the high end. A corner among narrow faces counts for little."""
    upwind: Vector
    """upwind[d, k] is ½ beside the wall, where a centred flux of vorticity would be unstable."""


def find_corners(mesh: Mesh, has_steps: bool) -> Corners | None:
    if not mesh.layout.shares:
        is_inner, half = mesh.around_corners(mesh.layout.open), mesh.zeros(2) + 0.5
        return Corners(is_inner, half, mesh.zeros(2)) if has_steps else None
    low = mesh.around_corners(mesh.layout.shares.aperture)
    high = np.array([mesh.behind(low, 1 - d, -1) for d in (X, Y)])
    is_cut = (mesh.layout.shares.volume < 1) & mesh.layout.wet
    upwind = 0.5 * (low * high > 0) * (mesh.spread(mesh.spread(1.0 * is_cut)) > 0)
    return Corners(low > 0, high * inverse(low + high), upwind)


@formula
def advection(
    layout: Layout,
    corners: Corners | None,
    steps: Steps | None,
    discharge: Array,
    h: Lanes,
    d: int,
    k: Index,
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
    # Fluxes would empty a small cut cell, and lose energy at a step. In h(∇|u|²/2 + ζ e_z×u) + u∇·q
    # what a wall or a step does to the first term is a pressure, and the second does no work.
    (energy, div_q, vorticity), lean, cross = _rows(layout), corners.lean[d, k], discharge[1 - d]
    low = _carrier(steps, v, cross, k, 0) + _carrier(steps, v, cross, k - s, 0)
    high = _carrier(steps, v, cross, k, n) + _carrier(steps, v, cross, k - s, n)
    flux = (1 - lean) * vorticity[k] * low + lean * vorticity[k + n] * high
    flux -= corners.upwind[d, k] * abs(low + high) / 2 * (vorticity[k + n] - vorticity[k])
    acceleration = (energy[k] - energy[k - s]) * per_s + (d - 0.5) * flux
    sinking = div_q[k] * _deepening(steps, h, d, k) + div_q[k - s] * _deepening(steps, h, d, k - s)
    return h * acceleration + u[k] * sinking / 2


@formula
def _carrier(steps: Steps | None, v: Array, cross: Array, k: Index, n: int) -> Lanes:
    """Return what carries the vorticity through face k + n of grid cell k.

    That is v for ζ. At a step ζ and v may jump, so there it is q/h² for hζ, neither of which does.
    """
    if steps is None:
        return v[k + n]
    return cross[k + n] * steps.per_depth[X, k] * steps.per_depth[Y, k]


@formula
def _deepening(steps: Steps | None, h: Lanes, d: int, k: Index) -> Lanes:
    """Return twice the derivative of a face's depth h by that of grid cell k beside it."""
    return 1.0 if steps is None else h**2 * steps.per_square[d, k]


@formula
def _rows(layout: Layout) -> tuple[Array, Array, Array]:
    rows = layout.scratch
    return rows[scratch.KINETIC_ENERGY], rows[scratch.DIVERGENCE], rows[scratch.VORTICITY]


@formula
def prepare_advection(
    layout: Layout, corners: Corners | None, layer: Layer, eta: Array, discharge: Array
) -> None:
    """In a round cell or one with steps, put |u|²/2, ∇·q and the vorticity into the scratch."""
    start, stop = layout.band
    if corners is None:
        return
    n, steps, (u, v) = layout.stride[Y], layer.steps, velocity(layout, 0, X)
    energy, div_q, vorticity = _rows(layout)
    for k in lanes(start - n, stop):
        along = _mean_square(layout, steps, X, u, discharge[X], k)
        energy[k] = (along + _mean_square(layout, steps, Y, v, discharge[Y], k)) / 2
        div_q[k] = divergence(layout, discharge, k)
    for k in lanes(start, stop + n):
        vorticity[k] = where(corners.is_known[k], curl(layout, u, v, k))
    _times_depth(layout, steps, layer.depth, eta)


@formula
def _times_depth(layout: Layout, steps: Steps | None, depth: Depth, eta: Array) -> None:
    """Under a lid with steps, turn ζ into hζ."""
    start, stop = layout.band
    if steps is not None:
        n, thin = layout.stride[Y], layout.scratch[scratch.THINNESS]
        for k in lanes(start - n - ALIGN, stop + n):
            thin[k] = thinness(steps, cell_depth(depth, eta, k), k)
        for k in lanes(start, stop + n):
            layout.scratch[scratch.VORTICITY, k] *= 1 / around_corner(layout, thin, k)


@formula
def _mean_square(
    layout: Layout, steps: Steps | None, d: int, u: Array, q: Array, k: Index
) -> Lanes:
    shares, (s, _), values = layout.shares, step(layout, d), u if steps is None else q
    both = aperture(shares, d, k) * values[k] ** 2 + aperture(shares, d, k + s) * values[k + s] ** 2
    return both * per_pair(shares, d, k) * (1.0 if steps is None else steps.per_square[d, k])
