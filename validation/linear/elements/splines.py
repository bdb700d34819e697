"""Spline elements lie on a grid over the bounding rectangle, whose coordinates are s and t.

The metal's discharge is one degree higher along itself than the interface, so its divergence is an
interface too: the layers keep their volume element by element, and pressure drives no false flow.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.interpolate import BSpline, NdBSpline

from simulator.support.arrays import Array

ALONG, ACROSS, STREAM, ETA, POTENTIAL, VORTICITY = range(6)
"""The fields are the metal's discharge, the stream function of the total discharge, η and φ. Where
the lid has edges, each layer's hζ follows them."""
WALLED = ((True, False), (False, True), (True, True), *[(False, False)] * 2, *[(True, True)] * 2)
"""This says for each field and axis whether it is of the higher degree, and 0 at the walls."""
STEP = 1e-5
"""An element of this length stands for a step. The splines are straight in it, and so can jump."""

Vector = NDArray[np.inexact[Any]]
"""A vector of coefficients is real for a state, and complex for a mode."""
Term = tuple[int, int, int]
"""A term names a field, and how often it is differentiated by s and by t."""


class Axis:
    """An axis has the splines of one side. `inner` knots repeat where smoothness is lower."""

    def __init__(self, side: float, inner: Array, degree: int) -> None:
        self.side, self.inner, self.degree = side, inner, degree
        self._knots = np.concatenate([[0.0] * degree, inner, [side] * degree])
        self.ends = np.unique(self._knots)
        self._choice = self._straight_in_steps()
        self.size = self._choice.shape[1]
        self.points, self.weights = gauss_points(self.ends, degree + 2)
        self.lengths = np.repeat(np.diff(self.ends), degree + 2)
        """This is the length of each Gauss point's element."""
        self.bases = {
            (walled, order): self.basis(walled)(self.points, order)
            for walled in (False, True)
            for order in range(degree + walled)
        }
        self._products: dict[tuple, Array] = {}

    def basis(self, walled: bool) -> BSpline:
        """Return the splines. Those that are 0 at the walls are one fewer, so the last is empty."""
        if not walled:
            return BSpline(self._knots, self._choice, self.degree - 1)
        # Each is the integral of the difference of two of the lower degree, both of unit area.
        areas = self._knots[self.degree :] - self._knots[: -self.degree]
        rises = np.cumsum(self._choice * areas[:, None], axis=0)
        choice = np.pad(-np.diff(rises / rises[-1], axis=1), ((1, 0), (0, 1)))
        return BSpline(np.pad(self._knots, 1, mode="edge"), choice, self.degree)

    def products(self, test: tuple[bool, int], trial: tuple[bool, int]) -> Array:
        """Return each spline times each neighbour, over (point, spline and step to neighbour)."""
        if (test, trial) not in self._products:
            padded = np.pad(self.bases[trial], ((0, 0), (self.degree, self.degree)))
            near = np.lib.stride_tricks.sliding_window_view(padded, 2 * self.degree + 1, axis=1)
            product = self.bases[test][:, :, None] * near
            self._products[test, trial] = product.reshape(len(self.points), -1)
        return self._products[test, trial]

    def projection(self, other: "Axis", walled: bool) -> Array:
        """Return the matrix that projects another axis's splines, stretched to fit, onto these."""
        sqrt_weights = np.sqrt(self.weights)[:, None]
        theirs = other.basis(walled)(self.points * (other.side / self.side))
        ours = sqrt_weights * self.bases[walled, 0]
        return linalg.lstsq(ours, sqrt_weights * theirs, cond=1e-12)[0]

    def _straight_in_steps(self) -> Array:
        """Return B-splines' coefficients, with those inside a step shared out to its two sides."""
        knots, order = self._knots, self.degree - 1
        choice = np.eye(len(knots) - self.degree)
        inside = knots[self.degree :] - knots[: -self.degree] < 1.1 * STEP
        for first in np.flatnonzero(inside[1:] & ~inside[:-1]):
            choice[first : first + order + 1, first] = np.linspace(1, 0, order + 1)
            choice[first : first + order + 1, first + order] = np.linspace(0, 1, order + 1)
        return choice[:, ~inside]


class Space:
    """A space has coefficients over (s spline, t spline, field), and values at Gauss points."""

    def __init__(self, along: Axis, across: Axis, fields: int) -> None:
        self.axes = along, across
        self.shape = along.size, across.size, fields
        self.points = along.points[:, None], across.points[None, :]
        self.lengths = along.lengths[:, None], across.lengths[None, :]
        self.weights = np.outer(along.weights, across.weights)
        self.unused = np.zeros(self.shape)
        """This marks with 1 the coefficients that belong to no spline."""
        walled = np.array(WALLED[:fields])
        self.unused[-1, :, walled[:, 0]] = self.unused[:, -1, walled[:, 1]] = 1

    def values(self, coefficients: Vector, term: Term) -> Array:
        along, across = self._bases(term)
        return along @ coefficients[..., term[0]] @ across.T

    def values_at(self, coefficients: Vector, term: Term, s: Array, t: Array) -> Array:
        """Evaluate a term at any positions s and t."""
        along, across = map(Axis.basis, self.axes, WALLED[term[0]])
        table = along.c @ coefficients[..., term[0]] @ across.c.T
        spline = NdBSpline((along.t, across.t), table, (along.k, across.k))
        return spline(np.stack(np.broadcast_arrays(s, t), axis=-1), nu=term[1:])

    def vector(self, densities: Mapping[Term, Any]) -> Array:
        """Return each test function's integral: the sum over terms, each times its density."""
        vector = np.zeros(self.shape, np.result_type(float, *densities.values()))
        for term, density in densities.items():
            along, across = self._bases(term)
            vector[..., term[0]] += along.T @ (density * self.weights) @ across
        return vector

    def stencil(self, densities: Mapping[tuple[Term, Term], Any]) -> Array:
        """Assemble the matrix of test terms times trial terms, summing over one axis at a time."""
        along, across = self.axes
        halves: dict[tuple[int, int], dict[tuple, Array]] = {}
        for (test, trial), density in densities.items():
            first, second = zip(_factors(test), _factors(trial), strict=True)
            block = halves.setdefault((test[0], trial[0]), {})
            half = (density * self.weights) @ across.products(*second)
            block[first] = block.get(first, 0) + half
        span, fields = 2 * along.degree + 1, self.shape[2]
        stencil = np.zeros((*self.shape, span, span, fields))
        for (f, g), block in halves.items():
            whole = sum(along.products(*first).T @ half for first, half in block.items())
            stencil[:, :, f, :, :, g] = np.reshape(whole, (along.size, span, -1, span)).swapaxes(
                1, 2
            )
        return stencil

    def projected(self, other: "Space", coefficients: Vector) -> Any:
        along, across = (
            [mine.projection(theirs, walled) for walled in (False, True)]
            for mine, theirs in zip(self.axes, other.axes, strict=True)
        )
        projected = np.zeros(self.shape, coefficients.dtype)
        for field, (s, t) in enumerate(WALLED[: min(self.shape[2], other.shape[2])]):
            projected[..., field] = along[s] @ coefficients[..., field] @ across[t].T
        return projected

    def _bases(self, term: Term) -> list[Array]:
        return [axis.bases[key] for axis, key in zip(self.axes, _factors(term), strict=True)]


def gauss_points(ends: Array, count: int) -> tuple[Array, Array]:
    """Return `count` Gauss points between each two ends, and their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    halves = np.diff(ends)[:, None] / 2
    return (ends[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


def _factors(term: Term) -> list[tuple[bool, int]]:
    return list(zip(WALLED[term[0]], term[1:], strict=True))


def add_to_diagonal(stencil: Array, diagonal: Array) -> None:
    middle = stencil.shape[3] // 2
    for field in range(stencil.shape[2]):
        stencil[:, :, field, middle, middle, field] += diagonal[..., field]
