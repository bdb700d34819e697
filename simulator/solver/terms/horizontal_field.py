"""The horizontal field's force is found in the grid cells, and then taken to the faces.

`cell/terms/horizontal_field.py` has its equations. The field is carried up through the layers, and
changes across each metal.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simulator.cell.layers import BATH, METAL
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.kernels import scratch
from simulator.kernels.arguments import Field, Heights, LayerVectors, Vector
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import Index, Lanes, at, formula, lanes, where
from simulator.kernels.mesh import Layout, X, Y
from simulator.kernels.stencils import aperture, cell_depth, centred, face_depth, per_pair, step
from simulator.solver.history import Blend, blend
from simulator.solver.potential import FINEST_TOLERANCE, Potential
from simulator.solver.stage import Stage
from simulator.solver.state import Layer, Layers, State, Steps
from simulator.solver.stepping import MOST_LORENTZ_PHASE
from simulator.solver.term import SolverTerm
from simulator.support.arrays import Array


class Fixed(NamedTuple):
    permeability: float
    floor_field: Vector
    """Both components of B₋ are in the grid cells."""
    cathode_density: float | Field
    balanced: float
    """The force on this uniform current is a pressure, and is left out so that rest is exact."""


class HorizontalForce(SolverTerm[HorizontalField]):
    def prepare(self) -> None:
        state, mesh, mu = self.state, self.state.mesh, self.term.permeability
        field = mesh.field(self.term.at(mesh.grid.outline, *mesh.grid.points()))
        if state.model.has_base_flow:
            along, across = self._current_as_designed()
            field -= mu / 2 * np.array([across, -along])
        cathode = self.potential.current.circuit.cathode_density
        fixed = Fixed(float(mu), field, cathode, float(not state.model.has_base_flow))
        self._push = _push.bind(mesh, state.layers, fixed)

    def add_tendency(self, stage: Stage, tendency: Array) -> None:
        potentials, down = stage.lorentz.potentials, stage.bath_current
        self._push(self.state.eta, potentials, down, stage.current**2, tendency)

    def longest_step(self) -> float:
        """The field stiffens every wave by up to about Λ, through an extrapolated potential."""
        model = self.state.model
        softness = sum(1 / buoyancy for buoyancy in model.buoyancies)
        stiffness = self.term.permeability * model.most_current**2 * softness / 2
        return MOST_LORENTZ_PHASE / math.sqrt(1 + stiffness)

    def budget(self, stage: Stage, energies: dict[str, float]) -> dict[str, float]:
        return {"lorentz_power": self.work(stage)}

    def _current_as_designed(self) -> Array:
        """Return K⁰ in the grid cells."""
        model, mesh = self.state.model, self.state.mesh
        flat = State(replace(model, anodes=model.electrodes.as_designed().anodes), mesh)
        potential = Potential(flat, self.potential.elliptic, 100 * FINEST_TOLERANCE)
        potential.solve(flat.eta, 0.0, potential.latest())
        stage = Stage(0.0, potential, potential.force(0.0), flat.eta)
        return flat.calculus.centred(stage.metal_currents[METAL])


@formula
def _rows(layout: Layout, first: int) -> tuple[Array, Array]:
    return layout.scratch[first + X], layout.scratch[first + Y]


@formula
def _along_slope(layout: Layout, z: Array | float, k: Index) -> Lanes:
    """Return K·∇z in grid cell k."""
    total = 0.0
    for d in range(2):
        (s, per_s), current = step(layout, d), layout.scratch[scratch.CURRENT + d]
        low = aperture(layout.shares, d, k) * current[k] * (at(z, k) - at(z, k - s))
        high = aperture(layout.shares, d, k + s) * current[k + s] * (at(z, k + s) - at(z, k))
        total += (low + high) * per_pair(layout.shares, d, k) * per_s
    return total


@formula
def _find_current(layout: Layout, metal: Layer, eta: Array, potential: Blend) -> None:
    """Put K = −(h/h̄)∇φ on the faces."""
    start, stop = layout.band
    n, phi = layout.stride[Y], layout.scratch[scratch.WEIGHT]
    blend(start - 2 * n, stop + n, potential, phi)
    for d in range(2):
        s, per_s = step(layout, d)
        for k in lanes(start - n, stop + n):
            h = face_depth(layout, metal.depth, eta, d, k)
            current = h * (phi[k - s] - phi[k]) * (per_s / metal.mean_depth)
            layout.scratch[scratch.CURRENT + d, k] = where(layout.open[d, k], current)


@formula
def _in_metal(
    layout: Layout, metal: Layer, fixed: Fixed, eta: Array, down: Array, side: int
) -> None:
    """Find the force, the vertical force's pressure and weight, and the field above the metal."""
    start, stop = layout.band
    (bx, by), (fx, fy) = _rows(layout, scratch.FIELD), _rows(layout, scratch.FORCE)
    mu, (on_x, on_y) = fixed.permeability, _rows(layout, scratch.CURRENT)
    for k in lanes(start - layout.stride[Y], stop):
        h, kx, ky = (
            cell_depth(metal.depth, eta, k),
            centred(layout, X, on_x, k),
            centred(layout, Y, on_y, k),
        )
        per_h = 1 / h
        inner = _along_slope(layout, eta[side], k) * per_h - down[k]
        outer = -_along_slope(layout, metal.depth.rest, k) * per_h - at(fixed.cathode_density, k)
        low, high = (inner, outer) if side else (outer, inner)
        mean, moment = (low + high) * 0.5, mu * (low + 2 * high) * (1 / 6)
        fx[k], fy[k] = moment * kx - mean * by[k], moment * ky + mean * bx[k]
        p0, p1 = kx * by[k] - ky * bx[k], -mu * (kx**2 + ky**2)
        pressure = -(p0 * 0.5 + p1 * (1 / 6)) if side else p0 * 0.5 + p1 * (1 / 3)
        layout.scratch[scratch.PRESSURE, k] = h * pressure
        layout.scratch[scratch.WEIGHT, k] = p0 + p1 * 0.5
        bx[k], by[k] = bx[k] + mu * ky, by[k] - mu * kx


@formula
def _felt(steps: Steps | None, h: Lanes, d: int, k: Index) -> Lanes:
    """Return how much of its force a flow along d feels. Beside a channel it acts on less depth."""
    return 1.0 if steps is None else 1 - steps.shortfall[d, k] / h


@formula
def _in_bath(layout: Layout, bath: Layer, eta: Array, down: Array) -> None:
    start, stop = layout.band
    (bx, by), (fx, fy) = _rows(layout, scratch.FIELD), _rows(layout, scratch.FORCE)
    for k in lanes(start - layout.stride[Y], stop):
        h = cell_depth(bath.depth, eta, k)
        fx[k] = down[k] * by[k] * _felt(bath.steps, h, X, k)
        fy[k] = -down[k] * bx[k] * _felt(bath.steps, h, Y, k)
        layout.scratch[scratch.PRESSURE, k] = layout.scratch[scratch.WEIGHT, k] = 0.0


@Kernel
def _push(
    layout: Layout,
    layers: Layers,
    fixed: Fixed,
    eta: Heights,
    potentials: tuple[Blend, ...],
    down: Field,
    strength: float,
    tendency: LayerVectors,
) -> None:
    start, stop = layout.band
    pressure, weight = layout.scratch[scratch.PRESSURE], layout.scratch[scratch.WEIGHT]
    bx, by = _rows(layout, scratch.FIELD)
    for k in lanes(start - layout.stride[Y], stop):
        bx[k], by[k] = fixed.floor_field[X, k], fixed.floor_field[Y, k]
    for index in range(len(layers)):
        layer, rest = layers[index], layers[index].depth.rest
        if index == BATH:
            _in_bath(layout, layer, eta, down)
        else:
            _find_current(layout, layer, eta, potentials[index // 2])
            _in_metal(layout, layer, fixed, eta, down, index // 2)
        for d in range(2):
            (s, per_s), force = step(layout, d), layout.scratch[scratch.FORCE + d]
            other, turn = fixed.floor_field[1 - d], (2 * d - 1) * fixed.balanced
            for k in lanes(start, stop):
                mean = (force[k - s] + force[k] + turn * (other[k - s] + other[k])) * 0.5
                floor = (weight[k - s] + weight[k]) * 0.5 * (at(rest, k - s) - at(rest, k))
                total = face_depth(layout, layer.depth, eta, d, k) * mean
                total += (pressure[k] - pressure[k - s] + floor) * per_s
                tendency[index, d, k] += where(layout.open[d, k], strength / layer.density * total)
