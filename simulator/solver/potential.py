"""The electric potential in each metal gives the Lorentz force.

    ∇·((h/h̄)∇φ) = ∓(j − j_cathode),  in the lower and the upper metal

φ is for the reference current; the current of the moment multiplies the force. It is solved for at
the end of every step. The stages within a step take it from a cubic through the last four, which
keeps the scheme's order, or solve for it themselves when those cannot be trusted.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from simulator.elliptic.problem import EllipticSolver, Problem
from simulator.kernels.stencils import Depth
from simulator.solver.anodes import AnodeGrid
from simulator.solver.current import BathCurrent
from simulator.solver.history import Blend, History, only
from simulator.solver.lorentz import Lorentz, find_coupling
from simulator.solver.state import Layer, State
from simulator.support.arrays import Array

FINEST_TOLERANCE = 1e-13


class Potential:
    def __init__(self, state: State, elliptic: EllipticSolver, tolerance: float) -> None:
        self.state, self.elliptic, self.tolerance = state, elliptic, tolerance
        self.sources: list[Callable[[int, float], Array]] = []
        """A term may add a function here, of the metal and the time, to the equation's source."""
        mesh, metals = state.mesh, state.layers[::2]
        self.anodes = AnodeGrid(state)
        self.current = BathCurrent(state, self.anodes)
        self.histories = [History(mesh) for _ in metals]
        self.depths = [_relative_depth(metal) for metal in metals]
        self._source, self._within_step = mesh.zeros(), mesh.zeros(len(metals))
        self._coupling, self._strength = find_coupling(state.model, mesh), state.model.lorentz
        self._steady_source: Array | None = None

    def drive(self, time: float) -> float:
        """The Lorentz force on a metal is (drive/h̄)·b e_z×∇φ."""
        current = self.state.model.current_at(time)
        return float(self._strength * current * self.state.model.field_factor(current))

    def note_steady(self, eta: Array) -> None:
        """From now on the tolerance is relative to the departure from this interface's source."""
        self._steady_source = self.state.mesh.zeros()
        self.current.find_excess(eta, self._steady_source)

    def finish_step(self, time: float) -> None:
        self.solve(self.state.eta, time, [history.extend(time) for history in self.histories])

    def latest(self) -> list[Array]:
        return [history.fields[0] for history in self.histories]

    def force(self, time: float) -> Lorentz:
        """Return the force at the end of the last step."""
        return self._force(time, [only(field) for field in self.latest()])

    def force_within_step(self, time: float) -> Lorentz:
        forecasts = [each for history in self.histories if (each := history.forecast(time))]
        if not forecasts:
            self._within_step[:] = self.latest()
            self.solve(self.state.eta, time, list(self._within_step))
            forecasts = [only(field) for field in self._within_step]
        return self._force(time, forecasts)

    def solve(self, eta: Array, time: float, guesses: Sequence[Array]) -> None:
        """Improve a guess at each metal's potential, in place."""
        b, tolerance = self._source, self.tolerance
        b_sum, b_squares = self.current.find_excess(eta, b)
        if self._steady_source is not None and b_squares:
            tolerance *= min(1, np.linalg.norm(b - self._steady_source) / math.sqrt(b_squares))
            tolerance = max(tolerance, min(self.tolerance, FINEST_TOLERANCE))
        for metal, (depth, guess) in enumerate(zip(self.depths, guesses, strict=True)):
            if metal:
                b, b_sum = np.negative(b, out=b), -b_sum
            source = b, b_sum, b_squares
            if self.sources:
                whole = b + sum(each(metal, time) for each in self.sources)
                source = whole, float(whole.sum()), float(whole @ whole)
            self.elliptic.solve(Problem("potential", depth, eta, *source, tolerance), guess)

    def _force(self, time: float, potentials: Sequence[Blend]) -> Lorentz:
        return Lorentz(self.drive(time), self._coupling, tuple(potentials))


def _relative_depth(layer: Layer) -> Depth:
    """Return a layer's depth over its mean, h/h̄."""
    rest, sides, _ = layer.depth
    return Depth(rest / layer.mean_depth, tuple(side / layer.mean_depth for side in sides))
