"""The vertical field's force on a metal, (drive/h̄)·b e_z×∇φ.

Each face takes the gradient along it from its four nearest faces of the other direction. In that
form the force couples modes antisymmetrically, as the true one does.
"""

from typing import NamedTuple

import numpy as np

from simulator.cell.model import Model
from simulator.kernels.compiling import formula, inner, raw
from simulator.kernels.mesh import ALIGN, Layout, Mesh, X, Y
from simulator.kernels.stencils import aperture, step
from simulator.solver.history import Blend, blend
from simulator.solver.state import Layer
from simulator.support.arrays import Array

POTENTIAL, RISES = 2, 3
"""Places in the scratch, after the velocities."""


class Lorentz(NamedTuple):
    drive: float
    coupling: Array
    """On the faces: b, with the sign and spacing that make e_z×∇ of a sum of differences."""
    potentials: tuple[Blend, ...]
    """Of each metal."""


def find_coupling(model: Model, mesh: Mesh) -> Array:
    coupling, shares = mesh.zeros(2), mesh.layout.shares
    for d, turn in ((X, -1 / mesh.grid.dy), (Y, 1 / mesh.grid.dx)):
        b = mesh.field(model.field_at(*mesh.grid.points(d)), d)
        coupling[d] = turn / 4 * b * (shares.per_four[d] if shares else 1)
    return coupling


def strongest_field(model: Model, mesh: Mesh) -> float:
    grid = mesh.grid
    fields = (model.field_at(*grid.points(d))[grid.cuts.openings[d] > 0] for d in (X, Y))
    return max(float(np.abs(b).max(initial=0)) for b in fields)


@inner
def find_potential(start: int, stop: int, layout: Layout, potential: Blend) -> None:
    """Put φ into the scratch, for a band and a row on either side."""
    origin = start - layout.stride[Y] - ALIGN
    blend(origin, stop + layout.stride[Y], potential, layout.scratch[POTENTIAL], origin)


@inner
def find_rises(start: int, stop: int, layout: Layout, d: int) -> None:
    """Then, for the force along d: the rise of φ over each cell's two faces of the other kind."""
    origin, e, n = start - layout.stride[Y] - ALIGN, 1 - d, layout.stride[1 - d]
    phi, rises = raw(layout.scratch[POTENTIAL]), raw(layout.scratch[RISES])
    is_open = raw(layout.open[e])
    for k in range(start - max(ALIGN, layout.stride[d]), stop):
        i = k - origin
        low = aperture(layout.shares, e, k) * (phi[i] - phi[i - n])
        high = aperture(layout.shares, e, k + n) * (phi[i + n] - phi[i])
        rises[i] = (low if is_open[k] else 0.0) + (high if is_open[k + n] else 0.0)


@formula
def lorentz_force(
    start: int, layout: Layout, lorentz: Lorentz, metal: Layer, d: int, k: int
) -> float:
    """Per unit of mass, on face k across direction d."""
    rises, i = raw(layout.scratch[RISES]), k - (start - layout.stride[Y] - ALIGN)
    strength = lorentz.drive / (metal.mean_depth * metal.density)
    return strength * raw(lorentz.coupling[d])[k] * (rises[i] + rises[i - step(layout, d)[0]])
