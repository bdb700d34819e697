"""How a layer carries its own momentum: −∇·(q u), on the faces.

In each loop `s` steps along the component and `n` steps across it.
"""

from typing import NamedTuple

import numpy as np

from simulator.kernels.lanes import Lanes, Places, formula, lanes, where
from simulator.kernels.mesh import Layout, Mask, Mesh, X, Y, inverse
from simulator.kernels.stencils import aperture, divergence, per_pair, step
from simulator.solver.state import velocity
from simulator.support.arrays import Array

KINETIC, FALL, SPIN = 5, 6, 7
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
    layout: Layout, corners: Corners | None, discharge: Array, h: Lanes, d: int, k: Places
) -> Lanes:
    """∇·(q u) on face k, whose depth is h."""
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
    kinetic, fall, spin = layout.scratch[KINETIC], layout.scratch[FALL], layout.scratch[SPIN]
    low, high, lean = v[k] + v[k - s], v[k + n] + v[k + n - s], corners.lean[d, k]
    swirl = (1 - lean) * spin[k] * low + lean * spin[k + n] * high
    swirl -= corners.upwind[d, k] * abs(low + high) / 2 * (spin[k + n] - spin[k])
    turning = (d - 0.5) * swirl
    return (
        h * ((kinetic[k] - kinetic[k - s]) * per_s + turning) + u[k] * (fall[k] + fall[k - s]) / 2
    )


@formula
def prepare_advection(
    start: int, stop: int, layout: Layout, corners: Corners | None, discharge: Array
) -> None:
    """In a round cell, put |u|²/2, ∇·q and ζ into the scratch, beside u."""
    if corners is None:
        return
    n, (per_dx, per_dy), (u, v) = layout.stride[Y], layout.per_length, velocity(layout, 0, X)
    kinetic, fall, spin = layout.scratch[KINETIC], layout.scratch[FALL], layout.scratch[SPIN]
    for k in lanes(start - n, stop):
        kinetic[k] = (_mean_square(layout, X, u, k) + _mean_square(layout, Y, v, k)) / 2
        fall[k] = divergence(layout, discharge, k)
    for k in lanes(start, stop + n):
        vorticity = (v[k] - v[k - 1]) * per_dx - (u[k] - u[k - n]) * per_dy
        spin[k] = where(corners.is_known[k], vorticity)


@formula
def _mean_square(layout: Layout, d: int, u: Array, k: Places) -> Lanes:
    shares, (s, _) = layout.shares, step(layout, d)
    both = aperture(shares, d, k) * u[k] ** 2 + aperture(shares, d, k + s) * u[k + s] ** 2
    return both * per_pair(shares, d, k)
