"""The two layers' equations in weak form read d/dt (what is stored) + (the rest) = 0.

Each is a sum of products of a test function and an expression. Momentum is tested with the two
layers' discharges, whose sum has no divergence, so the lid's pressure drops out. The walls' lack of
stress and of current is natural.
"""

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from simulator.cell.layers import BATH, METAL, Layer
from simulator.cell.model import Model
from simulator.support.arrays import Array
from validation.linear.elements.mapping import Mapping, Pair
from validation.linear.elements.splines import ACROSS, ALONG, ETA, POTENTIAL, STREAM, Term

Products = Iterator[tuple[Any, Any]]
NUDGE = 1e-6
"""The slopes of floor and lid come from central differences of this half-width."""
CREEP = 1e-9
"""This small speed rounds off |u| at 0."""


class Surface(NamedTuple):
    height: Any
    slope: Pair


class Flow(NamedTuple):
    vector: Pair
    slopes: list[Pair]
    """Each component of the vector has a slope by x and by y."""


class Fields:
    """Fields are the unknowns or test functions at mapped points, from their terms in s and t."""

    def __init__(self, mapping: Mapping, terms: Callable[[Term], Any]) -> None:
        self.mapping, self._terms = mapping, cache(terms)

    @cached_property
    def eta(self) -> Surface:
        return self._surface(ETA)

    @cached_property
    def potential(self) -> Surface:
        return self._surface(POTENTIAL)

    @cached_property
    def metal(self) -> Flow:
        return self._flow(METAL)

    @cached_property
    def bath(self) -> Flow:
        return self._flow(BATH)

    def flux(self, layer: int, s: int, t: int) -> Pair:
        """Return a layer's discharge through the grid's lines, differentiated by s and by t."""
        along, across = self._terms((ALONG, s, t)), self._terms((ACROSS, s, t))
        if layer == METAL:
            return [along, across]
        return [self._terms((STREAM, s, t + 1)) - along, -self._terms((STREAM, s + 1, t)) - across]

    @property
    def flows(self) -> tuple[Flow, Flow]:
        return self.metal, self.bath

    @cached_property
    def divergence(self) -> Any:
        """Return ∇·q, where q is the metal's discharge."""
        return (self._terms((ALONG, 1, 0)) + self._terms((ACROSS, 0, 1))) * self.mapping.stretch**-1

    def _surface(self, field: int) -> Surface:
        slope = self.mapping.gradient(self._terms((field, 1, 0)), self._terms((field, 0, 1)))
        return Surface(self._terms((field, 0, 0)), slope)

    def _flow(self, layer: int) -> Flow:
        slopes = [
            list(pair) for pair in zip(self.flux(layer, 1, 0), self.flux(layer, 0, 1), strict=True)
        ]
        return Flow(*self.mapping.discharge(self.flux(layer, 0, 0), slopes))


class Setting:
    """A setting is the cell at the mapped points. None of it depends on the size of the current."""

    def __init__(self, model: Model, mapping: Mapping) -> None:
        electrodes, self._positions = model.electrodes, mapping.positions
        self.metal = self._surface(lambda x, y: model.metal.depth - electrodes.floor(x, y))
        """This is the metal's depth under a flat interface."""
        self.lid = self._surface(electrodes.lid)
        self.anode_coverage = self._surface(electrodes.anode_coverage)
        self.conductance = electrodes.conductance(*self._positions)
        self.cathode_current_density = electrodes.cathode_current_density(*self._positions)
        self.field = model.field_at(*self._positions)

    def depths(self, eta: Surface, worn: Surface | None) -> tuple[Surface, Surface]:
        """Return the depths of metal and bath, under anodes shaped like any `worn` interface."""
        lid, coverage = self.lid, self.anode_coverage
        if worn:
            slopes = zip(lid.slope, coverage.slope, worn.slope, strict=True)
            slope = [a + b * worn.height + coverage.height * c for a, b, c in slopes]
            lid = Surface(lid.height + coverage.height * worn.height, slope)
        metal = [a + b for a, b in zip(self.metal.slope, eta.slope, strict=True)]
        bath = [a - b for a, b in zip(lid.slope, eta.slope, strict=True)]
        metal_depth, bath_depth = self.metal.height + eta.height, lid.height - eta.height
        return Surface(metal_depth, metal), Surface(bath_depth, bath)

    def _surface(self, height: Callable[[Array, Array], Array]) -> Surface:
        x, y = self._positions
        slope = [
            (height(x + dx, y + dy) - height(x - dx, y - dy)) / (2 * NUDGE)
            for dx, dy in NUDGE * np.eye(2)
        ]
        return Surface(height(x, y), slope)


def stored(model: Model, state: Fields, depths: tuple[Surface, Surface], test: Fields) -> Products:
    """Yield what is stored: each layer's ρu, and the interface."""
    for layer, flow, depth, weight in zip(
        model.layers, state.flows, depths, test.flows, strict=True
    ):
        inertia = layer.density * depth.height**-1
        yield from zip(weight.vector, (inertia * q for q in flow.vector), strict=True)
    yield test.eta.height, model.gravity * state.eta.height


class Motion:
    """A layer's motion is its velocity and that velocity's gradient, with its test function."""

    def __init__(self, layer: Layer, discharge: Flow, depth: Surface, test: Flow) -> None:
        self.density, self.depth, self.test = layer.density, depth, test
        self.thinness = depth.height**-1
        self.velocity = [q * self.thinness for q in discharge.vector]
        self.gradient = [
            [(slopes[d] - u * depth.slope[d]) * self.thinness for d in (0, 1)]
            for u, slopes in zip(self.velocity, discharge.slopes, strict=True)
        ]

    def held_back(self, deceleration: Pair) -> Products:
        yield from zip(self.test.vector, (self.density * a for a in deceleration), strict=True)

    def advection(self) -> Products:
        """Yield the advection ρu·∇u."""
        return self.held_back([dot(self.velocity, slopes) for slopes in self.gradient])


def gravity(model: Model, state: Fields, test: Fields) -> Products:
    """Yield G∇η on the metal, and G times the metal's continuity."""
    yield test.divergence, -model.gravity * state.eta.height
    yield test.eta.height, model.gravity * state.divergence


def vertical_field(model: Model, field: Any, potential: Surface, test: Flow) -> Products:
    """The metal is pushed by b e_z×∇φ."""
    drive = model.lorentz / model.metal.depth * field
    yield test.vector[0], drive * potential.slope[1]
    yield test.vector[1], -drive * potential.slope[0]


def conduction(
    model: Model, depth: Any, potential: Surface, inflow: Any, test: Surface
) -> Products:
    """Yield ∇·q = inflow, for the current per unit width q = −(h/h̄)∇φ."""
    for weight, slope in zip(test.slope, potential.slope, strict=True):
        yield weight, depth * slope * (1 / model.metal.depth)
    yield test.height, -inflow


def dot(first: Pair, second: Pair) -> Any:
    return first[0] * second[0] + first[1] * second[1]
