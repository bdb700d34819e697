"""Quadratic drag adds −C|u|u to ∂t q. Like friction, it is a formula in `transport.accelerate`."""

import numpy as np

from simulator.cell.terms.drag import Drag
from simulator.kernels.lanes import Index, Lanes, formula
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import speed
from simulator.solver.extremes import Extremes
from simulator.solver.stage import Stage
from simulator.solver.state import velocity
from simulator.solver.term import SolverTerm


@formula
def drag(layout: Layout, coefficient: float | None, d: int, k: Index) -> Lanes:
    if coefficient is None:
        return 0.0
    u, v = velocity(layout, 0, d)
    return coefficient * speed(layout, d, u, v, k) * u[k]


class QuadraticDrag(SolverTerm[Drag]):
    def decay_rate(self, layer: int, extremes: Extremes) -> float:
        return (
            2 * self.term.coefficients[layer] * extremes.flow_speed / extremes.least_depths[layer]
        )

    def budget(self, stage: Stage, energies: dict[str, float]) -> dict[str, float]:
        calculus, loss = self.state.calculus, 0.0
        for layer, coefficient, u in zip(
            self.state.layers, self.term.coefficients, stage.velocities, strict=True
        ):
            power = calculus.aperture * np.hypot(u, calculus.turned(u)) * u**2
            loss += layer.density * coefficient * float(power.sum())
        return {"drag_loss": loss}
