"""Mass and momentum of every layer.

With q = h·u, and p the lid's pressure less its hydrostatic part in a small wave:

    ∂t η = ∓∇·q,  of the metal below or above the interface
    ∂t q = −∇·(q u) − h∇(gravity·η + p/ρ) − γq − C|u|u + h·(Lorentz force, in a metal)

η and p are in cells; q and u are on the faces that they cross. `pressure` has one row that all
layers share or, with dispersion, a row for each.
"""

from simulator.kernels.bands import over_bands
from simulator.kernels.compiling import formula, raw
from simulator.kernels.mesh import Layout, X, Y
from simulator.kernels.stencils import divergence, face_depth, speed, step, weighted_sum
from simulator.solver.advection import Corners, advection, prepare_advection
from simulator.solver.lorentz import Lorentz, find_potential, find_rises, lorentz_force
from simulator.solver.state import Layer, Layers, find_velocities, velocity
from simulator.support.arrays import Array


@formula
def pressure_force(layer: Layer, eta: Array, p: Array, k: int, s: int, per_length: float) -> float:
    """−h∇p/ρ on face k."""
    return face_depth(layer.depth, eta, k, s) * (p[k - s] - p[k]) * (per_length / layer.density)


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
        flow, p = discharge[index], raw(pressure[index % len(pressure)])
        metal, is_metal = index // 2, index % 2 == 0
        if is_metal:
            rise, side = raw(eta_change[metal]), layer.depth.sides[metal]
            for k in range(start, stop):
                rise[k] = keep * rise[k] - side * divergence(layout, flow, k)
            find_potential(start, stop, layout, lorentz.potentials[metal])
        origin = find_velocities(start, stop, layout, layer, eta, flow, 0)
        prepare_advection(start, stop, layout, corners, flow)

        for d in (X, Y):
            s, per_s = step(layout, d)
            q, change, is_open = raw(flow[d]), raw(discharge_change[index, d]), raw(layout.open[d])
            if is_metal:
                find_rises(start, stop, layout, d)
            for k in range(start, stop):
                drop = weighted_sum(layer.gravity, eta, k - s) - weighted_sum(layer.gravity, eta, k)
                force = (drop + (p[k - s] - p[k]) * (1 / layer.density)) * per_s
                if is_metal:
                    force += lorentz_force(start, layout, lorentz, layer, d, k)
                h = face_depth(layer.depth, eta, k, s)
                carried = advection(layout, corners, flow, h, d, k, k - origin)
                total = keep * change[k] + h * force - carried - layer.friction * q[k]
                change[k] = total if is_open[k] else 0.0
            if layer.drag > 0:
                u, v = velocity(layout, 0, d), velocity(layout, 0, 1 - d)
                for k in range(start, stop):
                    i = k - origin
                    change[k] -= layer.drag * speed(layout, d, u, v, k, i) * u[i]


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
    for row in range(len(pressure)):
        p, dp = raw(pressure[row]), raw(correction[row])
        for k in range(start, stop):
            p[k] += dp[k]
    for interface in range(len(eta)):
        old, rise, new = raw(eta[interface]), raw(eta_change[interface]), raw(next_eta[interface])
        for k in range(start, stop):
            new[k] = old[k] + duration * rise[k]
    for index, layer in enumerate(layers):
        dp = raw(correction[index % len(correction)])
        for d in (X, Y):
            s, per_s = step(layout, d)
            q, change = raw(discharge[index, d]), raw(discharge_change[index, d])
            is_open = raw(layout.open[d])
            for k in range(start, stop):
                total = change[k] + pressure_force(layer, eta, dp, k, s, per_s)
                change[k] = total if is_open[k] else 0.0
                q[k] += duration * change[k]
