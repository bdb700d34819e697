"""A system holds the matrices of small waves in a cell at rest. With s = −iω they obey

    T(s, β) x = (s + C + √s S) ẋ + (K − βA) x = 0.

An unknown is one flow of the basis, with a share in each layer. The waves are the cell's free
modes, of unit inertia: x is their displacement, and ẋ = s x. The eddies lie in one layer each, move
no interface, and have x = ẋ for their speed. Here β is positive, and A has the cell's sign.
"""

import math
from functools import cached_property

import numpy as np

from simulator.cell.layers import BATH
from simulator.cell.model import Model
from simulator.support.arrays import Array, ComplexArray
from validation.linear.ritz.basis import Basis
from validation.linear.ritz.integrals import Family, families


class System:
    def __init__(self, model: Model, family: Family, stirred: list[int]) -> None:
        """Build the system, with the eddies of the `stirred` layers among its unknowns."""
        self.model, self.family = model, family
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
        self.coupling = np.outer(self.pushed, self.current) * self._spread(family.crossed)

    @cached_property
    def damping(self) -> Array:
        """The damping matrix C holds friction, eddy viscosity and induction."""
        layers, family = self.model.layers, self.family
        friction = np.diag(self.masses * [layer.friction for layer in layers])
        total = self._between(friction, np.eye(len(family.k2)))
        if any(viscous := self.masses * [layer.eddy_viscosity for layer in layers]):
            # With no stress at the wall, ∫ τ:∇u = ∫ (∇·u)² + (∇×u)² − 2∮ κu².
            shear = np.diag(family.k2) - 2 * family.along_wall[1]
            total += self._between(np.diag(viscous), shear)
        if any(conducting := self.depths * [layer.induction for layer in layers]):
            # The potential cancels all of u × b e_z but the part that closes in eddies.
            induced = family.crossed[family.waves :]
            total += self._between(np.diag(conducting), induced.T @ induced)
        return total

    @cached_property
    def stokes(self) -> Array | None:
        """The matrix S holds the Stokes layers, which stand for the eddies of a side wall too."""
        model = self.model
        if not any(sqrt_viscosities := np.sqrt([layer.viscosity for layer in model.layers])):
            return None
        flat = self._between(model.stokes_impedance, np.eye(len(self.family.k2)))
        sides = np.diag(model.shallowness * self.masses * sqrt_viscosities)
        return flat + self.is_wave[:, None] * self._between(sides, self.family.along_wall[0])

    @cached_property
    def decay(self) -> Array:
        """Return each wave's rate of decay with no current, to first order."""
        rates = np.diag(self.damping)
        if self.stokes is not None:
            rates = rates + np.diag(self.stokes) * (self.stiffness / 4) ** 0.25
        return rates[: self.waves] / 2

    def speeds(self, s: complex, x: ComplexArray) -> ComplexArray:
        return np.where(self.is_wave, s * x, x)

    def matrix(self, s: complex, beta: float) -> ComplexArray:
        rates = self.speeds(s, np.ones(len(self.flow), complex))
        drag = self.damping if self.stokes is None else self.damping + np.sqrt(s) * self.stokes
        total = drag * rates - beta * self.coupling
        total[np.diag_indices_from(total)] += s * rates + self.stiffness
        return total

    def applied(self, s: complex, beta: float, x: ComplexArray) -> tuple[ComplexArray, ...]:
        """Return T x, and its derivatives by s and by β."""
        both = np.column_stack([self.speeds(s, x), self.is_wave * x])
        drag = s * both + _times(self.damping, both)
        by_s = both[:, 0].copy()
        if self.stokes is not None:
            sqrt_s, layers = np.sqrt(s), _times(self.stokes, both)
            drag += sqrt_s * layers
            by_s += layers[:, 0] / (2 * sqrt_s)
        by_beta = -_times(self.coupling, x[:, None])[:, 0]
        return drag[:, 0] + self.stiffness * x + beta * by_beta, by_s + drag[:, 1], by_beta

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
        inertia = shares.T * self.masses @ shares + k2[:, None] * model.vertical_inertia
        soft = np.array(model.buoyancies) ** -0.5
        slowness, lifts = np.linalg.eigh(soft[:, None] * inertia * soft)
        lifts = soft[:, None] * lifts / np.sqrt(slowness)[:, None]
        return (k2 / slowness).ravel(), (shares @ lifts).swapaxes(1, 2).reshape(-1, count)

    def _spread(self, flows: Array) -> Array:
        return flows[self.flow][:, self.flow]

    def _between(self, layers: Array, flows: Array) -> Array:
        """Assemble a term that is a matrix over the layers times one over the flows."""
        return self.shares @ layers @ self.shares.T * self._spread(flows)


def systems(model: Model, basis: Basis) -> list[System]:
    """Return a system for each family, without the eddies that are driven but act on no wave."""
    curved = not model.outline.is_rectangle
    stirred = [
        index
        for index, layer in enumerate(model.layers)
        if (layer.induction and model.field)
        or (layer.eddy_viscosity and curved)
        or (layer.viscosity and index != BATH)
    ]
    has_eddies = bool(stirred) or any(layer.induction for layer in model.layers)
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
