"""The smallest β at which a small matrix D + βA has a growing wave.

Two eigenvalues have the margin  −Re (λ₁ − λ₂)²/4 − γ² Re (λ₁ + λ₂)/2.  Some pair's margin is
positive just when a wave grows, and it is smooth in β even where the two merge. Two-mode theory
in the eigenvectors at one β gives every pair's margin as a parabola, so each probe foretells
where pairs will meet. The march probes all such places, and so steps over no narrow window.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from simulator.support.arrays import Array, ComplexArray

PRECISION = 1e-9
REMEMBERED = 32
TRUSTED = 0.75
"""The part of an interval in which the forecasts from one of its ends count."""


@dataclass(frozen=True)
class Pencil:
    """D + βA + β²H. Only its eigenvalues with real parts from `low` to `high` are the cell's."""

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
        """The cell's eigenvalues and vectors, and the slope between them. They serve any γ."""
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
    """The spectrum at one β, and what it foretells."""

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
        self.forecasts = beta + np.concatenate([onsets[np.isfinite(onsets)], peaks[near_miss]])
        self.edges = beta + np.concatenate([onsets, ends])
        """Where some pair's growth should start or end; NaN for a pair that never grows."""
        self.at_onset = bool(np.any(np.abs(onsets) <= PRECISION * beta))

    def leader(self) -> tuple[complex, ComplexArray]:
        """The eigenvalue nearest to growing, and its vector."""
        return self._member(int(np.argmax(self._margin)))

    def rivals(self, share: float) -> list[tuple[complex, ComplexArray]]:
        """The same of each other pair whose growth should start within this share of β."""
        near = np.abs(self.edges[: len(self._margin)] / self.beta - 1) < share
        near[np.argmax(self._margin)] = False
        return [self._member(pair) for pair in np.flatnonzero(near).tolist()]

    def _member(self, pair: int) -> tuple[complex, ComplexArray]:
        place = max(self._i[pair], self._j[pair], key=lambda i: abs(self.values[i].imag))
        return complex(self.values[place]), self.vectors[:, place]


def first_onset(
    pencil: Pencil, gamma: float, start: float, stop: float, stride: float
) -> Probe | None:
    """The probe at the first onset up to `stop`, if any. `start` is a guess from below."""
    left = Probe(pencil, gamma, start)
    if left.unstable:
        left, ahead = Probe(pencil, gamma, 0.0), [left]
    else:
        ahead = []
    while not (left.at_onset or left.unstable):
        if not ahead:
            if left.beta >= stop:
                return None
            farthest = min(stop, next_step(left.beta, stride))
            soon = left.forecasts[left.forecasts > left.beta * (1 + PRECISION)]
            ahead.append(Probe(pencil, gamma, soon.min(initial=farthest)))
        elif (beta := _between(left, ahead[-1])) is not None:
            ahead.append(Probe(pencil, gamma, beta))
        else:
            left = ahead.pop()
    return left


def next_step(beta: float, stride: float) -> float:
    """If no pair is about to meet."""
    return beta + max(stride, beta / 4)


def _between(left: Probe, right: Probe) -> float | None:
    """Where to probe between two probes, or None if the interval is clear."""
    width, least = right.beta - left.beta, PRECISION * right.beta
    if width <= 2 * least:
        return None
    forward, backward = left.forecasts - left.beta, right.beta - right.forecasts
    places = np.concatenate(
        [
            left.forecasts[(forward > least) & (forward < TRUSTED * width)],
            right.forecasts[(backward > least) & (backward < TRUSTED * width)],
        ]
    )
    if places.size:
        return float(places.min())
    return left.beta + width / 2 if right.unstable and not right.at_onset else None


@cache
def _pairs(count: int) -> tuple[np.ndarray, ...]:
    return np.triu_indices(count, 1)
