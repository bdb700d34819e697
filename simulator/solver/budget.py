"""The energy budget is summed as the scheme conserves it.

E = ⟨Σ ρh|u|² + Σ G_k η_k²⟩/(2G)
dE/dt = the Lorentz power − the terms' losses − the loss in bores
"""

from simulator.cell.layers import BATH
from simulator.kernels.arguments import Heights, Vector
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import ZERO, lanes, reduce_sum
from simulator.kernels.mesh import Layout, X, Y
from simulator.kernels.stencils import aperture
from simulator.solver.lorentz import Lorentz, find_potential_steps, lorentz_force
from simulator.solver.stage import Stage
from simulator.solver.state import Layer, find_velocities, velocity
from simulator.solver.term import SolverTerm


def energy_budget(stage: Stage, terms: list[SolverTerm]) -> dict[str, float]:
    """Return the budget's series as sums over the grid cells, and times G."""
    state, model = stage.state, stage.state.model
    squares = (state.calculus.volume * state.eta**2).sum(axis=1)
    # Every run file has these series, whatever its terms.
    budget = dict.fromkeys(["lorentz_power", "friction_loss", "drag_loss"], 0.0)
    budget["potential_energy"] = float(squares @ model.buoyancies) / 2
    for index, (name, layer) in enumerate(zip(model.names, state.layers, strict=True)):
        potential = stage.lorentz.potentials[index // 2]
        force = stage.lorentz._replace(potentials=(potential,))
        motion, power = _sums(state.mesh, layer, state.eta, state.discharge[index], force)
        budget[f"kinetic_{name}"] = layer.density * motion / 2
        budget["lorentz_power"] += layer.density * power * (index != BATH)
    for term in terms:
        for name, value in term.budget(stage, budget).items():
            budget[name] = budget.get(name, 0.0) + value
    return budget


@Kernel
def _sums(
    layout: Layout, layer: Layer, eta: Heights, discharge: Vector, lorentz: Lorentz
) -> tuple[float, float]:
    """Return the sums of q·u, and of q times the Lorentz force that a metal would feel."""
    motion = power = ZERO
    find_velocities(layout, layer, eta, discharge, 0)
    find_potential_steps(layout, lorentz.potentials[0])
    for d in (X, Y):
        u, _ = velocity(layout, 0, d)
        for k in lanes(*layout.band):
            flow = aperture(layout.shares, d, k) * discharge[d, k]
            motion += flow * u[k]
            power += flow * lorentz_force(layout, lorentz, layer, d, k)
    return reduce_sum(motion), reduce_sum(power)
