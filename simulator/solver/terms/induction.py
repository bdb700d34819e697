"""A metal's own motion induces a current, on which the vertical field acts.

    J = −∇χ + u × b e_z,    ∇·(hJ) = 0,    F = K·J × b e_z

χ adds to the potential that the cell's current sets up.
"""

import numpy as np

from simulator.cell.terms.induction import Induction
from simulator.elliptic.problem import Problem
from simulator.kernels.mesh import X, Y
from simulator.solver.history import History
from simulator.solver.term import SlowLoss
from simulator.support.arrays import Array


class InducedForce(SlowLoss[Induction]):
    def prepare(self) -> None:
        super().prepare()
        model, mesh = self.state.model, self.state.mesh
        self.potentials = {i: History(mesh) for i, k in enumerate(self.term.coefficients) if k}
        self.checkpointed |= {f"induced_{i}": each for i, each in self.potentials.items()}
        fields = [mesh.field(model.field_at(*mesh.grid.points(d)), d) for d in (X, Y)]
        self._field = np.array(fields) * mesh.layout.open

    def find_force(self, time: float) -> Array:
        state, calculus, force = self.state, self.state.calculus, np.zeros_like(self.force)
        square = state.model.field_factor(state.model.current_at(time)) ** 2
        for index, history in self.potentials.items():
            layer, chi = state.layers[index], history.extend(time)
            depth = self.potential.depths[index // 2]
            share = calculus.face_depths(depth, state.eta)
            flow = state.discharge[index] / (layer.mean_depth * share)
            motive = self._field * calculus.turned(flow)
            b = -calculus.outflow(share * motive)
            source = b, float(b.sum()), float(b @ b), self.potential.tolerance
            problem = Problem("induced potential", depth, state.eta, *source)
            self.potential.elliptic.solve(problem, chi)
            current = motive - calculus.gradient(chi)
            strength = square * self.term.coefficients[index]
            force[index] = strength * self._field * calculus.turned(current)
        return force

    def own_potential(self, layer: int) -> Array | float:
        """Return χ in the potential's scale, which a cell without current does not have."""
        model = self.state.model
        if layer not in self.potentials or not model.lorentz:
            return 0.0
        scale = self.term.coefficients[layer] * model.layers[layer].depth / model.lorentz
        return scale * self.state.mesh.cells(self.potentials[layer].fields[0])

    def longest_step(self) -> float:
        model = self.state.model
        rate = max(np.divide(self.term.coefficients, [each.density for each in self.state.layers]))
        field = np.abs(self._field).max() * model.field_factor(model.most_current)
        return float(self.most_loss / (rate * field**2 + 1e-300))
