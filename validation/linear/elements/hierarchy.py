"""A mesh hierarchy finds a cell's steady states at any current, each from the nearest known."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array
from simulator.support.errors import InputError
from validation.linear import limits
from validation.linear.elements import mesh
from validation.linear.elements.newton import NoSteadyState, newton, pseudo_transient
from validation.linear.elements.problem import SUPPORT, Problem
from validation.linear.elements.splines import Space
from validation.linear.results import WarmStart

COMFORTABLE_WORK = 1.5e10
"""A mesh of this much work takes about half a second to factorise."""
MOST_WORK = 8e10
STAGES = (0.5, 0.7, 0.85)
"""A pot with an anode out is brought up through these shares of its current, lest it overshoot."""
STEPS_FROM_AFAR, STEPS_FROM_COARSER = 40, 8
NEAR = math.log(1.6)
"""A state at a current further off than this is no better a start than a coarser mesh's."""


@dataclass(frozen=True)
class State:
    problem: Problem
    """The state solves this problem, in which the lid is frozen."""
    x: Array
    burn_in: "State | None" = None
    """The anodes wore to the interface of this earlier state."""


class Guess(NamedTuple):
    factor: float
    space: Space
    x: Array
    worn: Array

    @classmethod
    def of(cls, state: State, factor: float) -> "Guess":
        return cls(factor, state.problem.space, state.x, (state.burn_in or state).x)


class MeshHierarchy:
    def __init__(self, model: Model, warm: WarmStart | None = None) -> None:
        _check(model)
        self.model, self.warm = model, warm or WarmStart()
        self.spaces = [mesh.Mesh(model, level) for level in range(len(mesh.FINENESS))]
        self.levels = sum(space.work <= MOST_WORK for space in self.spaces)
        if self.levels < 2:
            raise InputError(
                "The cell has too many edges for the linear solver. Give fewer anodes.changes, or"
                " use runs."
            )
        self._problems: dict[tuple[int, bool], Problem] = {}
        self._found: dict[int, list[Guess]] = {}

    def is_cheap(self, level: int) -> bool:
        """Tell whether a level is cheap. Only a poor answer is worth a costly one."""
        return level < self.levels and self.spaces[level].work <= COMFORTABLE_WORK

    def steady_states(self, first: int) -> Iterator[tuple[int, State]]:
        """Yield the levels from this one up, at least two, and the state on each."""
        found = 0
        for level in range(min(first, self.levels - 2), self.levels):
            try:
                yield level, self.state(level)
                found += 1
            except NoSteadyState:
                if found > 1:
                    return
                if level or self.levels == 2:
                    raise

    def state(self, level: int, factor: float = 1.0) -> State:
        if not (level or self.warm.guesses or self.model.electrodes.present.all()):
            with contextlib.suppress(NoSteadyState):
                for share in STAGES:
                    self._state(0, share * factor)
        return self._state(level, factor)

    def _state(self, level: int, factor: float) -> State:
        model = self.model.with_current(factor)
        starts = self._starts(level, factor)
        burn_in = worn = None
        steps = (
            STEPS_FROM_COARSER
            if level > 1 or (level and self._is_near(factor))
            else STEPS_FROM_AFAR
        )
        if model.anodes.burn_in:
            as_set = replace(model, anodes=replace(model.anodes, changes=()))
            problem = self._problem(level, as_set).variant(as_set, burning=True)
            burn_in = State(problem, _solve(problem, steps, (each for _, each in starts)))
            worn = problem.fields(burn_in.x).eta
        problem = self._problem(level, model).variant(model, worn=worn)
        if burn_in and not model.anodes.changes:
            state = State(problem, burn_in.x, burn_in)
        else:
            starts = self._starts(level, factor, burn_in)
            state = State(problem, _solve(problem, steps, (each for each, _ in starts)), burn_in)
        self.warm.guesses[level] = guess = Guess.of(state, factor)
        self._found.setdefault(level, []).append(guess)
        return state

    def beside(self, model: Model, level: int, guess: Guess) -> "MeshHierarchy":
        """Return the meshes of a slightly different cell, with this level's elements and state."""
        other = MeshHierarchy(model, WarmStart({level: guess}))
        other.spaces[level] = self.spaces[level].moved(model)
        return other

    def _is_near(self, factor: float) -> bool:
        """Tell whether a state near this current is known on a mesh past the coarsest."""
        return any(abs(math.log(each.factor / factor)) < NEAR for each in self._found.get(1, []))

    def _problem(self, level: int, model: Model) -> Problem:
        key = level, bool(model.anodes.changes)
        if key not in self._problems:
            self._problems[key] = Problem(model, self.spaces[level])
        return self._problems[key]

    def _starts(
        self, level: int, factor: float, burn_in: State | None = None
    ) -> Iterator[tuple[Array, Array]]:
        """Yield states and worn states to start from, likeliest first. The last is the fallback."""
        space = self.spaces[level]

        def distance(guess: Guess) -> float:
            return abs(math.log(guess.factor / factor))

        def moved(guess: Guess) -> tuple[Array, Array]:
            if guess.space is space:
                return guess.x, guess.worn
            return space.projected(guess.space, guess.x), space.projected(guess.space, guess.worn)

        own = self._found.get(level, [])
        last = [self.warm.guesses[level]] if level in self.warm.guesses else []
        nearest = min(own or last, key=distance, default=None)
        if nearest and distance(nearest) < NEAR:
            yield moved(nearest)
        if level:
            try:
                if not any(each.factor == factor for each in self._found.get(level - 1, [])):
                    self.state(level - 1, factor)
                yield moved(min(self._found[level - 1], key=distance))
                return
            except NoSteadyState:
                if level > 1:  # The coarsest mesh alone is not to be believed.
                    raise
        known = own + self._found.get(0, [])
        weaker = min((each for each in known if each.factor < factor), key=distance, default=None)
        if weaker:
            yield moved(weaker)
        else:
            yield (burn_in.x if burn_in else np.zeros(space.shape)), np.zeros(space.shape)


def _solve(problem: Problem, most_steps: int, starts: Iterator[Array]) -> Array:
    for start in starts:
        if start.any() and (found := newton(problem, start)) is not None:
            return found
    return pseudo_transient(problem, start, most_steps)


def _check(model: Model) -> None:
    limits.check_aspect_ratio(model.aspect_ratio)
    SUPPORT.check(model.terms)
    if len(model.layers) > 2:
        raise InputError(f"{SUPPORT.solver} has no top metal.")
