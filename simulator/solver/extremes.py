"""The extremes of a state: what limits the time step, and what ends a run."""

import math
from typing import NamedTuple

import numpy as np

from simulator.kernels.bands import greatest_over_bands
from simulator.kernels.compiling import formula
from simulator.kernels.mesh import Layout, X, Y
from simulator.kernels.stencils import at, cell_depth, divergence, weighted_sum
from simulator.solver.state import Layer, Layers, State, find_centred_velocities, velocity
from simulator.support.arrays import Array


class Extremes(NamedTuple):
    """Each is the greatest over the cell, and NaN if a value that it depends on is."""

    wave_speed: float
    frequency: float
    """Of the shortest wave on the grid, carried by the fastest layer."""
    flow_speed: float
    shear: float
    """The squared slip over its limit. With three layers, a bound that is up to twice that."""
    height: float
    """How far a layer's depth is from that at rest."""
    thinning_rate: float
    """−∂t h/h."""
    least_depths: tuple[float, ...]
    """Of each layer, and at most its mean depth."""


def find_extremes(state: State, buoyancies: tuple[float, ...], wavenumber: float) -> Extremes:
    """`wavenumber` is the shortest wave's frequency over the speed of long ones."""
    mesh, layers, eta, discharge = state.mesh, state.layers, state.eta, state.discharge
    speeds = _speeds(mesh, layers, buoyancies, wavenumber, eta, discharge)
    height, rate, least = 0.0, 0.0, []
    for index, layer in enumerate(layers):
        change, loss, thinning = _depths(mesh, layer, eta, discharge[index])
        height, rate = max(change, height), max(thinning, rate)
        least.append(layer.mean_depth - loss)
    wave, frequency, flow, shear = speeds
    return Extremes(wave, frequency, flow, shear, height, rate, tuple(least))


@formula
def greater(a: np.int64, b: float) -> np.int64:
    """The greater of a (as bits) and |b|, as bits.

    Magnitudes order as their bits do, with NaN above all. LLVM vectorises a maximum of integers,
    but one of floats only if it may assume that there is no NaN.
    """
    return max(a, np.float64(abs(b)).view(np.int64))


@formula
def value_of(bits: np.int64) -> np.float64:
    return np.int64(bits).view(np.float64)


@formula
def _positive_part(value: float) -> float:
    return 0.5 * (value + abs(value))


@greatest_over_bands
def _depths(
    start: int, stop: int, layout: Layout, layer: Layer, eta: Array, discharge: Array
) -> tuple[float, float, float]:
    """A layer's greatest change of depth, its lack of the mean depth, and its rate of thinning."""
    height = loss = thinning = np.int64(0)
    for k in range(start, stop):
        change = weighted_sum(layer.depth.sides, eta, k)
        h = at(layer.depth.rest, k) + change
        height = greater(height, change)
        loss = greater(loss, _positive_part(layer.mean_depth - h))
        thinning = greater(thinning, _positive_part(divergence(layout, discharge, k)) / h)
    return value_of(height), value_of(loss), value_of(thinning)


@formula
def _wave_speed(layers: Layers, buoyancies: tuple[float, ...], eta: Array, k: int) -> float:
    """Of the fastest long wave. The modes' c² have this sum and, if there are two, this product."""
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
        return math.sqrt(total)
    return math.sqrt(total / 2 + math.sqrt(abs(total**2 / 4 - product * per_mobility)))


@formula
def _yielding(layer: Layer, buoyancies: tuple[float, ...]) -> float:
    """Times u²/h: how much of its interfaces' stiffness a layer's flow takes away."""
    total = 0.0
    for i in range(len(buoyancies)):
        total += layer.density * layer.depth.sides[i] ** 2 / buoyancies[i]
    return total


@greatest_over_bands
def _speeds(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    buoyancies: tuple[float, ...],
    wavenumber: float,
    eta: Array,
    discharge: Array,
) -> tuple[float, float, float, float]:
    # At the centres, so that a mirrored run takes the same steps.
    for index, layer in enumerate(layers):
        find_centred_velocities(start, stop, layout, layer, eta, discharge[index], index)
    per_dx, per_dy = layout.per_length
    wave = frequency = flow = shear = np.int64(0)
    for k in range(start, stop):
        along = across = weights = u_sum = v_sum = squares = 0.0
        for index in range(len(layers)):
            u, v = velocity(layout, index, X)[k - start], velocity(layout, index, Y)[k - start]
            along, across = max(abs(u), along), max(abs(v), across)
            weight = _yielding(layers[index], buoyancies) / cell_depth(layers[index].depth, eta, k)
            weights, squares = weights + weight, squares + weight * (u**2 + v**2)
            u_sum, v_sum = u_sum + weight * u, v_sum + weight * v
        shear = greater(shear, squares - (u_sum**2 + v_sum**2) / weights)
        c = _wave_speed(layers, buoyancies, eta, k)
        wave = greater(wave, c)
        frequency = greater(frequency, c * wavenumber + along * per_dx + across * per_dy)
        flow = greater(flow, along**2 + across**2)
    return value_of(wave), value_of(frequency), math.sqrt(value_of(flow)), value_of(shear)
