"""Linear friction adds −γq to ∂t q.

A pass of its own over the fields would be slow, so `transport.accelerate` sums its formula.
"""

from simulator.cell.terms.friction import Friction
from simulator.kernels.lanes import Index, Lanes, formula
from simulator.solver.extremes import Extremes
from simulator.solver.stage import Stage
from simulator.solver.state import Layer
from simulator.solver.term import SolverTerm
from simulator.support.arrays import Array


@formula
def friction(layer: Layer, discharge: Array, d: int, k: Index) -> Lanes:
    return layer.friction * discharge[d, k]


class LinearFriction(SolverTerm[Friction]):
    def decay_rate(self, layer: int, extremes: Extremes) -> float:
        return self.term.coefficients[layer]

    def budget(self, stage: Stage, energies: dict[str, float]) -> dict[str, float]:
        layers = zip(self.state.model.names, self.term.coefficients, strict=True)
        return {"friction_loss": sum(2 * rate * energies[f"kinetic_{n}"] for n, rate in layers)}
