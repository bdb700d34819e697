"""A state's fields, or a mode's, are read at any positions and named as in a run file."""

import numpy as np

from simulator.support.arrays import Array, ComplexArray
from validation.linear.elements.equations import Fields, Surface
from validation.linear.elements.hierarchy import State
from validation.linear.elements.mapping import Mapping, coordinates
from validation.linear.elements.setting import Setting
from validation.linear.elements.splines import Vector

CELLS = 128
"""By default a state's fields are given on this many grid cells per length scale."""


class Reading:
    """A reading gives a state over (y, x). A point outside the outline is read at the wall."""

    def __init__(self, state: State, x: Array, y: Array) -> None:
        self._model, self._space = state.problem.model, state.problem.space
        outline = self._model.outline
        self._positions = coordinates(outline, np.ravel(x), np.ravel(y)[:, None])
        self.mapping = Mapping(outline, *self._positions)
        self.setting = Setting(self._model, state.problem.setting.electrodes, self.mapping)
        self.steady = self.fields(state.x)
        worn = self.fields(state.burn_in.x).eta if state.burn_in else None
        self.depths: tuple[Surface, Surface] = self.setting.depths(self.steady.eta, worn)
        self.rise = self.steady.eta.height - (worn.height if worn else 0.0)
        """The metal has come this far towards the anodes, less what they have worn."""

    def fields(self, x: Vector) -> Fields:
        space, at = self._space, self._positions
        return Fields(self.mapping, lambda term: space.values_at(x, term, *at), space.is_mixed)

    def of_state(self) -> dict[str, Array]:
        eta, potential = self.steady.eta.height, self.steady.potential
        metal, bath = (depth.height for depth in self.depths)
        current = [-metal / self._model.metal.depth * slope for slope in potential.slope]
        return {
            "eta": eta,
            "potential": potential.height,
            **self._velocities(self.steady),
            "floor": eta - metal,
            "lid": eta + bath,
            "current_x": current[0],
            "current_y": current[1],
        }

    def of_mode(self, vector: ComplexArray) -> dict[str, ComplexArray]:
        mode = self.fields(vector)
        eta, flow, steady = mode.eta.height, self._velocities(mode), self._velocities(self.steady)
        for name, depth, deepening in zip(self._model.names, self.depths, (eta, -eta), strict=True):
            for key in (f"u_{name}", f"v_{name}"):
                flow[key] = flow[key] - steady[key] * deepening / depth.height
        return {"eta": eta, "potential": mode.potential.height, **flow}

    def _velocities(self, fields: Fields) -> dict[str, Array]:
        layers = zip(self._model.names, fields.flows, self.depths, strict=True)
        return {
            f"{component}_{name}": discharge / depth.height
            for name, flow, depth in layers
            for component, discharge in zip("uv", flow.vector, strict=True)
        }


def on_grid(state: State, cells: tuple[int, int] | None = None) -> dict[str, Array]:
    """Return a state's fields at the centres of equal grid cells, and NaN outside the outline."""
    problem, outline = state.problem, state.problem.model.outline
    counts = cells or [round(CELLS * side) for side in outline.size]
    x, y = ((np.arange(n) + 0.5) / n * side for n, side in zip(counts, outline.size, strict=True))
    fields = Reading(state, x, y).of_state()
    fields["potential"] -= problem.integral(problem.fields(state.x).potential.height)
    inside = outline.distance(x, y[:, None]) <= 0
    return {name: np.where(inside, values, np.nan) for name, values in fields.items()}
