"""The horizontal field's force on the current j, J that a flat interface would carry.

    bath:   F = −j e_z×B
    metal:  F = ½(J·∇z₀ − j − take) e_z×B + ½h∇(J × B)_z

The last term is the pressure from the vertical force. B does not act on a wave's own current,
whose own field would be as large.
"""

import numpy as np

from simulator.cell.layers import BATH, METAL
from simulator.elliptic.problem import EllipticSolver
from simulator.kernels.mesh import X, Y
from simulator.solver.potential import FINEST_TOLERANCE, Potential
from simulator.solver.state import State
from simulator.solver.terms.term import Force
from simulator.support.arrays import Array


class HorizontalField(Force):
    def __init__(self, state: State, elliptic: EllipticSolver) -> None:
        super().__init__(state)
        self._flat = State(state.model, state.mesh)
        self._potential = Potential(self._flat, elliptic, 100 * FINEST_TOLERANCE, None)
        self.set_anodes(0.0)

    def strength(self, time: float) -> float:
        return float(self.state.model.current_at(time))

    def set_anodes(self, time: float) -> None:
        flat, mesh, calculus = self._flat, self.state.mesh, self.state.calculus
        self._potential.current.set_anodes(time)
        phi = np.zeros(mesh.size)
        self._potential.solve(flat.eta, time, [phi])
        down, _, take = map(np.asarray, self._potential.current.circuit)
        depth, current = (
            flat.depths()[METAL],
            -calculus.gradient(phi) / flat.layers[METAL].mean_depth,
        )
        up_the_floor = -calculus.centred(current * calculus.gradient(depth)).sum(axis=0)
        (jx, jy), (bx, by) = calculus.centred(current), self._field(None)
        turned = np.array([-self._field(X)[Y], self._field(Y)[X]]) * mesh.layout.open

        self.force[BATH] = -calculus.on_faces(down) * turned
        self.force[METAL] = calculus.on_faces(up_the_floor - down - take) * turned / 2
        self.force[METAL] += calculus.on_faces(depth) * calculus.gradient(jx * by - jy * bx) / 2

    def budget(self, time: float) -> dict[str, float]:
        return {"lorentz_power": self.strength(time) * self.power(self.force)}

    def _field(self, faces: int | None) -> list[Array]:
        mesh = self.state.mesh
        parts = self.state.model.horizontal_at(*mesh.grid.points(faces))
        return [mesh.field(part, faces) for part in parts]
