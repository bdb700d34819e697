"""A problem is a cell on a mesh, with the residual of its equations and their matrices."""

import copy
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from simulator.cell.model import Model
from simulator.cell.term import Term
from simulator.cell.terms import Support
from simulator.support.arrays import Array
from validation.linear.elements import equations
from validation.linear.elements.banded import Factors
from validation.linear.elements.dual import Dual, value_of
from validation.linear.elements.equations import Fields, Motion, Products, Surface
from validation.linear.elements.jumps import jumps
from validation.linear.elements.mapping import Mapping
from validation.linear.elements.mesh import Mesh
from validation.linear.elements.setting import Setting
from validation.linear.elements.smoothing import Smoothing
from validation.linear.elements.splines import ETA, POTENTIAL, STEP, Vector, add_to_diagonal

SUPPORT = Support("The linear theory of cells with a base flow", f"{__package__}.terms")
VOLTAGE = "voltage"
"""The voltage is the one unknown that is no field. It follows from η, as a term of rank one."""
Declared = TypeVar("Declared", bound=Term)


@dataclass(frozen=True)
class Linearised:
    """Small changes x about a state obey mass·dx/dt + (stiffness + column·rowᵀ)·x = 0."""

    mass: Array
    stiffness: Array
    column: Array
    row: Array

    def factors(self, rate: complex) -> Factors:
        return Factors(self.stiffness + rate * self.mass, self.column, self.row)


class ElementTerm(Generic[Declared]):
    """The elements' form of a term yields its products, in each layer or in the whole cell."""

    def __init__(self, term: Declared) -> None:
        self.term = term

    def in_layer(self, layer: int, motion: Motion) -> Products:
        yield from ()

    def in_cell(self, problem: "Problem", state: Fields, test: Fields) -> Products:
        yield from ()

    def on_current(
        self, problem: "Problem", state: Fields, entering: Any, test: Fields
    ) -> Products:
        """Yield the products that need the current density which enters the metal from the bath."""
        yield from ()


class Problem:
    def __init__(self, model: Model, space: Mesh) -> None:
        self.model, self.space = model, space
        self.mapping = Mapping(model.outline, *space.points)
        # The lid is as straight across a step's element as the splines are.
        electrodes = model.electrodes if model.edge else model.electrodes.averaged(STEP, STEP)
        self.setting = Setting(model, electrodes, self.mapping)
        self.areas = space.weights * self.mapping.stretch
        self.tests = self._fields(lambda term: Dual.variable(0.0, term))
        density = self.setting.cathode_current_density
        self.cathode_current = density / self.integral(density)
        self._smoothing = Smoothing(model, space)
        self.burning = False
        """While they burn in, the anodes follow the interface."""
        self.worn: Surface | None = None
        """After the burn-in, the anodes keep the shape of this interface."""
        # φ is fixed only up to a constant. With this its first coefficient is 0.
        self._pinned = space.unused.copy()
        self._pinned[0, 0, POTENTIAL] = 1

    def variant(
        self, model: Model, burning: bool = False, worn: Surface | None = None
    ) -> "Problem":
        """Copy the problem with another current, or another wear of the anodes."""
        other = copy.copy(self)
        other.model, other.burning, other.worn = model, burning, worn
        return other

    def fields(self, x: Vector) -> Fields:
        return self._fields(lambda term: self.space.values(x, term))

    def variables(self, x: Array) -> Fields:
        return self._fields(lambda term: Dual.variable(self.space.values(x, term), term))

    def integral(self, values: Any) -> Any:
        return np.sum(values * self.areas)

    def level(self, x: Array) -> Array:
        """Return the state with the mean of η taken off."""
        x = x.copy()
        x[..., ETA] -= np.sum(self._volumes * x[..., ETA])
        return x

    def depths(self, state: Fields) -> tuple[Surface, Surface]:
        return self.setting.depths(state.eta, state.eta if self.burning else self.worn)

    def rise(self, state: Fields) -> Any:
        """Return how far the metal has come towards the anodes, less what they have worn."""
        if self.burning:
            return 0.0
        return state.eta.height - self.worn.height if self.worn else state.eta.height

    def stored(self, state: Fields, test: Fields) -> Products:
        return equations.stored(self.model, state, self.depths(state), test)

    def rest(self, state: Fields, test: Fields, voltage: Any) -> Products:
        """Yield all that is not stored."""
        model, (metal, bath) = self.model, self.depths(state)
        entering = voltage * self.setting.conductance(self.rise(state))
        inflow = entering - self.cathode_current
        terms: list[ElementTerm] = SUPPORT.load(model.terms, ElementTerm)
        motions = list(map(Motion, model.layers, state.flows, (metal, bath), test.flows))
        for layer, motion in enumerate(motions):
            yield from motion.definition()
            yield from motion.advection()
            for term in terms:
                yield from term.in_layer(layer, motion)
        for term in terms:
            yield from term.in_cell(self, state, test)
            yield from term.on_current(self, state, entering, test)
        yield from equations.gravity(model, state, test)
        yield from self._smoothing.terms(model, motions, state, test)
        yield from jumps(model, self.space, motions, state, test)
        yield from equations.vertical_field(model, self.setting.field, state.potential, test.metal)
        yield from equations.conduction(
            model, metal.height, state.potential, inflow, test.potential
        )

    def voltage(self, state: Fields) -> tuple[Any, dict[Any, Any]]:
        """Return the voltage, and the densities whose integrals are its derivatives."""
        conductance = self.setting.conductance(self.rise(state))
        voltage = 1 / self.integral(value_of(conductance))
        slopes = conductance.slopes if isinstance(conductance, Dual) else {}
        return voltage, {term: -(voltage**2) * slope for term, slope in slopes.items()}

    def residual(self, x: Array) -> Array:
        state = self.fields(x)
        rest = self.rest(state, self.tests, self.voltage(state)[0])
        return self.vector(by_test(rest)) + self._pinned * x

    def linearised(self, x: Array) -> Linearised:
        state = self.variables(x)
        voltage, slopes = self.voltage(state)
        rest = by_test(self.rest(state, self.tests, Dual.variable(voltage, VOLTAGE)))
        column = {
            test: part.slopes[VOLTAGE] for test, part in rest.items() if VOLTAGE in part.slopes
        }
        stiffness = self.stencil(rest)
        add_to_diagonal(stiffness, self._pinned)
        mass = self.stencil(by_test(self.stored(state, self.tests)))
        return Linearised(mass, stiffness, self.vector(column), self.vector(slopes))

    def vector(self, densities: dict[Any, Any]) -> Array:
        return self.space.vector(
            {term: each * self.mapping.stretch for term, each in densities.items()}
        )

    def stencil(self, parts: dict[Any, Dual]) -> Array:
        return self.space.stencil(
            {
                (test, trial): slope * self.mapping.stretch
                for test, part in parts.items()
                for trial, slope in part.slopes.items()
                if trial != VOLTAGE
            }
        )

    def _fields(self, terms: Callable[[Any], Any]) -> Fields:
        return Fields(self.mapping, terms, self.space.is_mixed)

    @cached_property
    def _volumes(self) -> Array:
        volumes = self.vector({(ETA, 0, 0): 1.0})[..., ETA]
        return volumes / volumes.sum()


def by_test(products: Products) -> dict[Any, Any]:
    """Collect what multiplies each term of the test functions."""
    parts: dict[Any, Any] = defaultdict(float)
    for test, expression in products:
        for term, weight in test.slopes.items():
            parts[term] += expression * weight
    return parts
