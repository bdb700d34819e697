"""The slip between the layers, over the limit past which the equations are not hyperbolic.

Let the interfaces move in the ratio z, with Σ G z² = 1, and give each layer the weight
w = ρ·(its change of depth)²/h. Waves in a direction n stay real while the variance of the layers'
u·n, with those weights and times Σw, is below 1 for every z. Two layers have one z, and the limit
|u₊ − u₋|² < G(h₊ + h₋/r).
"""

import numpy as np

from simulator.solver.state import State
from simulator.support.arrays import Array

RATIOS = 33
"""Of three layers' two interfaces. They find the greatest value within 0.1%."""


def greatest_shear(state: State) -> tuple[float, tuple[float, float]]:
    """The value, and the centre of the cell that has it."""
    grid, model = state.mesh.grid, state.model
    inertia = state.mesh.cells(np.array([[each.density] for each in model.layers]) / state.depths())
    inertia = inertia.reshape(len(inertia), -1)
    flow = np.array(list(state.centred_velocities().values())).reshape(len(inertia), 2, -1)
    squeezes = _squeezes(state)
    # No z gives more than the weights' greatest values do, so most cells need no closer look.
    bound = _variance(squeezes.max(axis=0)[:, None] * inertia, flow)
    first = [int(bound.argmax())]
    least = _variance(squeezes[..., None] * inertia[:, first], flow[..., first]).max()
    cells = np.union1d(np.flatnonzero(bound > least), first)
    shear = _variance(squeezes[..., None] * inertia[:, cells], flow[..., cells]).max(axis=0)
    j, i = divmod(int(cells[shear.argmax()]), grid.nx)
    return float(shear.max()), (float(grid.x[i]), float(grid.y[j]))


def _squeezes(state: State) -> Array:
    """Each layer's squared change of depth, for each z. Opposite motions are the worst."""
    buoyancies = np.array(state.model.buoyancies)
    angles = np.linspace(0, np.pi / 2, RATIOS if len(buoyancies) > 1 else 1)
    heights = np.column_stack([np.cos(angles), -np.sin(angles)])[:, : len(buoyancies)]
    sides = np.array([layer.depth.sides for layer in state.layers])
    return (heights / np.sqrt(buoyancies) @ sides.T) ** 2


def _variance(weights: Array, flow: Array) -> Array:
    """Times Σw, in the worst direction. `weights` is over (…, layer, cell)."""
    weights = weights[..., None, :]
    mean = (weights * flow).sum(axis=-3, keepdims=True) / weights.sum(axis=-3, keepdims=True)
    u, v = np.moveaxis(np.sqrt(weights) * (flow - mean), -2, 0)
    xx, yy, xy = ((a * b).sum(axis=-2) for a, b in ((u, u), (v, v), (u, v)))
    return (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)
