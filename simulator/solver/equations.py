"""The right-hand side: a state, and the terms that its model asks for, chosen once."""

from collections.abc import Iterator
from dataclasses import dataclass

from simulator.cell.model import Model
from simulator.elliptic.gradients import ConjugateGradients
from simulator.elliptic.problem import EllipticSolver
from simulator.kernels.mesh import Mesh
from simulator.solver import transport
from simulator.solver.advection import find_corners
from simulator.solver.forcing import Forcing, add_forcing
from simulator.solver.lorentz import Lorentz
from simulator.solver.potential import Potential
from simulator.solver.state import State
from simulator.solver.terms.term import Term
from simulator.support.arrays import Array


@dataclass(frozen=True)
class Options:
    poisson: str = "cg"
    tolerance: float = 1e-6
    courant: float = 0.98
    threads: int | None = None


class Equations:
    def __init__(
        self, model: Model, mesh: Mesh, options: Options, forcing: Forcing | None = None
    ) -> None:
        self.state = state = State(model, mesh)
        self.elliptic = _elliptic_solver(options.poisson, mesh)
        self.potential = Potential(state, self.elliptic, options.tolerance, forcing)
        self.terms = list(_terms(state, self.elliptic, options.tolerance))
        self._corners, self._forcing = find_corners(mesh), forcing

    def accelerate(self, time: float, lorentz: Lorentz, pressure: Array, keep: float) -> None:
        """The state's changes ← keep·changes + the time derivatives, with this pressure."""
        state, mesh = self.state, self.state.mesh
        flow = state.layers, self._corners, state.eta, state.discharge, pressure
        transport.accelerate(mesh, *flow, lorentz, keep, state.eta_change, state.discharge_change)
        for term in self.terms:
            term.accelerate(time)
        if self._forcing:
            for suffix, change in zip(state.model.suffixes, state.eta_change, strict=True):
                add_forcing(self._forcing, f"eta{suffix}", mesh, None, time, change)
            for name, (layer, d) in state.velocity_names.items():
                add_forcing(self._forcing, name, mesh, d, time, state.discharge_change[layer, d])

    def keepers(self) -> list[Potential | Term]:
        """All that remembers earlier steps, and so has a part in a checkpoint."""
        return [self.potential, *self.terms]

    def set_anodes(self, time: float) -> None:
        self.potential.current.set_anodes(time)
        for term in self.terms:
            term.set_anodes(time)


def _terms(state: State, elliptic: EllipticSolver, tolerance: float) -> Iterator[Term]:
    model = state.model
    if model.horizontal:
        from simulator.solver.terms.horizontal_field import HorizontalField

        yield HorizontalField(state, elliptic)
    if any(layer.eddy_viscosity for layer in model.layers):
        from simulator.solver.terms.eddy_viscosity import EddyViscosity

        yield EddyViscosity(state)
    if any(layer.viscosity for layer in model.layers):
        from simulator.solver.terms.stokes_layers import StokesLayers

        yield StokesLayers(state)
    if any(layer.induction for layer in model.layers):
        from simulator.solver.terms.induction import Induction

        yield Induction(state, elliptic, tolerance)


def _elliptic_solver(name: str, mesh: Mesh) -> EllipticSolver:
    if name == "direct":
        from simulator.elliptic.direct import Direct  # SciPy takes long to import.

        return Direct(mesh)
    return ConjugateGradients(mesh)
