"""The simulator's form of a term is a `SolverTerm`, or one of the kinds that follow it."""

import math
from typing import Generic, TypeVar

import numpy as np

from simulator.cell.term import Term
from simulator.cell.terms.dispersion import Dispersion
from simulator.kernels.arguments import Heights, LayerVectors
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import lanes
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import face_depth
from simulator.solver.extremes import Extremes
from simulator.solver.history import Blend, History, evaluate
from simulator.solver.potential import Potential
from simulator.solver.stage import Stage
from simulator.solver.state import Layers
from simulator.support.arrays import Array

GAUSS_POINTS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)


Declared = TypeVar("Declared", bound=Term)


class SolverTerm(Generic[Declared]):
    """A term is a part of the layers' momentum equations. Most need only `add_tendency`."""

    def __init__(self, term: Declared, potential: Potential) -> None:
        self.term, self.potential, self.state = term, potential, potential.state
        self.checkpointed: dict[str, History | Array] = {}
        """What a term remembers of earlier steps goes here, under its name in a checkpoint."""
        self.prepare()

    def prepare(self) -> None:
        """Set up whatever the term needs in every stage."""

    def add_tendency(self, stage: Stage, tendency: Array) -> None:
        """Add the term's part of ∂t(hu) to a field on the faces, over (layer, direction, k)."""

    def decay_rate(self, layer: int, extremes: Extremes) -> float:
        """Return the fastest decay in a layer, which the time step must follow."""
        return 0.0

    def longest_step(self) -> float:
        """Return any other limit on the time step."""
        return math.inf

    def begin_step(self, time: float, dt: float) -> None:
        pass

    def finish_step(self, time: float) -> None:
        """Take in the state at the end of a step, or the first state."""

    def own_potential(self, layer: int) -> Array | float:
        """Return what the term adds to a metal's electric potential, over (y, x)."""
        return 0.0

    def budget(self, stage: Stage, energies: dict[str, float]) -> dict[str, float]:
        """Return what the term adds to the series of `energy_budget`, in the same units.

        Unless a term says otherwise, its series is the power that its tendency takes.
        """
        return {name: -self.work(stage) for name in self.term.series}

    def work(self, stage: Stage) -> float:
        """Return the power that the term's tendency gives to the layers."""
        state = self.state
        self.add_tendency(stage, tendency := np.zeros_like(state.discharge))
        work = (state.calculus.aperture * stage.velocities * tendency).sum(axis=(1, 2))
        return float(work @ [layer.density for layer in state.layers])


class PressureTerm(SolverTerm[Declared]):
    """A term of this kind finds the pressure in each stage, in place of the rigid lid."""

    pressure: Array

    def correction(self, coefficient: float, height: float) -> Array:
        """Return what the pressure lacks for the tendencies to be right, as `RigidLid` does."""
        raise NotImplementedError

    def slowing(self, wavenumber: float) -> float:
        """Return the greatest speed of a wave with this wavenumber, over that of long ones."""
        raise NotImplementedError


class SlowLoss(SolverTerm[Declared]):
    """A slow loss takes many periods to damp a wave, and costs too much to find in every stage.

    It is found once a step. The next step holds it at its mean, foretold from the last four.
    """

    def prepare(self) -> None:
        (self._series,), state = self.term.series, self.state
        self.force = state.mesh.zeros(len(state.layers), 2)
        self._push = _push.bind(state.mesh, state.layers, self.force)
        self._history = History(state.mesh, *self.force.shape[:-1])
        self.checkpointed[self._series.replace("_loss", "_force")] = self._history
        self.most_loss = 0.1 if state.model.term(Dispersion) else 0.05
        """A layer may lose this share of its speed in a step. More would overshoot in the
        shortest waves, which dispersion slows."""

    def find_force(self, time: float) -> Array:
        """Return the force per unit of volume, on the faces of each layer."""
        raise NotImplementedError

    def add_tendency(self, stage: Stage, tendency: Array) -> None:
        self._push(self.state.eta, tendency)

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

    def budget(self, stage: Stage, energies: dict[str, float]) -> dict[str, float]:
        flow = self.state.calculus.aperture * self.state.discharge
        return {self._series: -float(np.vdot(flow, self._history.fields[0]))}


@Kernel
def _push(
    layout: Layout, layers: Layers, force: LayerVectors, eta: Heights, tendency: LayerVectors
) -> None:
    for index, layer in enumerate(layers):
        scale = 1 / layer.density
        for d in range(2):
            for k in lanes(*layout.band):
                h = face_depth(layout, layer.depth, eta, d, k)
                tendency[index, d, k] += scale * h * force[index, d, k]
