"""The current that a metal's own motion induces, and the force on it.

    J = −∇χ + u × b e_z,    ∇·(hJ) = 0,    F = K·J × b e_z

K is the layer's `induction`. χ adds to the potential that the cell's current sets up.
"""

from collections.abc import Mapping

import numpy as np

from simulator.elliptic.problem import EllipticSolver, Problem
from simulator.kernels.calculus import depth_of
from simulator.kernels.mesh import X, Y
from simulator.solver.history import History
from simulator.solver.potential import relative_depth
from simulator.solver.state import State
from simulator.solver.terms.term import SlowLoss
from simulator.support.arrays import Array


class Induction(SlowLoss):
    name = "induction"

    def __init__(self, state: State, elliptic: EllipticSolver, tolerance: float) -> None:
        super().__init__(state)
        self._elliptic, self._tolerance = elliptic, tolerance
        model, mesh = state.model, state.mesh
        self.potentials = {
            i: History(mesh) for i, each in enumerate(model.layers) if each.induction
        }
        fields = [mesh.field(model.field_at(*mesh.grid.points(d)), d) for d in (X, Y)]
        self._field = np.array(fields) * mesh.layout.open

    def find_force(self, time: float) -> Array:
        state, calculus, force = self.state, self.state.calculus, np.zeros_like(self.force)
        for index, history in self.potentials.items():
            layer, chi = state.layers[index], history.extend(time)
            depth = relative_depth(layer)
            share = calculus.on_faces(depth_of(depth, state.eta))
            flow = state.discharge[index] / (layer.mean_depth * share)
            motive = self._field * calculus.turned(flow)
            b = -calculus.outflow(share * motive)
            source = b, float(b.sum()), float(b @ b), self._tolerance
            self._elliptic.solve(Problem("induced potential", depth, state.eta, *source), chi)
            current = motive - calculus.gradient(chi)
            force[index] = (
                state.model.layers[index].induction * self._field * calculus.turned(current)
            )
        return force

    def potential(self, layer: int) -> Array | float:
        """In the scale that the current sets. Without a current there is none."""
        model = self.state.model
        if layer not in self.potentials or not model.lorentz:
            return 0.0
        scale = model.layers[layer].induction * model.layers[layer].depth / model.lorentz
        return scale * self.state.mesh.cells(self.potentials[layer].fields[0])

    def longest_step(self) -> float:
        rate = max(layer.induction / layer.density for layer in self.state.model.layers)
        return self.most_loss / (rate * float(np.abs(self._field).max()) ** 2 + 1e-300)

    def checkpoint(self) -> dict[str, Array]:
        arrays = super().checkpoint()
        for index, history in self.potentials.items():
            arrays |= history.checkpoint(f"induced_{index}")
        return arrays

    def restore(self, checkpoint: Mapping[str, Array]) -> None:
        super().restore(checkpoint)
        for index, history in self.potentials.items():
            history.restore(f"induced_{index}", checkpoint)
