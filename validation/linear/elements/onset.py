"""The critical mode of a cell with a base flow tells what moves its threshold."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array, ComplexArray
from simulator.support.blas import one_thread
from validation.linear.elements import equations
from validation.linear.elements.adjoint import Eigenpair, eigenpair, followed, growth_by_field
from validation.linear.elements.hierarchy import Guess, MeshHierarchy, State
from validation.linear.elements.readings import Reading
from validation.linear.elements.spectrum import Spectrum
from validation.linear.results import Mode

NUDGE = 1e-3
"""The growth rate's slope is taken over this step in the current's logarithm."""


@dataclass(frozen=True)
class Onset:
    """An onset finds changes on a coarser mesh than the threshold's, as they need fewer digits."""

    meshes: MeshHierarchy
    finest: int
    factor: float
    critical: Mode
    state: State
    found: Spectrum

    def mode(self) -> Mode:
        return self.critical

    def follow(self, model: Model) -> float:
        with one_thread():
            beside = self.meshes.beside(model, self._level, Guess.of(self._pair.state, self.factor))
            change = self._growth_change(beside.state(self._level, self.factor))
            return self.factor * math.exp(-change / self.slope)

    def field_gradient(self, x: Array, y: Array) -> Array:
        with one_thread():
            state = self._pair.state
            reading, model = Reading(state, x, y), state.problem.model
            gradient = sum(
                weight * force
                for test, trial in self._influences
                for weight, force in equations.vertical_field(
                    model, 1.0, reading.fields(trial).potential, reading.fields(test).metal
                )
            )
            return -np.asarray(gradient).real / self.slope

    @property
    def _level(self) -> int:
        return max(self.finest - 2, 1)

    @cached_property
    def _pair(self) -> Eigenpair:
        state = self.meshes.state(self._level, self.factor)
        vector = state.problem.space.projected(self.state.problem.space, self.found.vectors[0])
        return eigenpair(state, self.found.rates[0], vector)

    @cached_property
    def slope(self) -> float:
        """Return the growth rate's derivative by the current's logarithm."""
        lower, higher = (
            self._growth_change(self.meshes.state(self._level, self.factor * math.exp(step)))
            for step in (-NUDGE, NUDGE)
        )
        return (higher - lower) / (2 * NUDGE)

    @cached_property
    def _influences(self) -> list[tuple[ComplexArray, ComplexArray]]:
        return growth_by_field(self._pair)

    def _growth_change(self, state: State) -> float:
        return (followed(self._pair, state) - self._pair.rate).real
