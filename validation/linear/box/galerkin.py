"""This Galerkin method expands the box's waves in cosines.

An eigenvalue changes by N⁻⁴ from one N to the next, so the error that is left falls as N⁻³.
"""

import numpy as np

from simulator.support.arrays import Array
from validation.linear.box.expansion import Axis, Expansion
from validation.linear.box.field import Field
from validation.linear.cosines import Indices


def galerkin(aspect_ratio: float, field: Field, nx: int, ny: int) -> Expansion:
    """Expand in the modes cos(mπx/Lx) cos(nπy/Ly) with m < nx and n < ny."""
    return Expansion(_axis(field, 0, nx), _axis(field, 1, ny), aspect_ratio)


def squared_wavenumber(aspect_ratio: float | Array, m: Indices, n: Indices) -> Array:
    return np.pi**2 * (m**2 / aspect_ratio + n**2 * aspect_ratio)


def modes_below(aspect_ratio: float, k2_max: float) -> tuple[Indices, Indices, Array]:
    """Return m, n and k² of every mode with k² up to `k2_max`, in rising order."""
    m, n = (np.arange(1 + int(count)) for count in half_waves(aspect_ratio, k2_max))
    k2 = squared_wavenumber(aspect_ratio, m[:, None], n)
    m, n = np.nonzero((k2 > 0) & (k2 <= k2_max))
    order = np.argsort(k2[m, n])
    m, n = m[order], n[order]
    return m, n, k2[m, n]


def half_waves(aspect_ratio: float, k2_max: float) -> Array:
    """Count the half wavelengths of a wave with this k² that fit along and across the cell."""
    return np.sqrt([k2_max * aspect_ratio, k2_max / aspect_ratio]) / np.pi


def interaction(field: Field, m: Indices, n: Indices, m2: Indices, n2: Indices) -> Array:
    """Return F between normalised modes (m, n) and (m2, n2), the same in every rectangle."""
    along = field.sine_moments(0, 1 + np.max(m + m2, initial=0))
    across = field.sine_moments(1, 1 + np.max(n + n2, initial=0))
    total = np.zeros(np.shape(m + m2))
    for f, g in zip(along, across, strict=True):
        total += _tested(f, m, m2) * _tested(g, n2, n) - _tested(f, m2, m) * _tested(g, n, n2)
    return total


def _axis(field: Field, axis: int, count: int) -> Axis:
    index = np.arange(count)
    tested = _tested(field.sine_moments(axis, 2 * count), index[:, None], index)
    return Axis(
        k2=(np.pi * index) ** 2,
        tested=tested,
        sloped=tested.transpose(0, 2, 1),
        waves=lambda x: _norm(index) * np.cos(np.pi * np.outer(x, index)),
    )


def _tested(moments: Array, i: Indices, j: Indices) -> Array:
    """Return ∫ f ψ′ᵢ ψⱼ from f's sine moments, by 2 sin a cos b = sin(a + b) + sin(a − b)."""
    sines = moments.take(i + j, axis=-1) + np.sign(i - j) * moments.take(np.abs(i - j), axis=-1)
    return -np.pi / 2 * i * _norm(i) * _norm(j) * sines


def _norm(index: Indices) -> Array:
    return np.where(index > 0, np.sqrt(2), 1.0)
