"""The vertical field's force on a metal is (drive/h̄)·b e_z×∇φ.

Each face takes the gradient along it from its four nearest faces of the other direction. In that
form the force couples modes antisymmetrically, as the true one does.
"""

from typing import NamedTuple

import numpy as np

from simulator.cell.model import Model
from simulator.kernels import scratch
from simulator.kernels.arguments import Vector
from simulator.kernels.lanes import Index, Lanes, formula, lanes, where
from simulator.kernels.mesh import ALIGN, Layout, Mesh, X, Y
from simulator.kernels.stencils import aperture, step
from simulator.solver.history import Blend, blend
from simulator.solver.state import Layer
from simulator.support.arrays import Array


class Lorentz(NamedTuple):
    drive: float
    coupling: Vector
    """The coupling is b, with the sign and spacing that make e_z×∇ of a sum of differences."""
    potentials: tuple[Blend, ...]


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


@formula
def find_potential_steps(layout: Layout, potential: Blend) -> None:
    """Put the difference of φ over each face into the scratch, for a band and its border."""
    start, stop = layout.band
    n, phi = layout.stride[Y], layout.scratch[scratch.POTENTIAL]
    blend(start - n - ALIGN, stop + n, potential, phi)
    for k in lanes(start - n, stop + n):
        for d in (X, Y):
            difference = aperture(layout.shares, d, k) * (phi[k] - phi[k - step(layout, d)[0]])
            layout.scratch[scratch.POTENTIAL_STEPS + d, k] = where(layout.open[d, k], difference)


@formula
def lorentz_force(layout: Layout, lorentz: Lorentz, metal: Layer, d: int, k: Index) -> Lanes:
    """Return the force per unit of mass, on face k across direction d."""
    (s, _), (n, _) = step(layout, d), step(layout, 1 - d)
    steps = layout.scratch[scratch.POTENTIAL_STEPS + 1 - d]
    around = (steps[k] + steps[k - s]) + (steps[k + n] + steps[k + n - s])
    return lorentz.drive / (metal.mean_depth * metal.density) * lorentz.coupling[d, k] * around
