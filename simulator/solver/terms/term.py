"""What the solver asks of a term, and the two kinds that are a force given on the faces."""

import math
from collections.abc import Mapping

import numpy as np

from simulator.kernels.bands import over_bands
from simulator.kernels.lanes import lanes
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import face_depth
from simulator.solver.history import Blend, History, evaluate
from simulator.solver.state import Layers, State
from simulator.support.arrays import Array

GAUSS_POINTS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)


class Term:
    """A part of the layers' momentum equations. Only `accelerate` must be given."""

    def __init__(self, state: State) -> None:
        self.state = state

    def accelerate(self, time: float) -> None:
        """Add the term to `state.discharge_change`. Called in every stage."""
        raise NotImplementedError

    def stiffness(self) -> float:
        """Its fastest decay, which the stages must follow as they do the shortest wave."""
        return 0.0

    def longest_step(self) -> float:
        """For any other reason."""
        return math.inf

    def set_anodes(self, time: float) -> None:
        """The anodes' conductances have changed to those of this time."""

    def begin_step(self, time: float, dt: float) -> None:
        pass

    def finish_step(self, time: float) -> None:
        """Also called on the first state."""

    def potential(self, layer: int) -> Array | float:
        """What it adds to a metal's electric potential, over (y, x)."""
        return 0.0

    def budget(self, time: float) -> dict[str, float]:
        """What it adds to the series of `budget.energy_budget`, in the same units."""
        return {}

    def checkpoint(self) -> dict[str, Array]:
        return {}

    def restore(self, checkpoint: Mapping[str, Array]) -> None:
        pass


class Force(Term):
    """A force per unit of volume, on the faces of each layer."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.force = state.mesh.zeros(len(state.layers), 2)

    def strength(self, time: float) -> float:
        return 1.0

    def accelerate(self, time: float) -> None:
        state, strength = self.state, self.strength(time)
        _push(state.mesh, state.layers, state.eta, strength, self.force, state.discharge_change)

    def power(self, force: Array) -> float:
        return float(np.vdot(self.state.calculus.aperture * self.state.discharge, force))


class SlowLoss(Force):
    """A force that takes many periods to damp a wave, and costs too much to find in every stage.

    It is found once a step. The next step holds it at its mean, foretold from the last four.
    """

    name = ""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._history = History(state.mesh, *self.force.shape[:-1])
        self.most_loss = 0.1 if state.model.dispersion else 0.05
        """The share of its speed that a layer may lose in a step. More would overshoot in the
        shortest waves, which dispersion slows."""

    def find_force(self, time: float) -> Array:
        raise NotImplementedError

    def finish_step(self, time: float) -> None:
        force = self.find_force(time)
        self._history.make_room(time)[:] = force

    def begin_step(self, time: float, dt: float) -> None:
        early, late = (self._history.forecast(time + share * dt) for share in GAUSS_POINTS)
        if early and late:
            weights = tuple((a + b) / 2 for a, b in zip(early.weights, late.weights, strict=True))
            for part in np.ndindex(self.force.shape[:-1]):
                mean = Blend(weights, tuple(field[part] for field in early.fields))
                evaluate(self.state.mesh, mean, self.force[part])
        else:
            self.force[:] = self._history.fields[0]

    def budget(self, time: float) -> dict[str, float]:
        return {f"{self.name}_loss": -self.power(self._history.fields[0])}

    def checkpoint(self) -> dict[str, Array]:
        return self._history.checkpoint(f"{self.name}_force")

    def restore(self, checkpoint: Mapping[str, Array]) -> None:
        self._history.restore(f"{self.name}_force", checkpoint)


@over_bands
def _push(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    eta: Array,
    strength: float,
    force: Array,
    discharge_change: Array,
) -> None:
    for index, layer in enumerate(layers):
        scale = strength / layer.density
        for d, s in enumerate(layout.stride):
            for k in lanes(start, stop):
                h = face_depth(layer.depth, eta, k, s)
                discharge_change[index, d, k] += scale * h * force[index, d, k]
