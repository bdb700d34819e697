"""How a layer carries its own momentum: −∇·(q u), on the faces.

In each loop `s` steps along the component and `n` steps across it.
"""

from typing import NamedTuple

import numpy as np

from simulator.kernels.compiling import formula, inner, raw
from simulator.kernels.mesh import Layout, Mask, Mesh, X, Y, inverse
from simulator.kernels.stencils import aperture, divergence, per_pair, step
from simulator.solver.state import velocity
from simulator.support.arrays import Array

KINETIC, FALL, SPIN = 4, 5, 6
"""Places in the scratch."""


class Corners(NamedTuple):
    """Where a round cell's vorticity is known, and how a face takes it from its two ends."""

    is_known: Mask
    lean: Array
    """lean[d, k]: the share of the high end. A corner among narrow faces counts for little."""
    upwind: Array
    """upwind[d, k]: ½ beside the wall, where a centred flux of vorticity would be unstable."""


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
    low, high, lean = v[i] + v[i - s], v[i + n] + v[i + n - s], raw(corners.lean[d])[k]
    swirl = (1 - lean) * spin[i] * low + lean * spin[i + n] * high
    swirl -= raw(corners.upwind[d])[k] * abs(low + high) / 2 * (spin[i + n] - spin[i])
    turning = (d - 0.5) * swirl
    return (
        h * ((kinetic[i] - kinetic[i - s]) * per_s + turning) + u[i] * (fall[i] + fall[i - s]) / 2
    )


@inner
def prepare_advection(
    start: int, stop: int, layout: Layout, corners: Corners | None, discharge: Array
) -> None:
    """In a round cell, put |u|²/2, ∇·q and ζ into the scratch, beside u."""
    if corners is None:
        return
    n, (per_dx, per_dy) = layout.stride[Y], layout.per_length
    origin, u, v = start - n, velocity(layout, 0, X), velocity(layout, 0, Y)
    kinetic, fall = raw(layout.scratch[KINETIC]), raw(layout.scratch[FALL])
    for k in range(origin, stop):
        i = k - origin
        kinetic[i] = (_mean_square(layout, X, u, k, i) + _mean_square(layout, Y, v, k, i)) / 2
        fall[i] = divergence(layout, discharge, k)
    spin, is_known = raw(layout.scratch[SPIN]), raw(corners.is_known)
    for k in range(start, stop + n):
        i = k - origin
        vorticity = (v[i] - v[i - 1]) * per_dx - (u[i] - u[i - n]) * per_dy
        spin[i] = vorticity if is_known[k] else 0.0


@formula
def _mean_square(layout: Layout, d: int, u: Array, k: int, i: int) -> float:
    shares, (s, _) = layout.shares, step(layout, d)
    both = aperture(shares, d, k) * u[i] ** 2 + aperture(shares, d, k + s) * u[i + s] ** 2
    return both * per_pair(shares, d, k)
