"""The extremes of a state: what limits the time step, and what ends a run."""

import math
from typing import NamedTuple

from simulator.kernels.bands import greatest_over_bands
from simulator.kernels.lanes import (
    ZERO,
    Lanes,
    Places,
    at,
    each,
    formula,
    greater,
    lanes,
    larger,
    largest,
    root,
)
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import cell_depth, divergence, weighted_sum
from simulator.solver.state import Layer, Layers, State, centred_velocity, find_velocities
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


@greatest_over_bands
def _depths(
    start: int, stop: int, layout: Layout, layer: Layer, eta: Array, discharge: Array
) -> tuple[float, float, float]:
    """A layer's greatest change of depth, its lack of the mean depth, and its rate of thinning."""
    height = loss = thinning = ZERO
    for k in lanes(start, stop):
        change = weighted_sum(layer.depth.sides, eta, k)
        h = at(layer.depth.rest, k) + change
        height = larger(height, change)
        loss = larger(loss, greater(0.0, layer.mean_depth - h))
        thinning = larger(thinning, greater(0.0, divergence(layout, discharge, k)) / h)
    return largest(height), largest(loss), largest(thinning)


@formula
def _wave_speed(layers: Layers, buoyancies: tuple[float, ...], eta: Array, k: Places) -> Lanes:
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
        return root(total)
    return root(total / 2 + root(abs(total**2 / 4 - product * per_mobility)))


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
        find_velocities(start, stop, layout, layer, eta, discharge[index], index)
    per_dx, per_dy = layout.per_length
    wave = frequency = flow = shear = ZERO
    for k in lanes(start, stop):
        along = across = weights = u_sum = v_sum = squares = ZERO
        for index in each(len(layers)):
            u, v = centred_velocity(layout, index, k)
            along, across = greater(along, abs(u)), greater(across, abs(v))
            weight = _yielding(layers[index], buoyancies) / cell_depth(layers[index].depth, eta, k)
            weights, squares = weights + weight, squares + weight * (u**2 + v**2)
            u_sum, v_sum = u_sum + weight * u, v_sum + weight * v
        shear = larger(shear, squares - (u_sum**2 + v_sum**2) / weights)
        c = _wave_speed(layers, buoyancies, eta, k)
        wave = larger(wave, c)
        frequency = larger(frequency, c * wavenumber + along * per_dx + across * per_dy)
        flow = larger(flow, along**2 + across**2)
    return largest(wave), largest(frequency), math.sqrt(largest(flow)), largest(shear)
