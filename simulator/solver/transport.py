"""Mass and momentum of every layer.

With q = h·u, and p the lid's pressure less its hydrostatic part in a small wave:

    ∂t η = ∓∇·q,  of the metal below or above the interface
    ∂t q = −∇·(q u) − h∇(gravity·η + p/ρ) − γq − C|u|u + h·(Lorentz force, in a metal)

η and p are in cells; q and u are on the faces that they cross. `pressure` has one row that all
layers share or, with dispersion, a row for each.
"""

from simulator.kernels.bands import over_bands
from simulator.kernels.lanes import Lanes, Places, each, formula, lanes, where
from simulator.kernels.mesh import Layout, X, Y
from simulator.kernels.stencils import divergence, face_depth, speed, step, weighted_sum
from simulator.solver.advection import Corners, advection, prepare_advection
from simulator.solver.lorentz import Lorentz, find_rises, lorentz_force
from simulator.solver.state import Layer, Layers, find_velocities, velocity
from simulator.support.arrays import Array


@formula
def pressure_force(layout: Layout, layer: Layer, eta: Array, p: Array, d: int, k: Places) -> Lanes:
    """−h∇p/ρ on face k across d."""
    s, per_s = step(layout, d)
    return face_depth(layer.depth, eta, k, s) * (p[k - s] - p[k]) * (per_s / layer.density)


@formula
def _head(layer: Layer, eta: Array, p: Array, k: Places) -> Lanes:
    return weighted_sum(layer.gravity, eta, k) + p[k] * (1 / layer.density)


@formula
def _carried(
    layout: Layout, layer: Layer, corners: Corners | None, eta: Array, q: Array, d: int, k: Places
) -> Lanes:
    """∇·(q u) + γq."""
    h = face_depth(layer.depth, eta, k, step(layout, d)[0])
    return advection(layout, corners, q, h, d, k) + layer.friction * q[d, k]


@formula
def _drag(start: int, stop: int, layout: Layout, drag: float, change: Array) -> None:
    for d in (X, Y):
        u, v = velocity(layout, 0, d)
        for k in lanes(start, stop):
            change[d, k] -= drag * speed(layout, d, u, v, k) * u[k]


@over_bands
def accelerate(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    corners: Corners | None,
    eta: Array,
    discharge: Array,
    pressure: Array,
    lorentz: Lorentz,
    keep: float,
    eta_change: Array,
    discharge_change: Array,
) -> None:
    """change ← keep·change + the time derivative, with the pressure as last known."""
    for index in each(len(layers)):
        layer, q, change = layers[index], discharge[index], discharge_change[index]
        metal, is_metal = index // 2, index % 2 == 0

        # What the layer's own flow does. One loop for all would want more registers than there are.
        find_velocities(start, stop, layout, layer, eta, q, 0)
        prepare_advection(start, stop, layout, corners, q)
        for k in lanes(start, stop):
            x = keep * change[X, k] - _carried(layout, layer, corners, eta, q, X, k)
            y = keep * change[Y, k] - _carried(layout, layer, corners, eta, q, Y, k)
            if is_metal:
                rise = -layer.depth.sides[metal] * divergence(layout, q, k)
                eta_change[metal, k] = keep * eta_change[metal, k] + rise
            change[X, k], change[Y, k] = x, y
        if layer.drag > 0:
            _drag(start, stop, layout, layer.drag, change)

        # What the slopes, the lid and the current do.
        p = pressure[min(index, len(pressure) - 1)]
        if is_metal:
            find_rises(start, stop, layout, lorentz.potentials[metal])
        for k in lanes(start, stop):
            for d in each(2):
                s, per_s = step(layout, d)
                force = (_head(layer, eta, p, k - s) - _head(layer, eta, p, k)) * per_s
                if is_metal:
                    force += lorentz_force(layout, lorentz, layer, d, k)
                total = change[d, k] + face_depth(layer.depth, eta, k, s) * force
                change[d, k] = where(layout.open[d, k], total)


@over_bands
def advance(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    eta: Array,
    correction: Array,
    pressure: Array,
    duration: float,
    eta_change: Array,
    discharge_change: Array,
    next_eta: Array,
    discharge: Array,
) -> None:
    """Correct the pressure and the change, then move the state by duration·change."""
    for k in lanes(start, stop):
        for interface in range(len(layers) - 1):
            next_eta[interface, k] = eta[interface, k] + duration * eta_change[interface, k]
        for index in each(len(layers)):
            dp = correction[min(index, len(correction) - 1)]
            for d in each(2):
                push = pressure_force(layout, layers[index], eta, dp, d, k)
                change = where(layout.open[d, k], discharge_change[index, d, k] + push)
                discharge_change[index, d, k] = change
                discharge[index, d, k] += duration * change
    for row in range(len(pressure)):
        for k in lanes(start, stop):
            pressure[row, k] += correction[row, k]
