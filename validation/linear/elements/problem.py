"""A problem is a cell on a mesh, with the residual of its equations and their matrices."""

import copy
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.linalg import spsolve

from simulator.cell.model import Model
from simulator.support.arrays import Array
from validation.linear.elements import equations
from validation.linear.elements.banded import Factors, as_sparse
from validation.linear.elements.dual import Dual, value_of
from validation.linear.elements.equations import Fields, Products, Setting, Surface
from validation.linear.elements.mapping import Mapping
from validation.linear.elements.smoothing import Smoothing
from validation.linear.elements.splines import ETA, POTENTIAL, Space, Vector, add_to_diagonal

VOLTAGE = "voltage"
"""The voltage is the one unknown that is no field. It follows from η, as a term of rank one."""


@dataclass(frozen=True)
class Linearised:
    """Small changes x about a state obey mass·dx/dt + (stiffness + column·rowᵀ)·x = 0."""

    mass: Array
    stiffness: Array
    column: Array
    row: Array

    def factors(self, rate: complex) -> Factors:
        return Factors(self.stiffness + rate * self.mass, self.column, self.row)


class Problem:
    def __init__(self, model: Model, space: Space) -> None:
        self.model, self.space = model, space
        self.mapping = Mapping(model.outline, *space.points)
        self.setting = Setting(model, self.mapping)
        self.areas = space.weights * self.mapping.stretch
        self.tests = Fields(self.mapping, lambda term: Dual.variable(0.0, term))
        density = self.setting.cathode_current_density
        self.cathode_current = density / self.integral(density)
        self._smoothing = Smoothing(model, space)
        self.burning = False
        """While they burn in, the anodes follow the interface."""
        self.worn: Surface | None = None
        """After the burn-in, the anodes keep the shape of this interface."""
        self._flat_currents = self._currents_when_flat() if model.horizontal else None
        # φ is fixed only up to a constant. With this its first coefficient is 0.
        self._pinned = space.unused.copy()
        self._pinned[0, 0, POTENTIAL] = 1

    def variant(
        self, model: Model, burning: bool = False, worn: Surface | None = None
    ) -> "Problem":
        """Copy the problem with another current, or another wear of the anodes."""
        other = copy.copy(self)
        other.model, other.burning, other.worn = model, burning, worn
        vars(other).pop("_steady_force", None)
        return other

    def fields(self, x: Vector) -> Fields:
        return Fields(self.mapping, lambda term: self.space.values(x, term))

    def variables(self, x: Array) -> Fields:
        return Fields(self.mapping, lambda term: Dual.variable(self.space.values(x, term), term))

    def integral(self, values: Any) -> Any:
        return np.sum(values * self.areas)

    def level(self, x: Array) -> Array:
        """Return the state with the mean of η taken off."""
        x = x.copy()
        x[..., ETA] -= np.sum(self._volumes * x[..., ETA])
        return x

    def depths(self, state: Fields) -> tuple[Surface, Surface]:
        return self.setting.depths(state.eta, state.eta if self.burning else self.worn)

    def conductance(self, bath: Any) -> Any:
        """Return the current density through the bath at unit voltage."""
        return self.setting.conductance * (bath + self.model.anodes.resistance) ** -1

    def stored(self, state: Fields, test: Fields) -> Products:
        return equations.stored(self.model, state, self.depths(state), test)

    def rest(self, state: Fields, test: Fields, voltage: Any) -> Products:
        """Yield the steady terms, but for the horizontal field's force, which is constant."""
        model, (metal, bath) = self.model, self.depths(state)
        inflow = voltage * self.conductance(bath.height) - self.cathode_current
        yield from equations.motion(model.metal, state.metal, metal, test.metal)
        yield from equations.motion(model.bath, state.bath, bath, test.bath)
        yield from equations.gravity(model, state, test)
        yield from self._smoothing.terms(model, state, (metal, bath), test)
        yield from equations.vertical_field(model, self.setting.field, state.potential, test.metal)
        yield from equations.conduction(
            model, metal.height, state.potential, inflow, test.potential
        )

    def voltage(self, state: Fields) -> tuple[Any, dict[Any, Any]]:
        """Return the voltage, and the densities whose integrals are its derivatives."""
        conductance = self.conductance(self.depths(state)[1].height)
        voltage = 1 / self.integral(value_of(conductance))
        slopes = conductance.slopes if isinstance(conductance, Dual) else {}
        return voltage, {term: -(voltage**2) * slope for term, slope in slopes.items()}

    def residual(self, x: Array) -> Array:
        state = self.fields(x)
        rest = self.rest(state, self.tests, self.voltage(state)[0])
        return self.vector(_by_test(rest)) + self._steady_force + self._pinned * x

    def linearised(self, x: Array) -> Linearised:
        state = self.variables(x)
        voltage, slopes = self.voltage(state)
        rest = _by_test(self.rest(state, self.tests, Dual.variable(voltage, VOLTAGE)))
        column = {
            test: part.slopes[VOLTAGE] for test, part in rest.items() if VOLTAGE in part.slopes
        }
        stiffness = self._stencil(rest)
        add_to_diagonal(stiffness, self._pinned)
        mass = self._stencil(_by_test(self.stored(state, self.tests)))
        return Linearised(mass, stiffness, self.vector(column), self.vector(slopes))

    def vector(self, densities: dict[Any, Any]) -> Array:
        return self.space.vector(
            {term: each * self.mapping.stretch for term, each in densities.items()}
        )

    def _stencil(self, parts: dict[Any, Dual]) -> Array:
        return self.space.stencil(
            {
                (test, trial): slope * self.mapping.stretch
                for test, part in parts.items()
                for trial, slope in part.slopes.items()
                if trial != VOLTAGE
            }
        )

    @cached_property
    def _volumes(self) -> Array:
        volumes = self.vector({(ETA, 0, 0): 1.0})[..., ETA]
        return volumes / volumes.sum()

    @cached_property
    def _steady_force(self) -> Array | float:
        if not self._flat_currents:
            return 0.0
        field = self.model.horizontal_at(self.mapping.x, self.mapping.y)
        depth, (current, entering) = self.setting.metal, self._flat_currents
        force = equations.horizontal_field(
            field, depth, current, entering, self.cathode_current, self.tests
        )
        return self.vector(_by_test(force))

    def _currents_when_flat(self) -> tuple[list[Array], Array]:
        """Return the current J in the metal, and j through the bath, with a flat interface."""
        entering = self.conductance(self.setting.lid.height)
        entering /= self.integral(entering)
        x = np.zeros(self.space.shape)
        unknown, depth = self.variables(x).potential, self.setting.metal.height
        parts = _by_test(
            equations.conduction(self.model, depth, unknown, 0.0, self.tests.potential)
        )
        del parts[POTENTIAL, 0, 0]
        matrix = as_sparse(self._stencil(parts)[:, :, POTENTIAL:, :, :, POTENTIAL:])
        matrix[0, 0] += 1
        source = self.vector({(POTENTIAL, 0, 0): entering - self.cathode_current})[..., POTENTIAL]
        x[..., POTENTIAL] = spsolve(matrix, source.ravel()).reshape(source.shape)
        return [
            -slope / self.model.metal.depth for slope in self.fields(x).potential.slope
        ], entering


def _by_test(products: Products) -> dict[Any, Any]:
    """Collect what multiplies each term of the test functions."""
    parts: dict[Any, Any] = defaultdict(float)
    for test, expression in products:
        for term, weight in test.slopes.items():
            parts[term] += expression * weight
    return parts
