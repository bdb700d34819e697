"""The threshold dips at resonant aspect ratios, which samples must not step over."""

import itertools
import math

import numpy as np

from simulator.support.arrays import Array
from validation.linear.box.field import UNIFORM, Field
from validation.linear.box.galerkin import interaction, modes_below, squared_wavenumber
from validation.linear.box.preselection import Preselection, pair_threshold
from validation.linear.limits import MIN_GAMMA

MODES = 800
"""Pairs are sought among about this many of the longest waves."""


def dips(low: float, high: float, gamma: float, count: int, field: Field = UNIFORM) -> Array:
    """Return up to `count` critical α² between `low` and `high`, deepest first."""
    gamma = max(gamma, MIN_GAMMA)
    # The longest waves of one cell are not those of a far longer one.
    edges = np.geomspace(low, high, 1 + math.ceil(math.log(high / low, 4)))
    parts = [_resonances(*ends, gamma, field) for ends in itertools.pairwise(edges)]
    ratios, depths = np.concatenate(parts, axis=1)
    order = np.argsort(depths, kind="stable")
    distinct = order[np.sort(np.unique(ratios[order], return_index=True)[1])][:count]
    return np.array([ratios[i] for i in distinct if _shows(ratios[i], depths[i], gamma, field)])


def _resonances(low: float, high: float, gamma: float, field: Field) -> Array:
    """Return each coupled pair's critical α², and its two-mode threshold there."""
    m, n, _ = modes_below((low * high) ** 0.25, 4 * np.pi * MODES)
    i, j = np.nonzero((m[:, None] > m) & (n[:, None] < n))
    ratios = (m[i] ** 2 - m[j] ** 2) / (n[j] ** 2 - n[i] ** 2)
    coupled = field.parities[(m[i] + m[j]) % 2, (n[i] + n[j]) % 2]
    inside = coupled & (ratios >= low) & (ratios <= high)
    i, j, ratios = i[inside], j[inside], ratios[inside]
    k2 = squared_wavenumber(np.sqrt(ratios), m[i], n[i])
    coupling = np.abs(interaction(field, m[i], n[i], m[j], n[j])) / k2
    depths = pair_threshold(k2, k2, coupling, gamma)
    return np.array([ratios, depths])[:, np.isfinite(depths)]


def _shows(ratio: float, depth: float, gamma: float, field: Field) -> bool:
    """Tell whether a resonance makes a dip, or lies above the threshold of longer waves."""
    long_waves = Preselection(math.sqrt(ratio), field, beta=0.0, k2_max=300.0)
    return bool(depth < 1.25 * long_waves.thresholds(gamma).min(initial=math.inf))
