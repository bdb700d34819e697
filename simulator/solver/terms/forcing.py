"""A forcing adds sources to the equations, with which a manufactured solution becomes exact."""

from simulator.cell.terms.forcing import Forcing
from simulator.solver.stage import Stage
from simulator.solver.term import SolverTerm
from simulator.support.arrays import Array


class Sources(SolverTerm[Forcing]):
    def prepare(self) -> None:
        self.potential.sources.append(self._in_metal)

    def add_tendency(self, stage: Stage, tendency: Array) -> None:
        state = self.state
        for suffix, rise in zip(state.model.suffixes, state.eta_tendency, strict=True):
            rise += self._source(f"eta{suffix}", None, stage.time)
        for name, (layer, d) in state.velocity_names.items():
            tendency[layer, d] += self._source(name, d, stage.time) * state.mesh.layout.open[d]

    def _in_metal(self, metal: int, time: float) -> Array:
        return -self._source(f"potential{self.state.model.suffixes[metal]}", None, time)

    def _source(self, name: str, faces: int | None, time: float) -> Array:
        mesh = self.state.mesh
        return mesh.field(self.term.source(name, *mesh.grid.points(faces), time), faces)
