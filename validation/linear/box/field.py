"""The field's shape is separated into a short sum of products, b(X, Y) = Σ f(X) g(Y).

Both eigensolvers take b through integrals of f and g, never through derivatives or single
values, so a map with kinks costs them little accuracy. Here x = (X + 1)/2 runs from 0 to 1.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from simulator.support.arrays import Array

PANEL_POINTS = 32
PANELS = 6
SMOOTH = 3e-7
"""If the field's integrals are less certain than this, the number of panels is doubled."""
MAX_TERMS = 48
NEGLIGIBLE = 1e-12


class UniformField:
    """The uniform field b = 1 has integrals that are known in closed form."""

    peak = 1.0
    uncertainty = 0.0
    """This is the relative error of the field's integrals."""

    def sine_moments(self, axis: int, count: int) -> Array:
        """Return ∫ f sin(pπx) dx for each term (rows) and each p below `count` (columns)."""
        moments = np.zeros((1, count))
        moments[0, 1::2] = 2 / (np.pi * np.arange(1, count, 2))
        return moments

    def legendre_series(self, axis: int, degree: int) -> Array:
        """Return the Legendre coefficients of the polynomial nearest to each f (columns)."""
        return np.ones((1, 1))

    @cached_property
    def moments(self) -> Array:
        """The moments ⟨b sin(pπx) sin(qπy)⟩ couple modes whose indices differ by (p, q)."""
        return self.sine_moments(0, 64).T @ self.sine_moments(1, 64)

    @cached_property
    def parities(self) -> NDArray[np.bool_]:
        """Tell by the parities of (p, q) whether two modes can destabilise each other."""
        size = np.abs(self.moments).reshape(32, 2, 32, 2).max(axis=(0, 2))
        direct = size > NEGLIGIBLE * self.peak
        # Three different steps add up to the fourth, which then couples at third order.
        return direct | (direct.sum() > 2)

    @property
    def is_even(self) -> bool:
        """Tell whether a half turn leaves b as it is, so that odd and even m + n never mix."""
        return not (self.parities[0, 1] or self.parities[1, 0])


class SampledField(UniformField):
    """A sampled field is any b(X, Y), separated by a singular value decomposition."""

    def __init__(self, shape: Callable[[Array, Array], Array], panels: int) -> None:
        self._shape, self._panels = shape, panels
        nodes, weights = _quadrature(panels)
        samples = self._sample(nodes, nodes)
        sqrt_weights = np.sqrt(weights)
        left, sizes, right = _leading_terms(sqrt_weights[:, None] * samples * sqrt_weights)
        terms = int(np.clip(np.sum(sizes > NEGLIGIBLE * sizes[0]), 1, MAX_TERMS))
        self.peak = float(np.abs(samples).max())
        # Summing b against these along one axis gives the factors along the other, anywhere.
        along, across = right[:terms], (left[:, :terms] / (sizes[:terms] + 1e-300)).T
        self._duals = along * sqrt_weights, across * sqrt_weights
        self._factors = {
            (0, panels): self._duals[0] @ samples.T,
            (1, panels): self._duals[1] @ samples,
        }
        self._moments = [np.empty((terms, 0))] * 2
        self.uncertainty = self._disagreement()

    def sine_moments(self, axis: int, count: int) -> Array:
        if count > self._moments[axis].shape[1]:
            doublings = max(0, math.ceil(math.log2(count / (self._panels * PANEL_POINTS * 2 / 3))))
            panels = self._panels * 2**doublings
            sines = _weighted_sines(panels, panels * PANEL_POINTS * 2 // 3)
            self._moments[axis] = self._factors_on(axis, panels) @ sines
        return self._moments[axis][:, :count]

    def legendre_series(self, axis: int, degree: int) -> Array:
        panels = self._panels * (1 + degree // (12 * self._panels))
        nodes, weights = _quadrature(panels)
        polynomials = legendre.legvander(2 * nodes - 1, degree) * (2 * np.arange(degree + 1) + 1)
        return (self._factors_on(axis, panels) * weights @ polynomials).T

    def _factors_on(self, axis: int, panels: int) -> Array:
        if (axis, panels) not in self._factors:
            fine, coarse = _quadrature(panels)[0], _quadrature(self._panels)[0]
            samples = self._sample(coarse, fine) if axis else self._sample(fine, coarse).T
            self._factors[axis, panels] = self._duals[axis] @ samples
        return self._factors[axis, panels]

    def _sample(self, x: Array, y: Array) -> Array:
        across, along = np.meshgrid(2 * x - 1, 2 * y - 1, indexing="ij")
        return np.broadcast_to(self._shape(across, along), across.shape)

    def _disagreement(self) -> float:
        """Compare the moments with those of another grid, taken without separating b."""
        panels = self._panels // 2 + 1
        nodes, sines = _quadrature(panels)[0], _weighted_sines(panels, 12)
        other = sines.T @ self._sample(nodes, nodes) @ sines
        ours = self.moments[:12, :12]
        return float(np.abs(other - ours).max() / (np.abs(ours).max() + 1e-300))


Field = UniformField
"""The box's solvers take a uniform field or a sampled one."""
UNIFORM = UniformField()


@lru_cache(maxsize=4)
def separate(shape: Callable[[Array, Array], Array] | None) -> Field:
    if shape is None:
        return UNIFORM
    field = SampledField(shape, PANELS)
    return field if field.uncertainty < SMOOTH else SampledField(shape, 2 * PANELS)


def _leading_terms(matrix: Array) -> tuple[Array, Array, Array]:
    """Return the first terms of a singular value decomposition, from a seeded random sketch."""
    sketch = np.random.default_rng(0).normal(size=(len(matrix), MAX_TERMS + 16))
    basis = np.linalg.qr(matrix @ sketch)[0]
    left, sizes, right = np.linalg.svd(basis.T @ matrix, full_matrices=False)
    return basis @ left, sizes, right


@cache
def _quadrature(panels: int) -> tuple[Array, Array]:
    nodes, weights = legendre.leggauss(PANEL_POINTS)
    starts = np.arange(panels)[:, None]
    return ((starts + (nodes + 1) / 2) / panels).ravel(), np.tile(weights / (2 * panels), panels)


def _weighted_sines(panels: int, count: int) -> Array:
    nodes, weights = _quadrature(panels)
    return weights[:, None] * np.sin(np.pi * np.outer(nodes, np.arange(count)))
