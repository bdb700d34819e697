"""Mass and momentum of every layer.

With q = h·u, and p the lid's pressure less its hydrostatic part in a small wave:

    ∂t η = ∓∇·q,  of the metal below or above the interface
    ∂t q = −∇·(q u) − h∇(gravity·η + p/ρ) − γq − C|u|u + h·(Lorentz force, in a metal)

η and p are in cells; q and u are on the faces that they cross. `pressure` has one row that all
layers share or, with dispersion, a row for each.
"""

from simulator.kernels.bands import over_bands
from simulator.kernels.compiling import formula
from simulator.kernels.lanes import Lanes, Places, lanes, where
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
    for index, layer in enumerate(layers):
        q, change, p = discharge[index], discharge_change[index], pressure[index % len(pressure)]
        metal, is_metal = index // 2, index % 2 == 0
        find_velocities(start, stop, layout, layer, eta, q, 0)
        prepare_advection(start, stop, layout, corners, q)
        if is_metal:
            find_rises(start, stop, layout, lorentz.potentials[metal])
            rise, side = eta_change[metal], layer.depth.sides[metal]
            for k in lanes(start, stop):
                rise[k] = keep * rise[k] - side * divergence(layout, q, k)

        for k in lanes(start, stop):
            for d in (X, Y):
                s, per_s = step(layout, d)
                force = (_head(layer, eta, p, k - s) - _head(layer, eta, p, k)) * per_s
                if is_metal:
                    force += lorentz_force(layout, lorentz, layer, d, k)
                h = face_depth(layer.depth, eta, k, s)
                carried = advection(layout, corners, q, h, d, k)
                total = keep * change[d, k] + h * force - carried - layer.friction * q[d, k]
                change[d, k] = where(layout.open[d, k], total)

        if layer.drag > 0:
            for d in (X, Y):
                u, v = velocity(layout, 0, d)
                for k in lanes(start, stop):
                    change[d, k] -= layer.drag * speed(layout, d, u, v, k) * u[k]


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
        for index, layer in enumerate(layers):
            dp = correction[min(index, len(correction) - 1)]
            for d in (X, Y):
                push = pressure_force(layout, layer, eta, dp, d, k)
                change = where(layout.open[d, k], discharge_change[index, d, k] + push)
                discharge_change[index, d, k] = change
                discharge[index, d, k] += duration * change
    for row in range(len(pressure)):
        for k in lanes(start, stop):
            pressure[row, k] += correction[row, k]
