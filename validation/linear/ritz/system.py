"""A system holds the matrices of small waves in a cell at rest. With s = −iω they obey

    T(s, p) x = (s + C + √s S) ẋ + (K + E − βA) x = 0.

An unknown is one flow of the basis, with a share in each layer. The waves are the cell's free
modes, of unit inertia: x is their displacement, and ẋ = s x. The eddies lie in one layer each, move
no interface, and have x = ẋ for their speed. Here β is positive, and A has the cell's sign.
The drive p sets β, the horizontal field's stiffness E, and any part of C that follows the current.
"""

import math
from collections.abc import Iterator
from functools import cached_property, reduce
from typing import Any, Generic, TypeVar

import numpy as np

from simulator.cell.layers import BATH
from simulator.cell.model import Model
from simulator.cell.term import Term
from simulator.cell.terms import Support
from simulator.cell.terms.drag import Drag
from simulator.support.arrays import Array, ComplexArray
from validation.linear.ritz.basis import Basis
from validation.linear.ritz.drive import Drive
from validation.linear.ritz.integrals import Family, families

SUPPORT = Support("The linear theory of cells at rest", f"{__package__}.terms", (Drag,))
"""Drag does not act on small waves at rest."""
Declared = TypeVar("Declared", bound=Term)


class RitzTerm(Generic[Declared]):
    """The Ritz method's form of a term overrides the parts of the system that it has."""

    needs_eddies = False
    """A term says here if its integrals need the basis's eddies, even if it stirs none."""

    def __init__(self, term: Declared, model: Model) -> None:
        self.term, self.model = term, model

    def stirs(self, layer: int) -> bool:
        """Tell whether the term lets a layer's eddies act on the waves."""
        return False

    def damping(self, system: "System") -> Array | float:
        """Return the term's part of C."""
        return 0.0

    def half_damping(self, system: "System") -> Array | float:
        """Return the term's part of S."""
        return 0.0

    def stiffness(self, system: "System") -> Array | float:
        """Return the term's part of E, at the cell's own current."""
        return 0.0

    def inertia(self) -> Array | float:
        """Return the matrix over the interfaces that, times k², adds to a wave's inertia."""
        return 0.0

    def current(self, system: "System", layer: int, speeds: ComplexArray) -> ComplexArray | float:
        """Return what a metal's flow adds to the source of its potential, times β."""
        return 0.0

    def by_field(
        self, system: "System", test: ComplexArray, speeds: ComplexArray
    ) -> Iterator[tuple[ComplexArray, ComplexArray]]:
        """Yield the flows u and u′ for which δb adds ∫ δb e_z·(u × u′) to test·C·speeds."""
        yield from ()


class System:
    def __init__(self, model: Model, family: Family, stirred: list[int]) -> None:
        """Build the system, with the eddies of the `stirred` layers among its unknowns."""
        self.model, self.family, self.drive = model, family, Drive(model)
        self.terms: list[RitzTerm] = SUPPORT.load(model.terms, RitzTerm, model)
        self.depths = np.array([layer.depth for layer in model.layers])
        self.masses = self.depths * [layer.density for layer in model.layers]
        stiffness, shares = self._free_waves()
        self.waves, eddies = len(stiffness), np.arange(family.waves, len(family.k2))
        alone = np.diag(self.masses**-0.5)[stirred].repeat(len(eddies), axis=0)
        branches = np.arange(family.waves).repeat(len(model.layers) - 1)
        self.flow = np.concatenate([branches, np.tile(eddies, len(stirred))])
        """This is each unknown's index in the family."""
        self.shares = np.vstack([shares, alone])
        """Each unknown (rows) has a share in each layer (columns)."""
        self.stiffness = np.append(stiffness, np.zeros(len(alone)))
        """The diagonal of K holds the free waves' ω²."""
        self.k2 = family.k2[self.flow]
        self.is_wave = np.arange(len(self.flow)) < self.waves
        # The current gathers where the bath is thin, spreads in the metal, and converges above.
        thinning = -self.shares[:, BATH] * self.depths[BATH] * self.is_wave
        self.current = thinning / (1 + model.anodes.resistance)
        self.pushed = self.shares @ [-1, 0, 1][: len(model.layers)] * unit_lorentz(model)
        self.coupling = np.outer(self.pushed, self.current) * self.spread(family.crossed)

    @cached_property
    def damping(self) -> Array:
        """The matrix C holds the terms that damp in proportion to the speed, at no drive."""
        fixed = (term.damping(self) for term in self.terms if not self._follows(term))
        return np.zeros(self.coupling.shape) + sum(fixed)

    @cached_property
    def braking(self) -> Array | None:
        """Each unit of drive adds this to C, if the field that induces currents rises with it."""
        total = sum(term.damping(self) for term in self.terms if self._follows(term))
        return total / self.drive.own if isinstance(total, np.ndarray) else None

    @cached_property
    def forces(self) -> dict[int, Array]:
        """βA − E is a polynomial in the drive, and these are its coefficients by their power."""
        drive = self.drive
        if not drive.has_leads:
            return {1: self.coupling}
        forces = {1: drive.share * self.coupling}
        stiffness = sum(term.stiffness(self) for term in self.terms) / drive.own**drive.power
        return forces | {drive.power: forces.get(drive.power, 0) - np.asarray(stiffness)}

    @cached_property
    def stokes(self) -> Array | None:
        """The matrix S holds those that damp as its half derivative, if the cell has any."""
        total = sum(term.half_damping(self) for term in self.terms)
        return total if isinstance(total, np.ndarray) else None

    def decay(self, drive: float) -> Array:
        """Return each free wave's rate of decay, to first order."""
        rates = np.diag(self.damping)
        if self.braking is not None:
            rates = rates + drive * np.diag(self.braking)
        if self.stokes is not None:
            rates = rates + np.diag(self.stokes) * (self.stiffness / 4) ** 0.25
        return rates[: self.waves] / 2

    def speeds(self, s: complex, x: ComplexArray) -> ComplexArray:
        return np.where(self.is_wave, s * x, x)

    def force(self, drive: float, part: Any = ...) -> Array:
        """Return βA − E, or the part of it that an index picks."""
        return reduce(np.add, (drive**power * each[part] for power, each in self.forces.items()))

    def matrix(self, s: complex, drive: float) -> ComplexArray:
        rates = self.speeds(s, np.ones(len(self.flow), complex))
        drag = self.damping if self.stokes is None else self.damping + np.sqrt(s) * self.stokes
        if self.braking is not None:
            drag = drag + drive * self.braking
        total = drag * rates - self.force(drive)
        total[np.diag_indices_from(total)] += s * rates + self.stiffness
        return total

    def applied(self, s: complex, drive: float, x: ComplexArray) -> tuple[ComplexArray, ...]:
        """Return T x, and its derivatives by s and by the drive."""
        both = np.column_stack([self.speeds(s, x), self.is_wave * x])
        drag = s * both + _times(self.damping, both)
        by_s = both[:, 0].copy()
        if self.stokes is not None:
            sqrt_s, layers = np.sqrt(s), _times(self.stokes, both)
            drag += sqrt_s * layers
            by_s += layers[:, 0] / (2 * sqrt_s)
        total, by_drive = self.stiffness * x, np.zeros_like(x)
        if self.braking is not None:
            braked = _times(self.braking, both)
            drag += drive * braked
            by_drive += braked[:, 0]
        for power, each in self.forces.items():
            force = drive ** (power - 1) * _times(each, x[:, None])[:, 0]
            total -= drive * force
            by_drive -= power * force
        return total + drag[:, 0], by_s + drag[:, 1], by_drive

    def gathered(self, amounts: ComplexArray) -> ComplexArray:
        """Sum an amount of each unknown into the amount of each flow."""
        total = np.zeros(len(self.family.k2), complex)
        np.add.at(total, self.flow, amounts)
        return total

    def _free_waves(self) -> tuple[Array, Array]:
        """Return ω² and the layers' shares of the free waves, one for each flow and interface."""
        model, count = self.model, len(self.depths)
        k2 = self.family.k2[: self.family.waves, None]
        # Lifting an interface draws on the layer below it, and drives out the one above.
        shares = (np.eye(count, count - 1) - np.eye(count, count - 1, -1)) / self.depths[:, None]
        vertical = sum(term.inertia() for term in self.terms)
        inertia = shares.T * self.masses @ shares + k2[:, None] * vertical
        soft = np.array(model.buoyancies) ** -0.5
        slowness, lifts = np.linalg.eigh(soft[:, None] * inertia * soft)
        lifts = soft[:, None] * lifts / np.sqrt(slowness)[:, None]
        return (k2 / slowness).ravel(), (shares @ lifts).swapaxes(1, 2).reshape(-1, count)

    def _follows(self, term: RitzTerm) -> bool:
        return self.drive.raises_field and term.term.changes_with_field

    def spread(self, flows: Array) -> Array:
        """Return a matrix over the flows as one over the unknowns."""
        return flows[self.flow][:, self.flow]

    def between(self, layers: Array, flows: Array | None = None) -> Array:
        """Return a matrix over the layers times one over the flows, by default the identity."""
        flows = np.eye(len(self.family.k2)) if flows is None else flows
        return self.shares @ layers @ self.shares.T * self.spread(flows)


def systems(model: Model, basis: Basis) -> list[System]:
    """Return a system for each family, without the eddies that are driven but act on no wave."""
    terms: list[RitzTerm] = SUPPORT.load(model.terms, RitzTerm, model)
    stirred = [i for i in range(len(model.layers)) if any(term.stirs(i) for term in terms)]
    has_eddies = bool(stirred) or any(term.needs_eddies for term in terms)
    return [System(model, each, stirred) for each in families(basis, model.field, has_eddies)]


def with_all_eddies(system: System) -> System:
    model = system.model
    return System(model, system.family.with_eddies(), list(range(len(model.layers))))


def unit_lorentz(model: Model) -> float:
    """Return `Model.lorentz` at |β| = 1, with the current's sign, which can matter here."""
    return math.copysign(model.gravity * model.layers[2 * model.softest].depth, model.beta or 1)


def _times(real: Array, columns: ComplexArray) -> ComplexArray:
    """Multiply complex columns by a real matrix, without NumPy's complex copy of the matrix."""
    return (real @ np.ascontiguousarray(columns).view(float)).view(complex)
