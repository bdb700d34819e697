"""The smallest β at which a window has a growing mode.

Two-mode theory in the eigenvectors at one β foretells where pairs will meet. The march visits those
places, looking both ahead and back, and so steps over no narrow range of growth.
"""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq

from simulator.support.arrays import Array
from validation.linear.ritz.windows import Spectrum, Window

PRECISION = 1e-5
NEIGHBOURS = 4
TRUSTED = 0.75
"""The part of an interval in which the forecasts from one of its ends count."""


def onsets(window: Window, start: float, stop: float, stride: float) -> Iterator[Spectrum]:
    """The spectrum just past each β up to `stop` at which growth sets in."""
    if start >= stop:
        return
    left, ahead = window.spectrum(start), []
    if left.growth > 0:
        left, ahead = window.spectrum(0.0), [left]
    while ahead or left.beta < stop:
        if not ahead:
            reach = min(stop - left.beta, max(stride, left.beta / 4))
            step = max(_forecasts(left, reach).min(initial=reach), PRECISION * stop)
            ahead.append(window.spectrum(left.beta + step))
        elif left.growth <= 0 and (beta := _between(left, ahead[-1])) is not None:
            ahead.append(window.spectrum(beta))
        else:
            if left.growth <= 0 < ahead[-1].growth:
                yield _crossing(window, left, ahead[-1])
            left = ahead.pop()


def _between(left: Spectrum, right: Spectrum) -> float | None:
    """Where to look between two spectra, or None if nothing is foretold there."""
    width = right.beta - left.beta
    if width < 10 * PRECISION * right.beta:
        return None
    places = left.beta + _forecasts(left, TRUSTED * width)
    if right.growth <= 0:
        places = np.append(places, right.beta + _forecasts(right, -TRUSTED * width))
    return float(places.min()) if places.size else None


def _crossing(window: Window, left: Spectrum, right: Spectrum) -> Spectrum:
    seen = {left.beta: left, right.beta: right}

    def growth(beta: float) -> float:
        if beta not in seen:
            seen[beta] = window.spectrum(beta)
        return seen[beta].growth or -1e-300

    brentq(growth, left.beta, right.beta, rtol=10 * PRECISION)
    return seen[min(beta for beta, spectrum in seen.items() if spectrum.growth > 0)]


@np.errstate(over="ignore", invalid="ignore")  # Next to a merger the rates are huge.
def _forecasts(spectrum: Spectrum, reach: float) -> Array:
    """Steps in β, up to `reach`, at which a pair should grow, or come nearest to it."""
    values, rates = spectrum.values, spectrum.rates
    swinging = np.flatnonzero(spectrum.own & (values.imag < -0.01 * np.abs(values)))
    nearest = np.argsort(np.abs(values.imag[swinging, None] - values.imag), axis=1)
    j = nearest[:, : NEIGHBOURS + 1]
    i = swinging[:, None] + 0 * j
    i, j = i[i != j][:, None], j[i != j][:, None]
    # At β + t the pair has s = mean + drift·t ± √(gap² + 2·gap·closing·t + bend·t²).
    mean, drift = (values[i] + values[j]) / 2, (rates[i, i] + rates[j, j]) / 2
    gap, closing = (values[i] - values[j]) / 2, (rates[i, i] - rates[j, j]) / 2
    bend = closing**2 + rates[i, j] * rates[j, i]
    meeting = np.clip((-gap * closing / (bend + 1e-300)).real / reach, 0, 1)
    t = reach * np.hstack([meeting, np.tile(np.linspace(0.1, 1, 10), (len(i), 1))])
    growth = (mean + drift * t + np.sqrt(gap**2 + 2 * gap * closing * t + bend * t**2)).real
    likely = growth > 0
    likely[:, 0] |= growth[:, 0] > 0.7 * np.maximum(values[i].real, values[j].real)[:, 0]
    return t[likely & (np.abs(t) > PRECISION * spectrum.beta) & (t != 0)]
