"""The extremes of a state limit the time step, and may end a run."""

import math
from typing import NamedTuple

from simulator.cell.layers import BATH
from simulator.kernels.arguments import Heights, LayerVectors, Vector
from simulator.kernels.bands import MaximumKernel
from simulator.kernels.lanes import (
    ZERO,
    Index,
    Lanes,
    at,
    fast_max,
    formula,
    lanes,
    max_abs,
    reduce_max,
    sqrt,
)
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import cell_depth, divergence, weighted_sum
from simulator.solver.state import Layer, Layers, State, centred_velocity, find_velocities
from simulator.support.arrays import Array


class Extremes(NamedTuple):
    """Each extreme is the greatest over the cell, and NaN if a value that it depends on is."""

    wave_speed: float
    frequency: float
    """The highest frequency is that of the shortest wave, carried by the fastest layer."""
    flow_speed: float
    shear: float
    """The shear is the squared slip over its limit, or with three layers up to twice that."""
    height: float
    """The height is how far a layer's depth is from that at rest."""
    thinning_rate: float
    """A layer thins at the rate −∂t h/h."""
    least_depths: tuple[float, ...]
    """Each layer's least depth is at most its mean depth. The bath's is the gap to an anode."""


class ExtremeFinder:
    def __init__(self, state: State, wavenumber: float, clearance: float | Array) -> None:
        """`wavenumber` is the shortest wave's frequency over the speed of long ones."""
        self._state, buoyancies = state, tuple(map(float, state.model.buoyancies))
        self._speeds = _speeds.bind(state.mesh, state.layers, buoyancies, wavenumber)
        layers = list(state.layers)
        layers[BATH] = layers[BATH]._replace(depth=layers[BATH].depth._replace(rest=clearance))
        self._depths = [_depths.bind(state.mesh, layer) for layer in layers]

    def __call__(self) -> Extremes:
        state, height, rate, least = self._state, 0.0, 0.0, []
        wave, frequency, flow, shear = self._speeds(state.eta, state.discharge)
        for index, layer in enumerate(state.layers):
            change, loss, thinning = self._depths[index](state.eta, state.discharge[index])
            height, rate = max(change, height), max(thinning, rate)
            least.append(layer.mean_depth - loss)
        return Extremes(wave, frequency, flow, shear, height, rate, tuple(least))


@MaximumKernel
def _depths(
    layout: Layout, layer: Layer, eta: Heights, discharge: Vector
) -> tuple[float, float, float]:
    """Return a layer's greatest change of depth, shortfall of depth, and rate of thinning."""
    height = loss = thinning = ZERO
    for k in lanes(*layout.band):
        change = weighted_sum(layer.depth.sides, eta, k)
        h = at(layer.depth.rest, k) + change
        height = max_abs(height, change)
        loss = max_abs(loss, fast_max(0.0, layer.mean_depth - h))
        thinning = max_abs(thinning, fast_max(0.0, divergence(layout, discharge, k)) / h)
    return reduce_max(height), reduce_max(loss), reduce_max(thinning)


@formula
def _wave_speed(layers: Layers, buoyancies: tuple[float, ...], eta: Array, k: Index) -> Lanes:
    """Return the fastest long wave's speed, from the sum and the product of the modes' c²."""
    mobility, product = 0.0, 1.0
    for index in range(len(layers)):
        own = cell_depth(layers[index].depth, eta, k) * (1 / layers[index].density)
        mobility, product = mobility + own, product * own
    total, per_mobility = 0.0, 1 / mobility
    for i in range(len(buoyancies)):
        metal = cell_depth(layers[2 * i].depth, eta, k) * (1 / layers[2 * i].density)
        total += buoyancies[i] * metal * (mobility - metal) * per_mobility
        product *= buoyancies[i]
    if len(buoyancies) == 1:
        return sqrt(total)
    return sqrt(total / 2 + sqrt(abs(total**2 / 4 - product * per_mobility)))


@formula
def _yielding(layer: Layer, buoyancies: tuple[float, ...]) -> float:
    """Return what, times u²/h, is the share of its interfaces' stiffness that a flow takes away."""
    total = 0.0
    for i in range(len(buoyancies)):
        total += layer.density * layer.depth.sides[i] ** 2 / buoyancies[i]
    return total


@MaximumKernel
def _speeds(
    layout: Layout,
    layers: Layers,
    buoyancies: tuple[float, ...],
    wavenumber: float,
    eta: Heights,
    discharge: LayerVectors,
) -> tuple[float, float, float, float]:
    # At the centres, so that a mirrored run takes the same steps.
    for index, layer in enumerate(layers):
        find_velocities(layout, layer, eta, discharge[index], index)
    per_dx, per_dy = layout.per_length
    wave = frequency = flow = shear = ZERO
    for k in lanes(*layout.band):
        along = across = weights = u_sum = v_sum = squares = ZERO
        for index in range(len(layers)):
            u, v = centred_velocity(layout, index, k)
            along, across = fast_max(along, abs(u)), fast_max(across, abs(v))
            weight = _yielding(layers[index], buoyancies) / cell_depth(layers[index].depth, eta, k)
            weights, squares = weights + weight, squares + weight * (u**2 + v**2)
            u_sum, v_sum = u_sum + weight * u, v_sum + weight * v
        shear = max_abs(shear, squares - (u_sum**2 + v_sum**2) / weights)
        c = _wave_speed(layers, buoyancies, eta, k)
        wave = max_abs(wave, c)
        frequency = max_abs(frequency, c * wavenumber + along * per_dx + across * per_dy)
        flow = max_abs(flow, along**2 + across**2)
    return reduce_max(wave), reduce_max(frequency), math.sqrt(reduce_max(flow)), reduce_max(shear)
