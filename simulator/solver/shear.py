"""Past a limit on the slip between the layers, the equations lose hyperbolicity (Kelvin–Helmholtz).

Let the interfaces move in the ratio z, with Σ G z² = 1, and give each layer the weight
w = ρ·(its change of depth)²/h. Waves in a direction n stay real while the variance of the layers'
u·n, with those weights and times Σw, is below 1 for every z. Two layers have one z, and the limit
|u₊ − u₋|² < G(h₊ + h₋/r).
"""

from typing import Annotated

import numpy as np

from simulator.kernels.arguments import Field, Heights, LayerVectors
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import ZERO, fast_max, lanes, sqrt
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import cell_depth
from simulator.solver.state import Layers, State, centred_velocity, find_velocities
from simulator.support.arrays import Array

RATIOS = 17
"""This many ratios of a battery's two interfaces find the greatest shear within about 0.3%."""


def greatest_shear(state: State) -> tuple[float, tuple[float, float]]:
    """Return the greatest squared slip over its limit, and the centre of its grid cell."""
    mesh, result = state.mesh, state.next_eta[0]
    _find_shear(mesh, state.layers, _squeezes(state), state.eta, state.discharge, result)
    shear = mesh.cells(result)
    j, i = divmod(int(shear.argmax()), mesh.grid.nx)
    return float(shear[j, i]), (float(mesh.grid.x[i]), float(mesh.grid.y[j]))


def _squeezes(state: State) -> Array:
    """Return each layer's squared change of depth, for each z. Opposite motions are the worst."""
    buoyancies = np.array(state.model.buoyancies)
    angles = np.linspace(0, np.pi / 2, RATIOS if len(buoyancies) > 1 else 1)
    heights = np.column_stack([np.cos(angles), -np.sin(angles)])[:, : len(buoyancies)]
    sides = np.array([layer.depth.sides for layer in state.layers])
    return (heights / np.sqrt(buoyancies) @ sides.T) ** 2


@Kernel
def _find_shear(
    layout: Layout,
    layers: Layers,
    squeezes: Annotated[Array, None, "layers"],
    eta: Heights,
    discharge: LayerVectors,
    shear: Field,
) -> None:
    """Find the variance times Σw, in the worst direction and for the worst z."""
    for index, layer in enumerate(layers):
        find_velocities(layout, layer, eta, discharge[index], index)
    for k in lanes(*layout.band):
        worst = ZERO
        for ratio in range(len(squeezes)):
            total = x = y = xx = yy = xy = ZERO
            for i, layer in enumerate(layers):
                u, v = centred_velocity(layout, i, k)
                w = squeezes[ratio, i] * layer.density / cell_depth(layer.depth, eta, k)
                total, x, y = total + w, x + w * u, y + w * v
                xx, yy, xy = xx + w * u * u, yy + w * v * v, xy + w * u * v
            xx, yy, xy = xx - x * x / total, yy - y * y / total, xy - x * y / total
            worst = fast_max(worst, (xx + yy + sqrt((xx - yy) ** 2 + 4 * xy**2)) / 2)
        shear[k] = worst
