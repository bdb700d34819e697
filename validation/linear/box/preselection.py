"""Which gravity modes could grow at a given β: two-mode theory, with generous allowances.

A pair's λ turns complex when its k² differ by less than 2β|A|, and it grows when
Im λ ≤ β|A| exceeds γk. Short waves couple weakly, |A| ≲ 1/k, so friction leaves finitely many
pairs, and few of those are near enough to resonance to need a closer look.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simulator.support.arrays import Array
from validation.linear.box.expansion import Indices
from validation.linear.box.field import Field
from validation.linear.box.galerkin import interaction, modes_below
from validation.linear.box.perturbation import pair_threshold

SAFETY = 1.25
"""On a pair's own coupling. The other modes' pull is allowed for besides."""


@dataclass(frozen=True)
class Band:
    """Modes of neighbouring k², among which some may grow."""

    m: Indices
    n: Indices
    suspects: Indices
    """The places in m and n of those that may."""
    low: float
    high: float
    """It answers for Re λ from `low` to `high`, and holds a margin of modes on either side."""
    estimate: float
    """Its least two-mode threshold."""
    margin: float
    """From the last suspect's k² to `high`."""


def coupling_bound(aspect_ratio: float, field: Field) -> float:
    """A bound on k|A| between modes of about the same wavenumber k."""
    p, q = np.indices(field.moments.shape)
    steps = np.sqrt(p**2 / aspect_ratio + q**2 * aspect_ratio)
    return 4 * np.pi * float(np.max(steps * np.abs(field.moments)))


def horizon(aspect_ratio: float, field: Field, beta: float, gamma: float) -> float:
    """The k² past which no wave can outgrow friction."""
    # Below k² ≈ β the modes act together, as waves along the walls, and pairs say little.
    return beta * (coupling_bound(aspect_ratio, field) / gamma + 2 * field.peak)


class Screen:
    """The pairs with k² up to `square` that are close enough to interact at `beta`."""

    def __init__(self, aspect_ratio: float, field: Field, beta: float, square: float) -> None:
        self.field, self.beta, self.square = field, beta, square
        self.reach = 30 + 3 * beta * field.peak
        self.m, self.n, self.squares = modes_below(aspect_ratio, square + 2 * self.reach)
        i, j = _neighbours(self.squares, self.reach)
        coupled = field.parities[(self.m[i] + self.m[j]) % 2, (self.n[i] + self.n[j]) % 2]
        self.i, self.j = i, j = i[coupled], j[coupled]
        strength = np.abs(interaction(field, self.m[i], self.n[i], self.m[j], self.n[j]))
        self.coupling = strength / np.sqrt(self.squares[i] * self.squares[j])

    def thresholds(self, gamma: float) -> Array:
        """Each pair's threshold, were it alone."""
        return pair_threshold(self.squares[self.i], self.squares[self.j], self.coupling, gamma)

    def bands(self, gamma: float, above: float = 0.0) -> list[Band]:
        """Bands round all modes with k² > `above` that may grow at `beta` or below it."""
        suspect = self._suspects(gamma) & (self.squares > above) & (self.squares <= self.square)
        estimates = np.full(len(self.m), math.inf)
        np.minimum.at(estimates, self.i, self.thresholds(gamma))
        family = (self.m + self.n) % 2 * self.field.is_even
        bands = [
            self._band(members, group, estimates)
            for members in (np.flatnonzero(family == parity) for parity in (0, 1))
            for group in self._groups(self.squares[members], np.flatnonzero(suspect[members]))
        ]
        return sorted(bands, key=lambda band: band.estimate)

    def _groups(self, squares: Array, places: Indices) -> list[Indices]:
        """Suspects within reach of each other go together."""
        gaps = np.flatnonzero(np.diff(squares[places]) > self.reach)
        return np.split(places, gaps + 1) if places.size else []

    def _band(self, members: Indices, group: Indices, estimates: Array) -> Band:
        squares = self.squares[members]
        low, high = squares[group[0]], squares[group[-1]]
        first, last = np.searchsorted(squares, [low - self.reach, high + self.reach])
        chosen, estimate = members[first:last], estimates[members[group]].min()
        low, high = low - self.reach / 2, high + self.reach / 2
        return Band(
            self.m[chosen], self.n[chosen], group - first, low, high, estimate, self.reach / 2
        )

    def _suspects(self, gamma: float) -> NDArray[np.bool_]:
        pull = self.beta * self.coupling
        detuning = self.squares[self.j] - self.squares[self.i]
        # How far the others can shift a mode's λ: near ones as in perturbation theory, and
        # the far ones by less than β²/k² in all.
        near = self._sum_by_mode(pull**2 / np.maximum(detuning, pull + 1e-300))
        shift = near + (self.beta * self.field.peak) ** 2 / (self.squares + self.reach)
        width = SAFETY * pull + shift[self.i] + shift[self.j]
        drive = self._sum_by_mode(np.where(detuning < 2 * width, width**2, 0.0))
        return drive > gamma**2 * self.squares

    def _sum_by_mode(self, values: Array) -> np.ndarray:
        count = len(self.m)
        return np.bincount(self.i, values, count) + np.bincount(self.j, values, count)


def _neighbours(rising: Array, reach: float) -> tuple[Indices, Indices]:
    """All i < j whose values are within `reach` of each other."""
    places = np.arange(len(rising))
    counts = np.searchsorted(rising, rising + reach) - places - 1
    i = np.repeat(places, counts)
    return i, i + 1 + np.arange(len(i)) - np.repeat(np.cumsum(counts) - counts, counts)
