"""Mass and momentum of both layers, in centred fluxes that conserve energy.

With q = h·u, and the pressure less its hydrostatic part in a small wave, p = P + (G − δ)η:

    ∂t η = −∇·q₊
    ∂t q = −∇·(q u) ∓ (h/h̄)∇η − h∇p/ρ − γq − C|u|u + h·(Lorentz force, in the metal)

η and p are in cells; q and u are on the faces that they cross. In each loop `s` steps along the
component and `n` steps across it.
"""

import math

from simulator.kernels.bands import over_bands
from simulator.kernels.compiling import formula, raw
from simulator.kernels.mesh import Layout, X, Y
from simulator.solver.lorentz import Lorentz, find_corners, lorentz_force
from simulator.solver.state import (
    METAL,
    Layer,
    Layers,
    divergence,
    face_depth,
    find_velocities,
    velocity,
)
from simulator.support.arrays import Array


@formula
def speed(along: Array, across: Array, k: int, s: int, n: int) -> float:
    """|u| on face k. The other component is the mean of its four nearest faces."""
    other = 0.25 * (across[k] + across[k - s] + across[k + n] + across[k + n - s])
    return math.sqrt(along[k] ** 2 + other**2)


@formula
def pressure_force(layer: Layer, eta: Array, p: Array, k: int, s: int, per_length: float) -> float:
    """−h∇p/ρ on face k."""
    return face_depth(layer, eta[k - s], eta[k]) * (p[k - s] - p[k]) * (per_length / layer.density)


@over_bands
def accelerate(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    interface: Array,
    discharge: Array,
    advected: Array,
    pressure: Array,
    lorentz: Lorentz,
    keep: float,
    eta_change: Array,
    discharge_change: Array,
) -> None:
    """change ← keep·change + the time derivative, with the pressure as last known."""
    eta, p = raw(interface), raw(pressure)
    qx, qy, rise = raw(discharge[METAL, X]), raw(discharge[METAL, Y]), raw(eta_change)
    for k in range(start, stop):
        rise[k] = keep * rise[k] - divergence(layout, qx, qy, k)

    find_corners(start, stop, layout, lorentz)
    origin = find_velocities(start, stop, layout, layers, interface, advected)
    for index, layer in enumerate(layers):
        for d in (X, Y):
            s, n = layout.stride[d], layout.stride[1 - d]
            per_s, per_n = layout.per_length[d], layout.per_length[1 - d]
            q, cross = raw(discharge[index, d]), raw(discharge[index, 1 - d])
            u, v = velocity(layout, index, d), velocity(layout, index, 1 - d)
            change, is_open = raw(discharge_change[index, d]), raw(layout.open[d])
            gravity = layer.side / layer.mean_depth * per_s

            for k in range(start, stop):
                i = k - origin
                ahead = (q[k] + q[k + s]) * (u[i] + u[i + s])
                behind = (q[k] + q[k - s]) * (u[i] + u[i - s])
                left = (cross[k + n] + cross[k + n - s]) * (u[i] + u[i + n])
                right = (cross[k] + cross[k - s]) * (u[i] + u[i - n])
                advection = (ahead - behind) * (0.25 * per_s) + (left - right) * (0.25 * per_n)

                force = gravity * (eta[k - s] - eta[k]) + per_s / layer.density * (p[k - s] - p[k])
                if index == METAL:
                    force += lorentz_force(start, layout, lorentz, d, k)
                h = face_depth(layer, eta[k - s], eta[k])
                total = keep * change[k] + h * force - advection - layer.friction * q[k]
                change[k] = total if is_open[k] else 0.0

            if layer.drag > 0:
                for k in range(start, stop):
                    change[k] -= layer.drag * speed(u, v, k - origin, s, n) * u[k - origin]


@over_bands
def advance(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    interface: Array,
    correction: Array,
    pressure: Array,
    duration: float,
    eta_change: Array,
    discharge_change: Array,
    next_eta: Array,
    discharge: Array,
) -> None:
    """Correct the pressure and the change, then move the state by duration·change."""
    eta, rise, new_eta = raw(interface), raw(eta_change), raw(next_eta)
    p, dp = raw(pressure), raw(correction)
    for k in range(start, stop):
        p[k] += dp[k]
        new_eta[k] = eta[k] + duration * rise[k]

    for index, layer in enumerate(layers):
        for d, s in enumerate(layout.stride):
            q, change = raw(discharge[index, d]), raw(discharge_change[index, d])
            is_open = raw(layout.open[d])
            for k in range(start, stop):
                total = change[k] + pressure_force(layer, eta, dp, k, s, layout.per_length[d])
                change[k] = total if is_open[k] else 0.0
                q[k] += duration * change[k]
