"""The horizontal field's force is found once for each state of the anodes."""

import numpy as np

from simulator.cell.layers import BATH, METAL
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.kernels.mesh import X, Y
from simulator.solver.potential import FINEST_TOLERANCE, Potential
from simulator.solver.stage import Stage
from simulator.solver.state import State
from simulator.solver.term import Force
from simulator.support.arrays import Array


class HorizontalForce(Force[HorizontalField]):
    def prepare(self) -> None:
        super().prepare()
        self._flat = State(self.state.model, self.state.mesh)
        self._potential = Potential(self._flat, self.potential.elliptic, 100 * FINEST_TOLERANCE)
        self.set_anodes(0.0)

    def strength(self, time: float) -> float:
        return float(self.state.model.current_at(time))

    def set_anodes(self, time: float) -> None:
        flat, mesh, calculus = self._flat, self.state.mesh, self.state.calculus
        self._potential.current.set_anodes(time)
        phi = np.zeros(mesh.size)
        self._potential.solve(flat.eta, time, [phi])
        down, _, cathode = map(np.asarray, self._potential.current.circuit)
        depth, current = (
            flat.depths()[METAL],
            -calculus.gradient(phi) / flat.layers[METAL].mean_depth,
        )
        up_the_floor = -calculus.centred(current * calculus.gradient(depth)).sum(axis=0)
        (jx, jy), (bx, by) = calculus.centred(current), self._field(None)
        turned = np.array([-self._field(X)[Y], self._field(Y)[X]]) * mesh.layout.open

        self.force[BATH] = -calculus.on_faces(down) * turned
        self.force[METAL] = calculus.on_faces(up_the_floor - down - cathode) * turned / 2
        self.force[METAL] += calculus.on_faces(depth) * calculus.gradient(jx * by - jy * bx) / 2

    def budget(self, stage: Stage, energies: dict[str, float]) -> dict[str, float]:
        return {"lorentz_power": self.strength(stage.time) * self.power(self.force)}

    def _field(self, faces: int | None) -> list[Array]:
        mesh = self.state.mesh
        parts = self.term.at(mesh.grid.outline, *mesh.grid.points(faces))
        return [mesh.field(part, faces) for part in parts]
