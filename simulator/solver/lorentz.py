"""The Lorentz force on the metal, drive·b e_z×∇φ, as the discrete curl of φ at the corners.

In that form it couples modes antisymmetrically, as the true force does.
"""

from typing import NamedTuple

from simulator.kernels.compiling import formula, inner, raw
from simulator.kernels.mesh import ALIGN, Layout, Y
from simulator.solver.history import Blend, blend
from simulator.support.arrays import Array

CELLS, CORNERS = 4, 5
"""Places in the scratch, after the velocities."""


class Lorentz(NamedTuple):
    drive: float
    coupling: Array
    """On the faces: b, with the sign and spacing that make e_z×∇ of a difference."""
    corner_weights: Array
    potential: Blend


@inner
def find_corners(start: int, stop: int, layout: Layout, lorentz: Lorentz) -> None:
    """Put φ at the corners into the scratch, for a band and the row above it."""
    n = layout.stride[Y]
    origin = start - n - ALIGN
    blend(origin, stop + n, lorentz.potential, layout.scratch[CELLS], origin)
    phi, corner = raw(layout.scratch[CELLS]), raw(layout.scratch[CORNERS])
    weight = raw(lorentz.corner_weights)
    for k in range(start, stop + n):
        i = k - origin
        corner[k - start] = weight[k] * ((phi[i] + phi[i - 1]) + (phi[i - n] + phi[i - n - 1]))


@formula
def lorentz_force(start: int, layout: Layout, lorentz: Lorentz, d: int, k: int) -> float:
    """On face k across direction d: from the difference of φ between the face's two ends."""
    corner, i, n = raw(layout.scratch[CORNERS]), k - start, layout.stride[1 - d]
    return lorentz.drive * raw(lorentz.coupling[d])[k] * (corner[i + n] - corner[i])
