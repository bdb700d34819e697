"""Two-mode theory, with generous allowances, pre-selects the modes that could grow at a β.

A pair's λ turns complex when its k² differ by less than 2β|A|, and it grows when
Im λ ≤ β|A| exceeds γk. Short waves couple weakly, |A| ≲ 1/k, so friction leaves finitely many
pairs, and few of those are near enough to resonance to need a closer look.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simulator.support.arrays import Array
from validation.linear.box.field import Field
from validation.linear.box.galerkin import interaction, modes_below
from validation.linear.cosines import Indices

SAFETY = 1.25
"""A pair's own coupling is multiplied by this. The other modes' pull is added besides."""


@dataclass(frozen=True)
class Band:
    """A band holds modes of neighbouring k², among which some may grow."""

    m: Indices
    n: Indices
    candidates: Indices
    """These indices into m and n mark the modes that may grow."""
    low: float
    high: float
    """The band answers for Re λ from `low` to `high`, and holds more modes on either side."""
    estimate: float
    """This is the band's least two-mode threshold."""
    margin: float
    """This is the distance from the last candidate's k² to `high`."""


def pair_threshold(k2: Array, other: Array, coupling: Array, gamma: float) -> Array:
    """Return β_c of two modes whose k² are `k2` and `other`, and whose |A| is `coupling`.

    They have λ = mean ± √(detuning² − β²A²), and grow once (Im λ)² > γ² mean.
    """
    with np.errstate(divide="ignore"):
        return np.sqrt((k2 - other) ** 2 / 4 + gamma**2 * (k2 + other) / 2) / coupling


def coupling_bound(aspect_ratio: float, field: Field) -> float:
    """Return a bound on k|A| between modes of about the same wavenumber k."""
    p, q = np.indices(field.moments.shape)
    steps = np.sqrt(p**2 / aspect_ratio + q**2 * aspect_ratio)
    return 4 * np.pi * float(np.max(steps * np.abs(field.moments)))


def cutoff_k2(aspect_ratio: float, field: Field, beta: float, gamma: float) -> float:
    """Return the k² past which no wave can outgrow friction."""
    # Below k² ≈ β the modes act together, as waves along the walls, and pairs say little.
    return beta * (coupling_bound(aspect_ratio, field) / gamma + 2 * field.peak)


class Preselection:
    """A pre-selection holds the pairs with k² up to `k2_max` that can interact at `beta`."""

    def __init__(self, aspect_ratio: float, field: Field, beta: float, k2_max: float) -> None:
        self.field, self.beta, self.k2_max = field, beta, k2_max
        self.reach = 30 + 3 * beta * field.peak
        self.m, self.n, self.k2 = modes_below(aspect_ratio, k2_max + 2 * self.reach)
        i, j = _neighbours(self.k2, self.reach)
        coupled = field.parities[(self.m[i] + self.m[j]) % 2, (self.n[i] + self.n[j]) % 2]
        self.i, self.j = i, j = i[coupled], j[coupled]
        strength = np.abs(interaction(field, self.m[i], self.n[i], self.m[j], self.n[j]))
        self.coupling = strength / np.sqrt(self.k2[i] * self.k2[j])

    def thresholds(self, gamma: float) -> Array:
        """Return the threshold that each pair would have alone."""
        return pair_threshold(self.k2[self.i], self.k2[self.j], self.coupling, gamma)

    def bands(self, gamma: float, above: float = 0.0) -> list[Band]:
        """Return bands round all modes with k² > `above` that may grow at `beta` or below it."""
        candidate = self._candidates(gamma) & (self.k2 > above) & (self.k2 <= self.k2_max)
        estimates = np.full(len(self.m), math.inf)
        np.minimum.at(estimates, self.i, self.thresholds(gamma))
        family = (self.m + self.n) % 2 * self.field.is_even
        bands = [
            self._band(members, group, estimates)
            for members in (np.flatnonzero(family == parity) for parity in (0, 1))
            for group in self._groups(self.k2[members], np.flatnonzero(candidate[members]))
        ]
        return sorted(bands, key=lambda band: band.estimate)

    def _groups(self, k2: Array, indices: Indices) -> list[Indices]:
        """Group the candidates that are within reach of each other."""
        gaps = np.flatnonzero(np.diff(k2[indices]) > self.reach)
        return np.split(indices, gaps + 1) if indices.size else []

    def _band(self, members: Indices, group: Indices, estimates: Array) -> Band:
        k2 = self.k2[members]
        low, high = k2[group[0]], k2[group[-1]]
        first, last = np.searchsorted(k2, [low - self.reach, high + self.reach])
        chosen, estimate = members[first:last], estimates[members[group]].min()
        low, high = low - self.reach / 2, high + self.reach / 2
        return Band(
            self.m[chosen], self.n[chosen], group - first, low, high, estimate, self.reach / 2
        )

    def _candidates(self, gamma: float) -> NDArray[np.bool_]:
        pull = self.beta * self.coupling
        detuning = self.k2[self.j] - self.k2[self.i]
        # How far the others can shift a mode's λ: near ones as in perturbation theory, and
        # the far ones by less than β²/k² in all.
        near = self._sum_by_mode(pull**2 / np.maximum(detuning, pull + 1e-300))
        shift = near + (self.beta * self.field.peak) ** 2 / (self.k2 + self.reach)
        width = SAFETY * pull + shift[self.i] + shift[self.j]
        drive = self._sum_by_mode(np.where(detuning < 2 * width, width**2, 0.0))
        return drive > gamma**2 * self.k2

    def _sum_by_mode(self, values: Array) -> np.ndarray:
        count = len(self.m)
        return np.bincount(self.i, values, count) + np.bincount(self.j, values, count)


def _neighbours(rising: Array, reach: float) -> tuple[Indices, Indices]:
    """Return all i < j whose values are within `reach` of each other."""
    indices = np.arange(len(rising))
    counts = np.searchsorted(rising, rising + reach) - indices - 1
    i = np.repeat(indices, counts)
    return i, i + 1 + np.arange(len(i)) - np.repeat(np.cumsum(counts) - counts, counts)
