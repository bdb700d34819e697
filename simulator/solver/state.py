"""A state holds the unknowns, and the constants that tell the layers apart."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simulator.cell.layers import METAL
from simulator.cell.model import Model
from simulator.cell.terms.drag import Drag
from simulator.cell.terms.friction import Friction
from simulator.kernels import scratch
from simulator.kernels.arguments import Heights, LayerVectors, Vector
from simulator.kernels.bands import Kernel
from simulator.kernels.calculus import Calculus, depth_of
from simulator.kernels.grid import Grid
from simulator.kernels.lanes import Index, Lanes, formula, lanes
from simulator.kernels.mesh import Layout, Mesh, X, Y
from simulator.kernels.stencils import Depth, centred, face_depth
from simulator.support.arrays import Array


class Steps(NamedTuple):
    """These tell how steps in the lid hinder a flow along each direction; see `anodes.py`."""

    variance: Vector
    skew: Vector
    shortfall: Vector
    """The current passes where the bath is shallower than its mean across the flow, by this."""
    per_depth: Vector
    """This is 1/H."""
    per_square: Vector
    """This is −∂(1/H)/∂h, which times q² is the mean of u²."""


class Layer(NamedTuple):
    depth: Depth
    mean_depth: float
    gravity: tuple[float, ...]
    """Each interface's slope slows the layer by this much, beside what the lid's pressure does."""
    density: float
    friction: float
    drag: float | None
    steps: Steps | None


Layers = tuple[Layer, ...]


class SteadyFlow(NamedTuple):
    """A steady flow's fields lie over (y, x)."""

    eta: Array
    discharge: Array
    """The discharge lies over (layer, direction, y, x), on each grid cell's low faces."""
    worn: Array
    """The anodes have burnt in to this interface."""

    @classmethod
    def at_rest(cls, grid: Grid) -> "SteadyFlow":
        flat = np.zeros((grid.ny, grid.nx))
        return cls(flat, np.zeros((2, 2, *flat.shape)), flat)


class State:
    """`eta[interface]` is in the grid cells, and `discharge[layer, direction]` on their faces."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh, self.calculus = model, mesh, Calculus(mesh)
        is_stepped = model.anodes.has_channels or model.anodes.changes
        self.faces = mesh.zeros(len(model.layers), 2) if is_stepped else None
        """Under a lid with steps, this holds each layer's depth on the faces."""
        self.layers = _layers(model, mesh, self.faces)
        self.velocity_names = {
            f"{component}_{name}": (index, d)
            for index, name in enumerate(model.names)
            for d, component in enumerate("uv")
        }
        count = len(self.layers)
        self.eta, self.next_eta, self.eta_tendency = mesh.zeros(3, count - 1)
        self.discharge, self.discharge_tendency = mesh.zeros(2, count, 2)
        """The tendencies are the Runge–Kutta scheme's running sums, and free between steps."""

    def depths(self) -> Array:
        """Return each layer's depth in the grid cells."""
        return np.array([depth_of(layer.depth, self.eta) for layer in self.layers])

    def face_depths(self) -> Array:
        return self.calculus.on_faces(self.depths()) if self.faces is None else self.faces

    def velocities(self) -> Array:
        """Return each layer's velocity on the faces."""
        return self.discharge / self.face_depths()

    def add_velocities(self, velocities: Mapping[str, Array]) -> None:
        """Add velocities given on the faces or in the grid cells, less any through the walls."""
        mesh, depths = self.mesh, self.face_depths()
        for name, values in velocities.items():
            index, d = self.velocity_names[name]
            if np.shape(values) == (mesh.grid.ny, mesh.grid.nx):
                velocity = self.calculus.on_faces(mesh.field(values))[d]
            else:
                velocity = mesh.field(values, d)
            self.discharge[index, d] += depths[index, d] * velocity * mesh.layout.open[d]

    def centred_velocities(self) -> dict[str, Array]:
        """Return views of the velocities in the grid cells, which hold until the next step."""
        result = self.discharge_tendency
        _centre(self.mesh, self.layers, self.eta, self.discharge, result)
        return {name: self.mesh.cells(result[at]) for name, at in self.velocity_names.items()}


def _layers(model: Model, mesh: Mesh, faces: Array | None) -> Layers:
    count = len(model.layers)
    sides = np.eye(count, count - 1) - np.eye(count, count - 1, k=-1)
    # The pressure is taken less its hydrostatic part in a small wave, so that it then vanishes.
    mobility = np.cumsum([layer.mobility for layer in model.layers])
    heads = (np.triu(np.ones_like(sides)) - mobility[:-1] / mobility[-1]) * model.buoyancies
    return tuple(
        Layer(
            Depth(
                _depth_at_rest(model, mesh, index),
                tuple(sides[index].tolist()),
                None if faces is None else faces[index],
            ),
            float(layer.depth),
            tuple((heads[index] / layer.density).tolist()),
            float(layer.density),
            float(model.per_layer(Friction)[index]),
            float(model.per_layer(Drag)[index]) if model.term(Drag) else None,
            None if faces is None else _no_steps(mesh, faces[index], layer.depth),
        )
        for index, layer in enumerate(model.layers)
    )


def _no_steps(mesh: Mesh, faces: Array, depth: float) -> Steps:
    steps = Steps(*mesh.zeros(5, 2))
    faces[:], steps.per_depth[:], steps.per_square[:] = depth, 1 / depth, 1 / depth**2
    return steps


def _depth_at_rest(model: Model, mesh: Mesh, index: int) -> float | Array:
    """Return a layer's depth over the floor. `AnodeGrid` fills in the bath's."""
    mean = float(model.layers[index].depth)
    if not model.has_base_flow:
        return mean
    floor = mesh.field(model.electrodes.floor(*mesh.grid.points())) * mesh.layout.wet
    return mean - floor * (index == METAL)


@formula
def thinness(steps: Steps | None, h: Lanes, k: Index) -> Lanes:
    """Return the mean of 1/h over a grid cell whose mean depth is h."""
    return 1 / h if steps is None else steps.per_depth[X, k] * steps.per_depth[Y, k] * h


@formula
def find_velocities(layout: Layout, layer: Layer, eta: Array, discharge: Array, slot: int) -> None:
    """Put a layer's u = q/h into the scratch, for a band and a row on either side.

    Dividing again costs less than fetching velocities from memory, and one division serves both.
    """
    start, stop = layout.band
    n, (u, v) = layout.stride[Y], velocity(layout, slot, X)
    for k in lanes(start - n, stop + n):
        h_x = face_depth(layout, layer.depth, eta, X, k)
        h_y = face_depth(layout, layer.depth, eta, Y, k)
        per_both = 1 / (h_x * h_y)
        u[k], v[k] = discharge[X, k] * h_y * per_both, discharge[Y, k] * h_x * per_both


@formula
def velocity(layout: Layout, slot: int, d: int) -> tuple[Array, Array]:
    """Return what `find_velocities` found: the component along d, and then the other."""
    row = scratch.VELOCITIES + 2 * slot
    return layout.scratch[row + d], layout.scratch[row + 1 - d]


@formula
def centred_velocity(layout: Layout, slot: int, k: Index) -> tuple[Lanes, Lanes]:
    u, v = velocity(layout, slot, X)
    return centred(layout, X, u, k), centred(layout, Y, v, k)


@Kernel
def _centre(
    layout: Layout, layers: Layers, eta: Heights, discharge: LayerVectors, result: LayerVectors
) -> None:
    for index, layer in enumerate(layers):
        find_velocities(layout, layer, eta, discharge[index], 0)
        for k in lanes(*layout.band):
            result[index, X, k], result[index, Y, k] = centred_velocity(layout, 0, k)
