"""The terms of the energy budget, summed as the scheme conserves them.

E = ⟨(h₊|u₊|² + r h₋|u₋|²)/(2G) + η²/2⟩
dE/dt = β⟨b h₊u₊·(e_z×∇φ)⟩ − friction − drag − the loss in bores
"""

from simulator.arrays import Array
from simulator.numerics.bands import summed_over_bands
from simulator.numerics.compiling import raw
from simulator.numerics.mesh import Layout, X, Y
from simulator.numerics.potential import Potential
from simulator.numerics.state import METAL, Layers, State
from simulator.numerics.transport import lorentz_force, speed


def energy_budget(
    state: State, potential: Potential, gravity: float, time: float
) -> dict[str, float]:
    mesh = state.mesh
    flow = (state.eta, state.discharge, state.velocity)
    metal, bath, squares, power, friction, drag = _sums(
        mesh, state.layers, *flow, potential.coupling, potential.corners
    )
    scale = 1 / (gravity * mesh.grid.cells)
    return {
        "kinetic_metal": 0.5 * scale * metal,
        "kinetic_bath": 0.5 * scale * bath,
        "potential_energy": 0.5 * squares / mesh.grid.cells,
        "lorentz_power": scale * potential.drive(time) * power,
        "friction_loss": scale * friction,
        "drag_loss": scale * drag,
    }


@summed_over_bands
def _sums(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    interface: Array,
    discharge: Array,
    velocity: Array,
    coupling: Array,
    corner_potential: Array,
) -> tuple[float, float, float, float, float, float]:
    eta, phi = raw(interface), raw(corner_potential)
    metal = bath = squares = power = friction = drag = 0.0
    for k in range(start, stop):
        squares += eta[k] ** 2

    for index, layer in enumerate(layers):
        for d in (X, Y):
            s, n, b = layout.stride[d], layout.stride[1 - d], raw(coupling[d])
            q, u, v = raw(discharge[index, d]), raw(velocity[index, d]), raw(velocity[index, 1 - d])
            motion = 0.0
            for k in range(start, stop):
                motion += layer.density * q[k] * u[k]
            friction += layer.friction * motion
            if index == METAL:
                metal += motion
                for k in range(start, stop):
                    power += q[k] * lorentz_force(b, phi, k, n)
            else:
                bath += motion
            if layer.drag > 0:
                for k in range(start, stop):
                    drag += layer.density * layer.drag * speed(u, v, k, s, n) * u[k] ** 2
    return metal, bath, squares, power, friction, drag
