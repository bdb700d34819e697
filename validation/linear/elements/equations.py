"""The two layers' equations in weak form read d/dt (what is stored) + (the rest) = 0.

Each is a sum of products of a test function and an expression. Momentum is tested with the two
layers' discharges, whose sum has no divergence, so the lid's pressure drops out. The walls' lack of
stress and of current is natural.
"""

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

from simulator.cell.layers import BATH, METAL, Layer
from simulator.cell.model import Model
from validation.linear.elements.mapping import Mapping, Pair
from validation.linear.elements.splines import (
    ACROSS,
    ALONG,
    ETA,
    POTENTIAL,
    STREAM,
    VORTICITY,
    Term,
)

Products = Iterator[tuple[Any, Any]]
CREEP = 1e-9
"""This small speed rounds off |u| at 0."""


class Surface(NamedTuple):
    height: Any
    slope: Pair


class Flow(NamedTuple):
    vector: Pair
    divergence: Any
    curl: Any = None
    shear: Surface | None = None
    """Where the lid steps, the discharge has no curl. Then hζ is an unknown, which is this."""


class Fields:
    """Fields are the unknowns or test functions at mapped points, from their terms in s and t."""

    def __init__(
        self, mapping: Mapping, terms: Callable[[Term], Any], is_mixed: bool = False
    ) -> None:
        self.mapping, self._terms, self._is_mixed = mapping, cache(terms), is_mixed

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

    def _surface(self, field: int) -> Surface:
        slope = self.mapping.gradient(self._terms((field, 1, 0)), self._terms((field, 0, 1)))
        return Surface(self._terms((field, 0, 0)), slope)

    def _flow(self, layer: int) -> Flow:
        # The bath gives way to the metal, so its stream function has no part in this.
        outflow = self._terms((ALONG, 1, 0)) + self._terms((ACROSS, 0, 1))
        divergence = outflow * ((1 if layer == METAL else -1) / self.mapping.stretch)
        flux = self.flux(layer, 0, 0)
        vector = self.mapping.discharge(flux)
        if self._is_mixed:
            return Flow(vector, divergence, shear=self._surface(VORTICITY + layer))
        slopes = self.flux(layer, 1, 0), self.flux(layer, 0, 1)
        return Flow(vector, divergence, self.mapping.curl(flux, slopes))


def stored(model: Model, state: Fields, depths: tuple[Surface, Surface], test: Fields) -> Products:
    """Yield what is stored: each layer's ρu, and the interface."""
    for layer, flow, depth, weight in zip(
        model.layers, state.flows, depths, test.flows, strict=True
    ):
        inertia = layer.density * depth.height**-1
        yield from zip(weight.vector, (inertia * q for q in flow.vector), strict=True)
    yield test.eta.height, model.gravity * state.eta.height


class Motion:
    """A layer's motion is its velocity and its vorticity, with its test function."""

    def __init__(self, layer: Layer, discharge: Flow, depth: Surface, test: Flow) -> None:
        self.density, self.discharge, self.depth, self.test = layer.density, discharge, depth, test
        self.thinness = depth.height**-1
        self.velocity = [q * self.thinness for q in discharge.vector]

    @cached_property
    def speed(self) -> Any:
        return (dot(self.velocity, self.velocity) + CREEP**2) ** 0.5

    @cached_property
    def vorticity(self) -> Any:
        if self.discharge.shear:
            return self.discharge.shear.height * self.thinness
        return (self.discharge.curl - cross(self.depth.slope, self.velocity)) * self.thinness

    def definition(self) -> Products:
        """Yield ζ = ∇×u where hζ is an unknown. The derivative falls on the test function."""
        if shear := self.test.shear:
            yield shear.height, self.vorticity
            yield shear.slope[0], self.velocity[1]
            yield shear.slope[1], -self.velocity[0]

    def held_back(self, deceleration: Pair) -> Products:
        yield from zip(self.test.vector, (self.density * a for a in deceleration), strict=True)

    def advection(self) -> Products:
        """Yield ρ(ζ e_z×u + ∇|u|²/2), in which nothing that jumps at a step is differentiated."""
        u, v = self.velocity
        yield from self.held_back([-self.vorticity * v, self.vorticity * u])
        yield self.test.divergence, -self.density / 2 * dot(self.velocity, self.velocity)


def gravity(model: Model, state: Fields, test: Fields) -> Products:
    """Yield G∇η on the metal, and G times the metal's continuity."""
    yield test.metal.divergence, -model.gravity * state.eta.height
    yield test.eta.height, model.gravity * state.metal.divergence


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


def cross(first: Pair, second: Pair) -> Any:
    return first[0] * second[1] - first[1] * second[0]
