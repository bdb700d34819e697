"""Where a base flow is supercritical, two terms give its hydraulic jumps a width and a loss.

Eddy viscosity holds short waves still, and a flow with G² > 1 then sucks them up at a rate of about
(G² − 1)c²/ν, however short they are. So there gravity acts on η + δ, and both layers are slowed:

    δ = ℓμ w·∇η − ℓ²∇·(μ∇η),    ∂t q = … − μ²(c/ℓ)q,    μ ≈ max(G² − 1, 0)

w is the flow's direction. δ carries a disturbance downstream to the jump, and makes waves shorter
than ℓ subcritical. The loss of head lets a step choke the flow, as a weir does. ℓ does not shrink
with the grid, so figures near a jump converge.
"""

import math
from typing import NamedTuple

from simulator.cell.layers import METAL
from simulator.kernels import scratch
from simulator.kernels.arguments import Field, Heights, LayerVectors, Vector
from simulator.kernels.bands import Kernel, MaximumKernel
from simulator.kernels.lanes import (
    ZERO,
    Index,
    Lanes,
    fast_max,
    formula,
    lanes,
    max_abs,
    reduce_max,
    sqrt,
    where,
)
from simulator.kernels.mesh import Layout, X, Y
from simulator.kernels.stencils import cell_depth, centred, face_depth, step
from simulator.solver.state import Layers, State, Steps
from simulator.support.arrays import Array

WIDTH = 0.5
"""ℓ is this share of the least length that shallow water resolves. At half of it a tall
jump has false steady states."""
ONSET, ROUNDING = 0.95, 0.1
"""μ sets in smoothly from this G², so that Newton's method meets no kink."""
NEAR = 0.8
"""A flow that has less than this G² at the start of a step stays below the onset within it."""
HEAD = scratch.SPARE[0]


class Excess(NamedTuple):
    mu: Field
    direction: Vector
    loss: Field
    """This is μ²c."""


class Jumps:
    def __init__(self, state: State) -> None:
        mesh, self._state = state.mesh, state
        self._width, buoyancy = WIDTH * state.model.least_length, float(state.model.buoyancies[0])
        constants = state.layers, buoyancy, Excess(mesh.zeros(), mesh.zeros(2), mesh.zeros())
        self._find_excess = _find_excess.bind(mesh, *constants)
        self._push = _push.bind(mesh, *constants, self._width)
        self._froude = math.inf

    def add_tendency(self, tendency: Array) -> None:
        if self._froude > NEAR:
            self._find_excess(self._state.eta, self._state.discharge)
            self._push(self._state.eta, self._state.discharge, tendency)

    def fastest_rate(self, wave_speed: float) -> float:
        """Return what the terms add to the fastest rate, in the step that is to come."""
        state, k = self._state, 2 * math.hypot(*self._state.mesh.layout.per_length)
        self._froude, stiffness = self._find_excess(state.eta, state.discharge)
        reach = self._width * k
        loss = math.sqrt(stiffness * max(self._froude - ONSET, 0) ** 3) / self._width
        return k * (math.sqrt(wave_speed**2 + stiffness * reach * (1 + reach)) - wave_speed) + loss


@formula
def _per_cube(steps: Steps | None, h: Lanes, d: int, k: Index) -> Lanes:
    """Return the mean of 1/h³ that a flow along d meets in a grid cell whose mean depth is h."""
    return 1 / (h * h * h) if steps is None else steps.per_square[d, k] ** 2 / steps.per_depth[d, k]


@MaximumKernel
def _find_excess(
    layout: Layout,
    layers: Layers,
    buoyancy: float,
    excess: Excess,
    eta: Heights,
    discharge: LayerVectors,
) -> tuple[float, float]:
    """Find μ, w and the loss in the grid cells, and return the greatest G² and μc²."""
    greatest = stiffness = ZERO
    for k in lanes(*layout.band):
        froude = along = across = slowness = ZERO
        for index, layer in enumerate(layers):
            q, h = discharge[index], cell_depth(layer.depth, eta, k)
            x, y = centred(layout, X, q[X], k), centred(layout, Y, q[Y], k)
            inertia = layer.density / buoyancy
            own = inertia * (
                x**2 * _per_cube(layer.steps, h, X, k) + y**2 * _per_cube(layer.steps, h, Y, k)
            )
            weight = own / sqrt(x**2 + y**2 + 1e-100)
            froude, along, across = froude + own, along + weight * x, across + weight * y
            slowness += inertia / h
        over, per_froude = fast_max(froude - ONSET, 0.0), 1 / fast_max(froude, ONSET / 2)
        excess.mu[k] = over**2 / (over + ROUNDING)
        excess.direction[X, k], excess.direction[Y, k] = along * per_froude, across * per_froude
        excess.loss[k] = excess.mu[k] ** 2 / sqrt(slowness)
        greatest, stiffness = max_abs(greatest, froude), max_abs(stiffness, excess.mu[k] / slowness)
    return reduce_max(greatest), reduce_max(stiffness)


@Kernel
def _push(
    layout: Layout,
    layers: Layers,
    buoyancy: float,
    excess: Excess,
    width: float,
    eta: Heights,
    discharge: LayerVectors,
    tendency: LayerVectors,
) -> None:
    (start, stop), head, mu, z = layout.band, layout.scratch[HEAD], excess.mu, eta[0]
    for k in lanes(start - layout.stride[Y], stop):
        delta = ZERO
        for d in range(2):
            s, per_s = step(layout, d)
            low = where(layout.open[d, k], (mu[k - s] + mu[k]) * (z[k] - z[k - s]))
            high = where(layout.open[d, k + s], (mu[k] + mu[k + s]) * (z[k + s] - z[k]))
            reach = width * per_s
            delta += reach * (excess.direction[d, k] * (low + high) / 4 - reach * (high - low) / 2)
        head[k] = buoyancy * delta
    for d in range(2):
        s, per_s = step(layout, d)
        for k in lanes(start, stop):
            h = face_depth(layout, layers[METAL].depth, eta, d, k)
            tendency[METAL, d, k] += where(layout.open[d, k], h * (head[k - s] - head[k]) * per_s)
            rate = (excess.loss[k - s] + excess.loss[k]) * (0.5 / width)
            for index in range(len(layers)):
                tendency[index, d, k] -= rate * discharge[index, d, k]
