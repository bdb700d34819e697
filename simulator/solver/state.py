"""The unknowns, and the constants that tell the two layers apart."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simulator.cell.model import Model
from simulator.kernels.bands import over_bands
from simulator.kernels.compiling import formula, inner, raw
from simulator.kernels.mesh import Layout, Mesh, X, Y
from simulator.support.arrays import Array

METAL, BATH = 0, 1
VELOCITIES = {
    "u_metal": (METAL, X),
    "v_metal": (METAL, Y),
    "u_bath": (BATH, X),
    "v_bath": (BATH, Y),
}


class Layer(NamedTuple):
    mean_depth: float
    side: float
    """+1 for the layer that a rising interface deepens, −1 for the other."""
    density: float
    friction: float
    drag: float


Layers = tuple[Layer, Layer]


def layers_of(model: Model) -> Layers:
    metal = (1 / model.depth_ratio, 1, 1, model.metal.linear, model.metal.drag)
    bath = (1, -1, model.density_ratio, model.bath.linear, model.bath.drag)
    return Layer(*map(float, metal)), Layer(*map(float, bath))


@formula
def depth(layer: Layer, eta: float) -> float:
    return layer.mean_depth + layer.side * eta


@formula
def face_depth(layer: Layer, eta_behind: float, eta_ahead: float) -> float:
    return depth(layer, 0.5 * (eta_behind + eta_ahead))


@formula
def divergence(layout: Layout, across_x: Array, across_y: Array, k: int) -> float:
    """In cell k, of a vector on the faces."""
    along_x = (across_x[k + 1] - across_x[k]) * layout.per_length[X]
    return along_x + (across_y[k + layout.stride[Y]] - across_y[k]) * layout.per_length[Y]


class State:
    """η in cells, and discharge[layer, direction] = h·u on the faces across that direction."""

    def __init__(self, mesh: Mesh, layers: Layers) -> None:
        self.mesh = mesh
        self.layers = layers
        self.eta = mesh.zeros()
        self.discharge = mesh.zeros(2, 2)
        self.eta_change = mesh.zeros()
        self.discharge_change = mesh.zeros(2, 2)
        """The Runge–Kutta scheme's running sums of time derivatives. Free between steps."""
        self.next_eta = mesh.zeros()

    def advected(self) -> Array:
        """The momentum that the discharges carry with them."""
        return self.discharge

    def set_velocities(self, velocities: Mapping[str, Array]) -> None:
        """From values on the faces or in the cells. The flow through the walls is dropped."""
        mesh = self.mesh
        for name, values in velocities.items():
            index, d = VELOCITIES[name]
            layer, discharge = self.layers[index], self.discharge[index, d]
            if np.shape(values) == (mesh.grid.ny, mesh.grid.nx):
                mesh.cells(discharge)[:] = values
                discharge[:] = 0.5 * (discharge + mesh.behind(discharge, d))
            else:
                mesh.view(discharge, d)[:] = values
            level = 0.5 * (self.eta + mesh.behind(self.eta, d))
            discharge *= mesh.layout.open[d] * (layer.mean_depth + layer.side * level)

    def centred_velocities(self) -> dict[str, Array]:
        """Views, good until the next step."""
        _centre(self.mesh, self.layers, self.eta, self.discharge, self.discharge_change)
        return {name: self.mesh.cells(self.discharge_change[at]) for name, at in VELOCITIES.items()}


@inner
def find_velocities(
    start: int, stop: int, layout: Layout, layers: Layers, interface: Array, discharge: Array
) -> int:
    """Put u = q/h into the scratch, for a band and a row on either side. Returns its origin there.

    Dividing again costs less than fetching velocities from memory.
    """
    eta, n = raw(interface), layout.stride[Y]
    origin = start - n
    for index, layer in enumerate(layers):
        for d, s in enumerate(layout.stride):
            q, u = raw(discharge[index, d]), velocity(layout, index, d)
            for k in range(origin, stop + n):
                u[k - origin] = q[k] / face_depth(layer, eta[k - s], eta[k])
    return origin


@formula
def velocity(layout: Layout, layer: int, direction: int) -> Array:
    """What `find_velocities` found. Face k's is at k − origin."""
    return raw(layout.scratch[2 * layer + direction])


@over_bands
def _centre(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    interface: Array,
    discharge: Array,
    result: Array,
) -> None:
    origin = find_velocities(start, stop, layout, layers, interface, discharge)
    for index in range(len(layers)):
        for d, s in enumerate(layout.stride):
            u, centred = velocity(layout, index, d), raw(result[index, d])
            for k in range(start, stop):
                centred[k] = 0.5 * (u[k - origin] + u[k - origin + s])
