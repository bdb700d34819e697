"""A quick survey of the waves that the field drives, however short, sets the resolution."""

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import ComplexArray
from validation.linear.box.field import Field
from validation.linear.box.preselection import Preselection, cutoff_k2
from validation.linear.box.subspace import Subspace
from validation.linear.limits import MIN_GAMMA
from validation.linear.results import angular_frequency

LONG_WAVES = 700.0
"""Every wave with k² up to this is looked at, whether or not it can outgrow friction."""


def driven_waves(model: Model, field: Field) -> ComplexArray:
    """Estimate λ of the long waves that gain from the field, and of the fastest of all.

    They come fastest-growing first.
    """
    found = np.zeros(0, complex)
    beta, low, high, bar = abs(model.beta), 0.0, LONG_WAVES, 0.0
    while beta * field.peak > 0 and low < high:
        for band in Preselection(model.aspect_ratio, field, beta, high).bands(bar, above=low):
            values = np.linalg.eigvals(Subspace(model.aspect_ratio, field, band).pencil().at(beta))
            inside = (values.real > max(band.low, low)) & (values.real <= min(band.high, high))
            found = np.append(found, values[inside & (values.imag > 1e-9 * values.real)])
        # A shorter wave matters only if it would bear more friction than any so far.
        bar = np.max(found.imag / np.sqrt(found.real), initial=max(model.gamma, MIN_GAMMA))
        low, high = high, min(4 * high, cutoff_k2(model.aspect_ratio, field, beta, bar))
    return found[np.argsort(-angular_frequency(found, model.gamma).imag)]
