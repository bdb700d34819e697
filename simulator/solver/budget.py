"""The terms of the energy budget, summed as the scheme conserves them.

E = ⟨Σ ρh|u|² + Σ G_k η_k²⟩/(2G)
dE/dt = the Lorentz power − friction − drag − the other terms' losses − the loss in bores
"""

from simulator.kernels.bands import summed_over_bands
from simulator.kernels.lanes import ZERO, lanes, total
from simulator.kernels.mesh import Layout, X, Y
from simulator.kernels.stencils import aperture, speed
from simulator.solver.lorentz import Lorentz, find_rises, lorentz_force
from simulator.solver.state import Layer, State, find_velocities, velocity
from simulator.support.arrays import Array


def energy_budget(state: State, lorentz: Lorentz) -> dict[str, float]:
    """As sums over the cells, and times G."""
    squares = (state.calculus.volume * state.eta**2).sum(axis=1)
    budget = dict.fromkeys(["lorentz_power", "friction_loss", "drag_loss"], 0.0)
    budget["potential_energy"] = float(squares @ state.model.buoyancies) / 2
    for index, (name, layer) in enumerate(zip(state.model.names, state.layers, strict=True)):
        flow = layer, index, state.eta, state.discharge[index]
        motion, power, drag = (layer.density * each for each in _sums(state.mesh, *flow, lorentz))
        budget[f"kinetic_{name}"] = motion / 2
        budget["lorentz_power"] += power
        budget["friction_loss"] += layer.friction * motion
        budget["drag_loss"] += layer.drag * drag
    return budget


@summed_over_bands
def _sums(
    start: int,
    stop: int,
    layout: Layout,
    layer: Layer,
    index: int,
    eta: Array,
    discharge: Array,
    lorentz: Lorentz,
) -> tuple[float, float, float]:
    """Of q·u, q·(the Lorentz force) and |u|³."""
    motion = power = drag = ZERO
    is_metal, shares = index % 2 == 0, layout.shares
    find_velocities(start, stop, layout, layer, eta, discharge, 0)
    if is_metal:
        find_rises(start, stop, layout, lorentz.potentials[index // 2])
    for d in (X, Y):
        u, v = velocity(layout, 0, d)
        for k in lanes(start, stop):
            flow = aperture(shares, d, k) * discharge[d, k]
            motion += flow * u[k]
            if is_metal:
                power += flow * lorentz_force(layout, lorentz, layer, d, k)
            if layer.drag > 0:
                drag += aperture(shares, d, k) * speed(layout, d, u, v, k) * u[k] ** 2
    return total(motion), total(power), total(drag)
