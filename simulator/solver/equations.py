"""The right-hand side is the transport of mass and momentum, and the terms that the model has."""

from dataclasses import dataclass

from simulator.cell.model import Model
from simulator.elliptic.gradients import ConjugateGradients
from simulator.elliptic.problem import EllipticSolver
from simulator.kernels.mesh import Mesh
from simulator.solver import transport
from simulator.solver.advection import find_corners
from simulator.solver.lorentz import Lorentz
from simulator.solver.potential import Potential
from simulator.solver.stage import Stage
from simulator.solver.state import State
from simulator.solver.term import SolverTerm
from simulator.solver.terms import SUPPORT
from simulator.support.arrays import Array


@dataclass(frozen=True)
class Options:
    poisson: str = "cg"
    tolerance: float = 1e-6
    courant: float = 0.98
    threads: int | None = None


class Equations:
    def __init__(self, model: Model, mesh: Mesh, options: Options) -> None:
        self.state = state = State(model, mesh)
        self.elliptic = _elliptic_solver(options.poisson, mesh)
        self.potential = Potential(state, self.elliptic, options.tolerance)
        self.terms: list[SolverTerm] = SUPPORT.load(model.terms, SolverTerm, self.potential)
        self._added = [each for each in self.terms if each.term in model.added_terms]
        corners = find_corners(mesh, has_steps=state.faces is not None)
        self._accelerate = transport.accelerate.bind(mesh, state.layers, corners)

    def accelerate(
        self, time: float, lorentz: Lorentz, pressure: Array, coefficient: float
    ) -> None:
        """Multiply the state's tendencies by the stage's coefficient, and add ∂t of the state."""
        state = self.state
        tendencies = state.eta_tendency, state.discharge_tendency
        self._accelerate(state.eta, state.discharge, pressure, lorentz, coefficient, *tendencies)
        if self._added:
            stage = Stage(time, self.potential, lorentz, pressure)
            for term in self._added:
                term.add_tendency(stage, state.discharge_tendency)


def _elliptic_solver(name: str, mesh: Mesh) -> EllipticSolver:
    if name == "direct":
        from simulator.elliptic.direct import Direct  # SciPy takes long to import.

        return Direct(mesh)
    return ConjugateGradients(mesh)
