"""The terms of the energy budget, summed as the scheme conserves them.

E = ⟨(h₊|u₊|² + r h₋|u₋|²)/(2G) + η²/2⟩
dE/dt = β⟨b h₊u₊·(e_z×∇φ)⟩ − friction − drag − the loss in bores
"""

from simulator.kernels.bands import summed_over_bands
from simulator.kernels.compiling import raw
from simulator.kernels.mesh import Layout, X, Y
from simulator.solver.lorentz import Lorentz, find_corners, lorentz_force
from simulator.solver.state import METAL, Layers, State, find_velocities, velocity
from simulator.solver.transport import speed
from simulator.support.arrays import Array


def energy_budget(state: State, lorentz: Lorentz, gravity: float) -> dict[str, float]:
    mesh = state.mesh
    sums = _sums(mesh, state.layers, state.eta, state.discharge, lorentz)
    metal, bath, squares, power, friction, drag = sums
    scale = 1 / (gravity * mesh.grid.cells)
    return {
        "kinetic_metal": 0.5 * scale * metal,
        "kinetic_bath": 0.5 * scale * bath,
        "potential_energy": 0.5 * squares / mesh.grid.cells,
        "lorentz_power": scale * power,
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
    lorentz: Lorentz,
) -> tuple[float, float, float, float, float, float]:
    eta = raw(interface)
    metal = bath = squares = power = friction = drag = 0.0
    for k in range(start, stop):
        squares += eta[k] ** 2

    find_corners(start, stop, layout, lorentz)
    origin = find_velocities(start, stop, layout, layers, interface, discharge)
    for index, layer in enumerate(layers):
        for d in (X, Y):
            s, n = layout.stride[d], layout.stride[1 - d]
            q = raw(discharge[index, d])
            u, v = velocity(layout, index, d), velocity(layout, index, 1 - d)
            motion = 0.0
            for k in range(start, stop):
                motion += layer.density * q[k] * u[k - origin]
            friction += layer.friction * motion
            if index == METAL:
                metal += motion
                for k in range(start, stop):
                    power += q[k] * lorentz_force(start, layout, lorentz, d, k)
            else:
                bath += motion
            if layer.drag > 0:
                for i in range(start - origin, stop - origin):
                    drag += layer.density * layer.drag * speed(u, v, i, s, n) * u[i] ** 2
    return metal, bath, squares, power, friction, drag
