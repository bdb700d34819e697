"""A probe of a window tells the march whether a mode grows, and where one will."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import brentq

from simulator.support.arrays import Array
from validation.linear.march import march
from validation.linear.ritz.windows import Window

PRECISION = 1e-5
NEIGHBOURS = 4


class Probe:
    """A probe holds a window's eigenvalues s = −iω with ω ≥ 0. The march calls its drive β."""

    def __init__(self, window: Window, beta: float) -> None:
        self.beta = beta
        self.values, self.vectors, self.own, self.rates = window.spectrum(beta)
        self.growth = float(self.values.real[self.own].max(initial=-1.0))
        # The forecasts are too rough to close in on an onset, so Brent's method takes over.
        self.unstable = self.at_onset = self.growth > 0

    @np.errstate(over="ignore", invalid="ignore")  # Next to a merger the rates are huge.
    def forecasts(self, reach: float) -> Array:
        """Return the steps in β, up to `reach`, at which a pair should grow or nearly so."""
        if self.unstable and reach < 0:
            return np.empty(0)
        values, rates = self.values, self.rates
        swinging = np.flatnonzero(self.own & (values.imag < -0.01 * np.abs(values)))
        nearest = np.argsort(np.abs(values.imag[swinging, None] - values.imag), axis=1)
        j = nearest[:, : NEIGHBOURS + 1]
        i = swinging[:, None] + 0 * j
        # Another window's mode that grows already would make every step look like an onset.
        kept = (i != j) & (self.own[j] | (values.real[j] <= 0))
        i, j = i[kept][:, None], j[kept][:, None]
        # At β + t the pair has s = mean + drift·t ± √(gap² + 2·gap·closing·t + bend·t²).
        mean, drift = (values[i] + values[j]) / 2, (rates[i, i] + rates[j, j]) / 2
        gap, closing = (values[i] - values[j]) / 2, (rates[i, i] - rates[j, j]) / 2
        bend = closing**2 + rates[i, j] * rates[j, i]
        meeting = np.clip((-gap * closing / (bend + 1e-300)).real / reach, 0, 1)
        t = reach * np.hstack([meeting, np.tile(np.linspace(0.1, 1, 10), (len(i), 1))])
        growth = (mean + drift * t + np.sqrt(gap**2 + 2 * gap * closing * t + bend * t**2)).real
        likely = growth > 0
        likely[:, 0] |= growth[:, 0] > 0.7 * np.maximum(values[i].real, values[j].real)[:, 0]
        return t[likely]


def onsets(window: Window, start: float, stop: float, peak: float) -> Iterator[Probe]:
    """Yield the probe just past each β up to `stop` at which growth sets in."""
    if start < stop:
        for left, right in march(partial(Probe, window), start, stop, peak, PRECISION):
            yield _crossing(window, left, right)


def _crossing(window: Window, left: Probe, right: Probe) -> Probe:
    seen = {left.beta: left, right.beta: right}

    def growth(beta: float) -> float:
        if beta not in seen:
            seen[beta] = Probe(window, beta)
        return seen[beta].growth or -1e-300

    brentq(growth, left.beta, right.beta, rtol=10 * PRECISION)
    return seen[min(beta for beta, probe in seen.items() if probe.unstable)]
