"""Windows are small eigenproblems that hold a system's resolved waves to three or four digits.

A window answers for a run of waves of neighbouring frequency. It also holds all that the field ties
closely to them, and feels the rest to second order in β. Stokes layers are taken at each wave's
free frequency.
"""

import numpy as np
from scipy.linalg import eigh

from simulator.support.arrays import Array, ComplexArray
from validation.linear.cosines import Indices
from validation.linear.ritz.system import System

CORE = 20
OVERLAP = 2
CLOSE = 0.05
"""Two waves are tied closely if the field's pull between them is this part of their gap in ω²."""


class Window:
    def __init__(self, system: System, order: Indices, start: int, beta: float) -> None:
        """Take CORE waves from `order`, which is sorted by frequency, for any β up to `beta`."""
        self.system, self.start, self.core = system, start, order[start : start + CORE]
        stiffness, coupling, core = system.stiffness, system.coupling, self.core
        shortest = system.k2[order].max()
        pull = beta * np.maximum(np.abs(coupling[core]), np.abs(coupling[:, core].T))
        tied = (pull > CLOSE * np.abs(stiffness - stiffness[core, None])).any(axis=0)
        tied[order[max(0, start - 3 * OVERLAP) : start + CORE + 3 * OVERLAP]] = True
        self.waves = waves = np.flatnonzero(tied & system.is_wave & (system.k2 < 3 * shortest))
        span = system.k2[core].min() - 40, system.k2[core].max() + 40
        alike = (system.k2 >= span[0]) & (system.k2 <= span[1])
        self.members = np.append(waves, np.flatnonzero(alike & ~system.is_wave))
        self._free = np.sqrt(stiffness[waves])
        self._ranks = np.searchsorted(stiffness[order], stiffness[waves])
        self._resolved = system.k2[waves] <= 1.2 * shortest
        self._terms = self._first_order(beta)

    def spectrum(self, beta: float) -> tuple[ComplexArray, ComplexArray, np.ndarray, ComplexArray]:
        """Return s with ω ≥ 0, the vectors, which are the window's own, and ∂/∂β between them."""
        constant, linear, quadratic = self._terms
        values, vectors = np.linalg.eig(constant + beta * (linear + beta * quadratic))
        kept = values.imag <= 0
        rates = np.linalg.solve(vectors, (linear + 2 * beta * quadratic) @ vectors[:, kept])[kept]
        values, vectors, count = values[kept] + 0j, vectors[:, kept] + 0j, len(self.waves)
        # An eddy has little height, and so has an overdamped wave's quicker root.
        heights = np.abs(vectors[:count]) ** 2
        total = heights.sum(axis=0) + 1e-300
        rank = self._ranks @ heights / total - self.start
        inside = (
            (rank > -OVERLAP) & (rank < CORE + OVERLAP) & (self._resolved @ heights > total / 2)
        )
        swings = np.abs(values.imag) > np.abs(values.real)
        own = inside & ((total > 0.5) | (swings & (total > 0.1)) | (values.real > 1e-9))
        return values, vectors, own, rates

    def unknowns(self, vector: ComplexArray) -> ComplexArray:
        """Return one of a spectrum's vectors as the system's x."""
        x, count = np.zeros(len(self.system.flow), complex), len(self.waves)
        x[self.members] = np.append(vector[:count] / self._free, vector[2 * count :])
        return x

    def energy_limit(self) -> float:
        """Return a β below which the field cannot make up the waves' losses, however they mix."""
        count = len(self.waves)
        among = self._terms[0][count : 2 * count, count : 2 * count]
        coupling = self.system.coupling[np.ix_(self.waves, self.waves)]
        try:
            gain = eigh(1j * (coupling - coupling.T), -(among + among.T), eigvals_only=True)[-1]
        except np.linalg.LinAlgError:
            return 0.0
        slowest = np.sqrt(self.system.stiffness[self.core[0]])
        return 0.7 * slowest / max(gain, 1e-300) if self.start else 0.0

    def _first_order(self, beta: float) -> Array:
        """Return the terms in 1, β and β² of the matrix that takes (ω₀x, ẋ) to its tendency."""
        system, waves, members = self.system, self.waves, self.members
        low, high = system.stiffness[self.core[[0, -1]]]
        others = np.setdiff1d(np.arange(system.waves), waves)
        felt = system.coupling[np.ix_(others, waves)]
        gaps = system.stiffness[others, None] - np.clip(system.stiffness[waves], low, high)
        response = felt * gaps / (gaps**2 + (beta * felt) ** 2 + 1e-12)

        among, count = np.ix_(members, members), len(waves)
        inertia, damping = np.eye(len(members)), system.damping[among]
        if system.stokes is not None:  # At s = −iω, √s = √(ω/2) + s/√(2ω).
            omega = np.sqrt(np.where(members < system.waves, system.stiffness[members], low))
            inertia = inertia + system.stokes[among] / np.sqrt(2 * omega)
            damping = damping + system.stokes[among] * np.sqrt(omega / 2)

        terms = np.zeros((3, count + len(members), count + len(members)))
        terms[0, count : 2 * count, :count] = -np.diag(self._free)
        terms[0, count:, count:] = -damping
        terms[1, count:, :count] = system.coupling[np.ix_(members, waves)] / self._free
        terms[2, count:, :count] = system.coupling[np.ix_(members, others)] @ response / self._free
        terms[:, count:] = np.linalg.inv(inertia) @ terms[:, count:]
        terms[0, :count, count : 2 * count] = np.diag(self._free)
        return terms


def windows(system: System, k2_max: float, beta: float) -> list[Window]:
    """Return the windows for the waves with k² up to `k2_max`, slowest first."""
    resolved = np.flatnonzero(system.is_wave & (system.k2 <= k2_max))
    order = resolved[np.argsort(system.stiffness[resolved])]
    return [Window(system, order, start, beta) for start in range(0, len(order), CORE)]


def pair_limits(
    system: System, rows: Indices, columns: Indices, growth: float = 0.0
) -> tuple[Array, Array]:
    """Return the threshold of each pair of waves alone, and what it would be in resonance."""
    omega, decay = np.sqrt(system.stiffness), system.decay + growth
    both = system.coupling[np.ix_(rows, columns)] * system.coupling[np.ix_(columns, rows)].T
    gain = np.sqrt(np.maximum(-both, 1e-200) / np.outer(omega[rows], omega[columns])) / 2
    resonant = np.sqrt(np.outer(decay[rows], decay[columns])) / gain
    detuning = (omega[rows, None] - omega[columns]) / (decay[rows, None] + decay[columns] + 1e-30)
    return resonant * np.hypot(1, detuning), resonant


def shortest_limit(system: System, k2_max: float, growth: float = 0.0) -> float:
    """Return the least β at which the shortest resolved waves, or shorter, reach this growth."""
    waves = np.flatnonzero(system.is_wave & (system.k2 <= 1.3 * k2_max))
    short = waves[system.k2[waves] > 0.7 * k2_max]
    ratios = system.stiffness[short, None] / system.stiffness[waves]
    near = np.abs(np.log(ratios)) < 0.2
    return float(pair_limits(system, short, waves, growth)[1][near].min(initial=np.inf))
