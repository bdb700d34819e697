"""Windows are small eigenproblems that hold a system's resolved waves to three or four digits.

A window answers for a run of waves of neighbouring frequency. It also holds all that the field ties
closely to them, and feels the rest to second order in the force. Stokes layers are taken at each
wave's free frequency.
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
    def __init__(self, system: System, order: Indices, start: int, drive: float) -> None:
        """Take CORE waves from `order`, which is sorted by frequency, for any drive up to this."""
        self.system, self.start, self.core = system, start, order[start : start + CORE]
        stiffness, core = system.stiffness, self.core
        shortest = system.k2[order].max()
        rows, columns = system.force(drive, core), system.force(drive, np.s_[:, core])
        pull = np.maximum(np.abs(rows), np.abs(columns.T))
        # The leads' field shifts each ω² by its own amount, and so can close a gap on the way.
        loaded = stiffness - system.force(drive, np.diag_indices(len(stiffness)))
        before, after = (each - each[core, None] for each in (stiffness, loaded))
        gaps = np.minimum(np.abs(before), np.abs(after)) * (before * after > 0)
        tied = (pull > CLOSE * gaps).any(axis=0)
        tied[order[max(0, start - 3 * OVERLAP) : start + CORE + 3 * OVERLAP]] = True
        self.waves = waves = np.flatnonzero(tied & system.is_wave & (system.k2 < 3 * shortest))
        span = system.k2[core].min() - 40, system.k2[core].max() + 40
        alike = (system.k2 >= span[0]) & (system.k2 <= span[1])
        self.members = np.append(waves, np.flatnonzero(alike & ~system.is_wave))
        self._scale = np.sqrt(np.maximum(stiffness, loaded)[waves])
        self._ranks = np.searchsorted(stiffness[order], stiffness[waves])
        self._resolved = system.k2[waves] <= 1.2 * shortest
        self._terms = self._first_order(drive)

    def spectrum(self, drive: float) -> tuple[ComplexArray, ComplexArray, np.ndarray, ComplexArray]:
        """Return s with ω ≥ 0, the vectors, which are the window's own, and ∂/∂p between them."""
        matrix, slope = self._terms[-1], 0.0
        for term in self._terms[-2::-1]:
            matrix, slope = term + drive * matrix, matrix + drive * slope
        values, vectors = np.linalg.eig(matrix)
        kept = values.imag <= 0
        rates = np.linalg.solve(vectors, slope @ vectors[:, kept])[kept]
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
        x[self.members] = np.append(vector[:count] / self._scale, vector[2 * count :])
        return x

    def energy_limit(self) -> float:
        """Return a drive below which the field cannot make up the waves' losses in any mixture."""
        if not self.start or self.system.drive.has_leads:  # Then nothing bounds ω from below.
            return 0.0
        count = len(self.waves)
        among = self._terms[0][count : 2 * count, count : 2 * count]
        coupling = self.system.coupling[np.ix_(self.waves, self.waves)]
        try:
            gain = eigh(1j * (coupling - coupling.T), -(among + among.T), eigvals_only=True)[-1]
        except np.linalg.LinAlgError:
            return 0.0
        slowest = np.sqrt(self.system.stiffness[self.core[0]])
        return 0.7 * slowest / max(gain, 1e-300)

    def _first_order(self, drive: float) -> Array:
        """Return the matrix that takes (ω₀x, ẋ) to its tendency, by powers of the drive."""
        system, waves, members = self.system, self.waves, self.members
        low, high = system.stiffness[self.core[[0, -1]]]
        others = np.setdiff1d(np.arange(system.waves), waves)
        felt = np.ix_(others, waves)
        gaps = system.stiffness[others, None] - np.clip(system.stiffness[waves], low, high)
        compliance = gaps / (gaps**2 + system.force(drive, felt) ** 2 + 1e-12)

        among, count = np.ix_(members, members), len(waves)
        inertia, damping = np.eye(len(members)), system.damping[among]
        if system.stokes is not None:  # At s = −iω, √s = √(ω/2) + s/√(2ω).
            omega = np.sqrt(np.where(members < system.waves, system.stiffness[members], low))
            inertia = inertia + system.stokes[among] / np.sqrt(2 * omega)
            damping = damping + system.stokes[among] * np.sqrt(omega / 2)

        terms = np.zeros((2 * max(system.forces) + 1, *[count + len(members)] * 2))
        terms[0, count : 2 * count, :count] = -np.diag(system.stiffness[waves])
        terms[0, count:, count:] = -damping
        if system.braking is not None:
            terms[1, count:, count:] = -system.braking[among]
        for power, force in system.forces.items():
            terms[power, count:, :count] += force[np.ix_(members, waves)]
            for more, other in system.forces.items():
                response = other[felt] * compliance
                terms[power + more, count:, :count] += force[np.ix_(members, others)] @ response
        terms[:, count:, :count] /= self._scale
        terms[:, count:] = np.linalg.inv(inertia) @ terms[:, count:]
        terms[0, :count, count : 2 * count] = np.diag(self._scale)
        return terms


def windows(system: System, k2_max: float, drive: float) -> list[Window]:
    """Return the windows for the waves with k² up to `k2_max`, slowest first."""
    resolved = np.flatnonzero(system.is_wave & (system.k2 <= k2_max))
    order = resolved[np.argsort(system.stiffness[resolved])]
    return [Window(system, order, start, drive) for start in range(0, len(order), CORE)]


def pair_limits(
    system: System, rows: Indices, columns: Indices, drive: float, growth: float = 0.0
) -> tuple[Array, Array]:
    """Return β_c of each pair of free waves alone, as it is and as it would be in resonance."""
    omega, decay = np.sqrt(system.stiffness), system.decay(drive) + growth
    both = system.coupling[np.ix_(rows, columns)] * system.coupling[np.ix_(columns, rows)].T
    gain = np.sqrt(np.maximum(-both, 1e-200) / np.outer(omega[rows], omega[columns])) / 2
    resonant = np.sqrt(np.outer(decay[rows], decay[columns])) / gain
    detuning = (omega[rows, None] - omega[columns]) / (decay[rows, None] + decay[columns] + 1e-30)
    return resonant * np.hypot(1, detuning), resonant


def shortest_limit(system: System, k2_max: float, drive: float, growth: float = 0.0) -> float:
    """Return the least β at which the shortest resolved waves, or shorter, reach this growth."""
    waves = np.flatnonzero(system.is_wave & (system.k2 <= 1.3 * k2_max))
    short = waves[system.k2[waves] > 0.7 * k2_max]
    ratios = system.stiffness[short, None] / system.stiffness[waves]
    near = np.abs(np.log(ratios)) < 0.2
    return float(pair_limits(system, short, waves, drive, growth)[1][near].min(initial=np.inf))
