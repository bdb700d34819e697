"""A stability map samples the threshold against α², in a uniform field."""

import math
from dataclasses import dataclass, replace

import numpy as np

from simulator.cell.model import Model, box
from simulator.cell.outline import Outline
from simulator.cell.terms.friction import Friction
from simulator.support.arrays import Array
from validation.linear.box.resonances import dips
from validation.linear.results import Threshold

EVEN_UP_TO = 12.0
"""A range of α² wider than this factor is sampled, and drawn, on a logarithmic scale."""


@dataclass(frozen=True)
class Curve:
    alpha_squared: Array
    """The curve is sampled at these values of α², which rise."""
    thresholds: list[Threshold]

    @property
    def gamma(self) -> float:
        return self.thresholds[0].gamma

    @property
    def beta_c(self) -> Array:
        return np.array([threshold.beta_c for threshold in self.thresholds])


def uniform_cell(alpha_squared: float, beta: float, gamma: float, rounding: float = 0.0) -> Model:
    """Return the paper's cell, which has a uniform field and one friction for both layers."""
    model = box(math.sqrt(alpha_squared), beta, terms=[Friction((gamma, gamma))])
    return replace(model, outline=Outline(model.aspect_ratio, rounding))


def sample_ratios(low: float, high: float, gamma: float, samples: int) -> Array:
    """Choose `samples` values of α² from end to end: up to half on dips, and the rest evenly."""
    resonant = dips(low, high, gamma, samples // 2 - 1)
    resonant = resonant[(resonant > low) & (resonant < high)]
    spread = np.geomspace if high > EVEN_UP_TO * low else np.linspace
    even = spread(low, high, samples - len(resonant))
    # An even sample that falls on a dip would repeat it, so it moves half a step on.
    twice = np.isin(even.round(12), resonant.round(12))
    twice[[0, -1]] = False
    even[twice] = (even + np.roll(even, -1))[twice] / 2
    return np.sort(np.concatenate([even, resonant]))
