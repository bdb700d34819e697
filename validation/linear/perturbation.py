"""Weak coupling gives the growth rates and thresholds of resonant pairs of gravity modes."""

import math
from fractions import Fraction

import numpy as np

from simulator.support.arrays import Array
from validation.linear.box.field import UNIFORM
from validation.linear.box.galerkin import interaction, squared_wavenumber
from validation.linear.box.preselection import pair_threshold
from validation.linear.cosines import pair_name as pair_name

Pair = tuple[tuple[int, int], tuple[int, int]]


def couples(pair: Pair) -> bool:
    """A uniform field couples two modes only if both of their indices differ by odd numbers."""
    (m, n), (m2, n2) = pair
    return (m + m2) % 2 == 1 and (n + n2) % 2 == 1 and m * n2 != m2 * n


def critical_ratio(pair: Pair) -> Fraction | None:
    """Return the α² at which the two modes have the same frequency, if there is one."""
    (m, n), (m2, n2) = pair
    return Fraction(m**2 - m2**2, n2**2 - n**2) if (m - m2) * (n2 - n) > 0 else None


def lowest_pair(m: int, n: int) -> Pair:
    """Return the neighbouring modes that resonate at α² = m/n, for odd m and n. Others may too."""
    return ((m + 1) // 2, (n - 1) // 2), ((m - 1) // 2, (n + 1) // 2)


def first_order_growth(pair: Pair) -> float:
    """Return growth rate over β as β → 0, without friction, at the pair's critical α²."""
    ratio = critical_ratio(pair)
    if ratio is None:
        return 0.0
    k2, _, coupling = _two_modes(pair, math.sqrt(ratio))
    return float(coupling / (2 * np.sqrt(k2)))


def two_mode_threshold(pair: Pair, aspect_ratio: float | Array, gamma: float = 0.0) -> Array:
    """Return β_c in a uniform field, if the cell had only these two modes."""
    return pair_threshold(*_two_modes(pair, aspect_ratio), gamma)


def _two_modes(pair: Pair, aspect_ratio: float | Array) -> tuple[Array, Array, Array]:
    """Return the k² of each mode of a pair, and the coupling |A| between them."""
    (m, n), (m2, n2) = np.array(pair)
    k2, other = squared_wavenumber(aspect_ratio, m, n), squared_wavenumber(aspect_ratio, m2, n2)
    return k2, other, np.abs(interaction(UNIFORM, m, n, m2, n2)) / np.sqrt(k2 * other)
