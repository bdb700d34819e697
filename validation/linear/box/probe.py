"""A probe of the small matrix D + βA tells the march whether a wave grows, and where one will.

Two eigenvalues have the margin  −Re (λ₁ − λ₂)²/4 − γ² Re (λ₁ + λ₂)/2.  Some pair's margin is
positive just when a wave grows, and it is smooth in β even where the two merge. Two-mode theory
in the eigenvectors at one β gives every pair's margin as a parabola, whose roots are forecasts.
"""

from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from simulator.support.arrays import Array, ComplexArray
from validation.linear.march import march

PRECISION = 1e-9
REMEMBERED = 32


@dataclass(frozen=True)
class Pencil:
    """A pencil is D + βA + β²H. Only eigenvalues with Re λ from `low` to `high` are the cell's."""

    gravity: Array
    coupling: Array
    low: float
    high: float
    second_order: Array | float = 0.0
    _spectra: dict[float, tuple[ComplexArray, ...]] = field(default_factory=dict, repr=False)

    def at(self, beta: float) -> Array:
        return self.gravity + beta * (self.coupling + beta * self.second_order)

    def slope(self, beta: float) -> Array:
        return self.coupling + 2 * beta * self.second_order

    def spectrum(self, beta: float) -> tuple[ComplexArray, ...]:
        """Return the cell's eigenvalues and vectors, and the slope between them, for any γ."""
        if beta in self._spectra:
            return self._spectra[beta]
        values, vectors = np.linalg.eig(self.at(beta))
        kept = np.flatnonzero((values.real >= self.low) & (values.real <= self.high))
        rates = np.linalg.solve(vectors, self.slope(beta) @ vectors[:, kept])[kept]
        found = values[kept], vectors[:, kept], rates
        if len(self._spectra) < REMEMBERED:
            self._spectra[beta] = found
        return found


class Probe:
    """A probe holds a pencil's spectrum at one β, and each pair's forecast."""

    def __init__(self, pencil: Pencil, gamma: float, beta: float) -> None:
        self.beta = beta
        self.values, self.vectors, rates = pencil.spectrum(beta)

        self._i, self._j = i, j = _pairs(len(rates))
        gap, closing = (self.values[i] - self.values[j]) / 2, (rates[i, i] - rates[j, j]) / 2
        friction = gamma**2 * (self.values[i] + self.values[j]).real / 2
        # The margin at β + t is constant + slope·t + bend·t².
        self._margin = constant = -(gap**2).real - friction
        slope = -(2 * gap * closing + gamma**2 * (rates[i, i] + rates[j, j]) / 2).real
        bend = -(closing**2 + rates[i, j] * rates[j, i]).real
        with np.errstate(divide="ignore", invalid="ignore"):
            onsets = -2 * constant / (slope + np.sqrt(slope**2 - 4 * bend * constant))
            ends = constant / (bend * onsets)
            peaks, rise = -slope / (2 * bend), -(slope**2) / (4 * bend)
            shortfall = -(constant + rise)
        near_miss = (shortfall > 0) & (shortfall < np.minimum(0.9 * friction, rise))

        self.unstable = bool(np.any(constant > 0))
        self._steps = np.concatenate([onsets[np.isfinite(onsets)], peaks[near_miss]])
        self.edges = beta + np.concatenate([onsets, ends])
        """At these β some pair's growth should start or end. A pair that never grows has NaN."""
        self.at_onset = bool(np.any(np.abs(onsets) <= PRECISION * beta))

    def forecasts(self, reach: float) -> Array:
        return self._steps[(self._steps * reach > 0) & (np.abs(self._steps) < abs(reach))]

    def leader(self) -> tuple[complex, ComplexArray]:
        """Return the eigenvalue that is nearest to growing, and its vector."""
        return self._member(int(np.argmax(self._margin)))

    def rivals(self, share: float) -> list[tuple[complex, ComplexArray]]:
        """Return an eigenpair of each other pair that should grow within this share of β."""
        near = np.abs(self.edges[: len(self._margin)] / self.beta - 1) < share
        near[np.argmax(self._margin)] = False
        return [self._member(pair) for pair in np.flatnonzero(near).tolist()]

    def _member(self, pair: int) -> tuple[complex, ComplexArray]:
        index = max(self._i[pair], self._j[pair], key=lambda i: abs(self.values[i].imag))
        return complex(self.values[index]), self.vectors[:, index]


def first_onset(
    pencil: Pencil, gamma: float, start: float, stop: float, peak: float
) -> Probe | None:
    """Return the probe at the first onset up to `stop`, if any. `start` is a guess from below."""
    onsets = march(partial(Probe, pencil, gamma), start, stop, peak, PRECISION)
    return next((probe for _, probe in onsets), None)


@cache
def _pairs(count: int) -> tuple[np.ndarray, ...]:
    return np.triu_indices(count, 1)
