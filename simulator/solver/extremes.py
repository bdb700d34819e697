"""The extremes of a state: what limits the time step, and what ends or taints a run."""

import math
from typing import NamedTuple

import numpy as np

from simulator.kernels.bands import greatest_over_bands
from simulator.kernels.compiling import formula, raw
from simulator.kernels.mesh import Layout, X, Y
from simulator.solver.state import (
    BATH,
    METAL,
    Layers,
    State,
    depth,
    divergence,
    find_velocities,
    velocity,
)
from simulator.support.arrays import Array


class Extremes(NamedTuple):
    """Each is the greatest over the cell, and NaN if a value that it depends on is."""

    crest: float
    trough: float
    """−η."""
    wave_speed: float
    frequency: float
    """Of the shortest wave on the grid, carried by the faster layer."""
    flow_speed: float
    thinning_rate: float
    """−∂t h/h, of either layer."""
    shear: float
    """|u₊ − u₋|² over G(h₊ + h₋/r). Past 1 the equations are not hyperbolic."""

    @property
    def height(self) -> float:
        return max(self.crest, self.trough)


def find_extremes(state: State, gravity: float) -> Extremes:
    return Extremes(*_extremes(state.mesh, state.layers, gravity, state.eta, state.discharge))


def shear_place(state: State) -> tuple[float, float]:
    """The centre of the cell where the shear is nearest its limit, or farthest past it."""
    grid, eta, u = state.mesh.grid, state.mesh.cells(state.eta), state.centred_velocities()
    slip = (u["u_metal"] - u["u_bath"]) ** 2 + (u["v_metal"] - u["v_bath"]) ** 2
    limit = sum((layer.mean_depth + layer.side * eta) / layer.density for layer in state.layers)
    j, i = np.unravel_index(np.argmax(slip / limit), eta.shape)
    return float(grid.x[i]), float(grid.y[j])


@formula
def _greater(a: np.int64, b: float) -> np.int64:
    """The greater of a (as bits) and |b|, as bits.

    Magnitudes order as their bits do, with NaN above all. LLVM vectorises a maximum of integers,
    but one of floats only if it may assume that there is no NaN.
    """
    return max(a, np.float64(abs(b)).view(np.int64))


@formula
def _value(bits: np.int64) -> np.float64:
    return np.int64(bits).view(np.float64)


@greatest_over_bands
def _extremes(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    gravity: float,
    interface: Array,
    discharge: Array,
) -> tuple[float, float, float, float, float, float, float]:
    eta, n, (metal, bath) = raw(interface), layout.stride[Y], layers
    qx, qy = raw(discharge[METAL, X]), raw(discharge[METAL, Y])
    origin = find_velocities(start, stop, layout, layers, interface, discharge)
    u_metal, v_metal = velocity(layout, METAL, X), velocity(layout, METAL, Y)
    u_bath, v_bath = velocity(layout, BATH, X), velocity(layout, BATH, Y)
    per_dx, per_dy = layout.per_length
    wavenumber = 2 * math.sqrt(per_dx**2 + per_dy**2)
    crest = trough = wave = frequency = flow = thinning = shear = np.int64(0)
    for k in range(start, stop):
        crest = _greater(crest, 0.5 * (eta[k] + abs(eta[k])))
        trough = _greater(trough, 0.5 * (eta[k] - abs(eta[k])))

        h_metal, h_bath = depth(metal, eta[k]), depth(bath, eta[k])
        per_inertia = 1 / (bath.density * h_metal + h_bath)
        c = math.sqrt(gravity * h_metal * h_bath * per_inertia)
        wave = _greater(wave, c)
        # At the centre, so that a mirrored run takes the same steps.
        i = k - origin
        u_below, u_above = 0.5 * (u_metal[i] + u_metal[i + 1]), 0.5 * (u_bath[i] + u_bath[i + 1])
        v_below, v_above = 0.5 * (v_metal[i] + v_metal[i + n]), 0.5 * (v_bath[i] + v_bath[i + n])
        shear = _greater(shear, ((u_below - u_above) ** 2 + (v_below - v_above) ** 2) * per_inertia)

        u, v = max(abs(u_below), abs(u_above)), max(abs(v_below), abs(v_above))
        frequency = _greater(frequency, c * wavenumber + u * per_dx + v * per_dy)
        flow = _greater(flow, u**2 + v**2)
        fall = divergence(layout, qx, qy, k)
        thinning = _greater(thinning, fall / (h_metal if fall > 0 else h_bath))
    return (
        _value(crest),
        _value(trough),
        _value(wave),
        _value(frequency),
        math.sqrt(_value(flow)),
        _value(thinning),
        bath.density / gravity * _value(shear),
    )
