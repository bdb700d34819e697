"""The unknowns, and the constants that tell the layers apart."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simulator.cell.layers import BATH, METAL
from simulator.cell.model import Model
from simulator.kernels.bands import over_bands
from simulator.kernels.calculus import Calculus, depth_of
from simulator.kernels.grid import Grid
from simulator.kernels.lanes import Lanes, Places, formula, lanes
from simulator.kernels.mesh import Layout, Mesh, X, Y
from simulator.kernels.stencils import Depth, centred, face_depth
from simulator.support.arrays import Array


class Layer(NamedTuple):
    depth: Depth
    mean_depth: float
    gravity: tuple[float, ...]
    """Each interface's slope slows the layer by this much, beside what the lid's pressure does."""
    density: float
    friction: float
    drag: float


Layers = tuple[Layer, ...]


class SteadyFlow(NamedTuple):
    """Over (y, x)."""

    eta: Array
    discharge: Array
    """Over (layer, direction, y, x), on each cell's low faces."""
    worn: Array
    """The interface to which the anodes have burnt in."""

    @classmethod
    def at_rest(cls, grid: Grid) -> "SteadyFlow":
        flat = np.zeros((grid.ny, grid.nx))
        return cls(flat, np.zeros((2, 2, *flat.shape)), flat)


class State:
    """eta[interface] in cells, and discharge[layer, direction] = h·u on the faces across it."""

    def __init__(self, model: Model, mesh: Mesh) -> None:
        self.model, self.mesh, self.calculus = model, mesh, Calculus(mesh)
        self.layers = _layers(model, mesh)
        self.steady: SteadyFlow | None = None
        """In the mesh's layout."""
        self.velocity_names = {
            f"{component}_{name}": (index, d)
            for index, name in enumerate(model.names)
            for d, component in enumerate("uv")
        }
        count = len(self.layers)
        self.eta, self.next_eta, self.eta_change = mesh.zeros(3, count - 1)
        self.discharge, self.discharge_change = mesh.zeros(2, count, 2)
        """The changes are the Runge–Kutta scheme's running sums, and free between steps."""
        if model.has_base_flow:
            self._unworn_lid = np.array(self.layers[BATH].depth.rest)
            self._cover = mesh.field(model.electrodes.anode_coverage(*mesh.grid.points()))

    def wear_anodes(self, worn: Array) -> None:
        """Let the anodes take the shape of this interface."""
        np.add(self._unworn_lid, self._cover * worn, out=np.asarray(self.layers[BATH].depth.rest))

    def depths(self) -> Array:
        """Each layer's, in the cells."""
        return np.array([depth_of(layer.depth, self.eta) for layer in self.layers])

    def velocities(self) -> Array:
        """On the faces."""
        return self.discharge / self.calculus.on_faces(self.depths())

    def add_velocities(self, velocities: Mapping[str, Array]) -> None:
        """From values on the faces or in the cells. The flow through the walls is dropped."""
        mesh, depths = self.mesh, self.calculus.on_faces(self.depths())
        for name, values in velocities.items():
            index, d = self.velocity_names[name]
            if np.shape(values) == (mesh.grid.ny, mesh.grid.nx):
                velocity = self.calculus.on_faces(mesh.field(values))[d]
            else:
                velocity = mesh.field(values, d)
            self.discharge[index, d] += np.where(
                mesh.layout.open[d], depths[index, d] * velocity, 0
            )

    def centred_velocities(self) -> dict[str, Array]:
        """Views, good until the next step."""
        result = self.discharge_change
        _centre(self.mesh, self.layers, self.eta, self.discharge, result)
        return {name: self.mesh.cells(result[at]) for name, at in self.velocity_names.items()}


def _layers(model: Model, mesh: Mesh) -> Layers:
    count = len(model.layers)
    sides = np.eye(count, count - 1) - np.eye(count, count - 1, k=-1)
    # The pressure is taken less its hydrostatic part in a small wave, so that it then vanishes.
    mobility = np.cumsum([layer.mobility for layer in model.layers])
    heads = (np.triu(np.ones_like(sides)) - mobility[:-1] / mobility[-1]) * model.buoyancies
    return tuple(
        Layer(
            Depth(_depth_at_rest(model, mesh, index), tuple(sides[index].tolist())),
            float(layer.depth),
            tuple((heads[index] / layer.density).tolist()),
            *map(float, (layer.density, layer.friction, layer.drag)),
        )
        for index, layer in enumerate(model.layers)
    )


def _depth_at_rest(model: Model, mesh: Mesh, index: int) -> float | Array:
    mean = float(model.layers[index].depth)
    if not model.has_base_flow:
        return mean
    electrodes, places = model.electrodes, mesh.grid.points()
    depth = mean - electrodes.floor(*places) if index == METAL else electrodes.lid(*places)
    return np.where(mesh.layout.wet, mesh.field(depth), mean)


@formula
def find_velocities(
    start: int, stop: int, layout: Layout, layer: Layer, eta: Array, discharge: Array, slot: int
) -> None:
    """Put a layer's u = q/h into the scratch, for a band and a row on either side.

    Dividing again costs less than fetching velocities from memory, and one division serves both.
    """
    n, (u, v) = layout.stride[Y], velocity(layout, slot, X)
    for k in lanes(start - n, stop + n):
        h_x, h_y = face_depth(layer.depth, eta, k, 1), face_depth(layer.depth, eta, k, n)
        per_both = 1 / (h_x * h_y)
        u[k], v[k] = discharge[X, k] * h_y * per_both, discharge[Y, k] * h_x * per_both


@formula
def velocity(layout: Layout, slot: int, d: int) -> tuple[Array, Array]:
    """What `find_velocities` found: the component along d, and the other."""
    return layout.scratch[2 * slot + d], layout.scratch[2 * slot + 1 - d]


@formula
def centred_velocity(layout: Layout, slot: int, k: Places) -> tuple[Lanes, Lanes]:
    u, v = velocity(layout, slot, X)
    return centred(layout, X, u, k), centred(layout, Y, v, k)


@over_bands
def _centre(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    eta: Array,
    discharge: Array,
    result: Array,
) -> None:
    for index, layer in enumerate(layers):
        find_velocities(start, stop, layout, layer, eta, discharge[index], 0)
        for k in lanes(start, stop):
            result[index, X, k], result[index, Y, k] = centred_velocity(layout, 0, k)
