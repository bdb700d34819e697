"""A basis holds an outline's orthonormal flows: its standing waves' gradients, and its eddies.

They are polynomials, and meet no condition at the wall, since the weak form supplies u·n = 0. The
outline has two mirrors, so each flow has one of four symmetries, and a quarter is integrated.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre

from simulator.cell.outline import Outline
from simulator.support.arrays import Array, ComplexArray

Parity = tuple[int, int]
"""A parity says whether a wave's height is odd in x and in y."""
PARITIES: tuple[Parity, ...] = tuple(itertools.product((0, 1), (0, 1)))
REDUNDANT = 1e-11
"""A polynomial that is this small inside the outline, for its size outside, is left out."""


@dataclass(frozen=True)
class Flows:
    k2: Array
    """A flow's k² is the mean of (∇·u)² + (∇×u)²."""
    velocity: Array
    """The velocity's Legendre coefficients lie over (component, flow, degree in X, degree in Y)."""
    height: Array
    """These are the Legendre coefficients of Ψ, for the flow ∇Ψ/k. An eddy's are 0."""


class Basis:
    def __init__(self, outline: Outline, degrees: tuple[int, int]) -> None:
        self.outline, self.degrees = outline, degrees
        self.x, self.y, self.weights = _quarter(outline, *degrees)
        """Points are measured from the centre. y and the weights lie over (x, point on chord)."""
        self.waves = {parity: self._waves(parity) for parity in PARITIES}

    @cached_property
    def eddies(self) -> dict[Parity, Flows]:
        return {parity: self._eddies(parity) for parity in PARITIES}

    def sampled(self, series: Array) -> Array:
        """Sample over (…, flow, point), times √weight, so that sums of products are integrals."""
        along, across = self._legendre(self.x, self.y)
        flat = series.reshape(-1, *series.shape[-2:])
        values = np.tensordot(along, flat, (1, 1)) @ across.swapaxes(1, 2)
        values = values * np.sqrt(self.weights)[:, None]
        return values.swapaxes(0, 1).reshape(*series.shape[:-2], -1)

    def wall_products(self, velocity: Array) -> Array:
        """Return ∮ u·u′ of the flows along the wall."""
        points, tangents, weights = _quarter_wall(self.outline, max(self.degrees) + 8)
        along, across = self._legendre(points.real, points.imag)
        u, v = np.einsum("cfpj,pj->cfp", along @ velocity, across)
        slip = u * tangents.real + v * tangents.imag
        return slip * weights @ slip.T

    def on_grid(self, series: ComplexArray, x: Array, y: Array) -> ComplexArray:
        """Evaluate a series over (…, y, x), at positions measured from a corner."""
        length, width = self.outline.size
        along, across = self._legendre(np.ravel(x) - length / 2, np.ravel(y) - width / 2)
        return across @ series.swapaxes(-1, -2) @ along.T

    def at(self, series: ComplexArray, x: Array, y: Array) -> ComplexArray:
        """Evaluate a series at scattered positions, measured from the centre."""
        along, across = self._legendre(x, y)
        return np.sum(along @ series * across, axis=-1)

    def _legendre(self, x: Array, y: Array) -> tuple[Array, Array]:
        (length, width), (p, q) = self.outline.size, self.degrees
        return legendre.legvander(2 * x / length, p), legendre.legvander(2 * y / width, q)

    def _products(self, parity: Parity, less: int = 0) -> Array:
        """Return P_i(X) P_j(Y) for (i, j) inside an ellipse, each index then lowered by `less`."""
        p, q = self.degrees
        i, j = np.indices((p + 1, q + 1)).reshape(2, -1)
        inside = np.hypot(i / (p + 0.5), j / (q + 0.5)) <= 1
        kept = inside & (i % 2 == parity[0]) & (j % 2 == parity[1]) & (i + j > 0)
        i, j = (index[kept & (np.minimum(i, j) >= less)] - less for index in (i, j))
        series = np.zeros((len(i), p + 1, q + 1))
        series[np.arange(len(i)), i, j] = 1.0
        return series

    def _gradient(self, series: Array) -> Array:
        (length, width), (p, q) = self.outline.size, self.degrees
        along, across = (np.vstack([legendre.legder(np.eye(n + 1)), [0] * (n + 1)]) for n in (p, q))
        return np.array([2 / length * along @ series, 2 / width * series @ across.T])

    def _waves(self, parity: Parity) -> Flows:
        series = self._products(parity)
        if parity == (0, 0):
            series[:, 0, 0] -= self.sampled(series) @ np.sqrt(self.weights).ravel()
        mixing = _orthonormal(np.hstack([*self.sampled(self._gradient(series))]))
        heights = mixing @ self.sampled(series)
        inverse, vectors = np.linalg.eigh(heights @ heights.T)
        k2 = 1 / inverse[::-1]
        series = np.tensordot(vectors.T[::-1] @ mixing, series, 1)
        return Flows(k2, self._gradient(series), np.sqrt(k2)[:, None, None] * series)

    def _eddies(self, parity: Parity) -> Flows:
        """Build an eddy for each vorticity: any flow that has it, less its gradient part."""
        series = self._products(parity, less=1)
        vorticity = np.tensordot(_orthonormal(self.sampled(series)), series, 1)
        u = legendre.legint(vorticity, scl=-self.outline.width / 2, axis=2)[..., :-1]
        gradients = self.waves[parity].velocity
        shared = self.sampled(u) @ self.sampled(gradients[0]).T
        flows = np.array([u, 0 * u]) - _combined(shared, gradients)
        values = np.hstack([*self.sampled(flows)])
        inverse, vectors = np.linalg.eigh(values @ values.T)
        velocity = _combined((vectors / np.sqrt(inverse)).T[::-1], flows)
        return Flows(1 / inverse[::-1], velocity, 0 * velocity[0])


@lru_cache(maxsize=4)
def basis_for(outline: Outline, k2_max: float, refinement: int = 0) -> Basis:
    """Return a basis that resolves waves with k² up to `k2_max`. Each refinement adds a quarter."""
    turns = math.sqrt(k2_max) * np.array(outline.size) / 2
    p, q = np.ceil((turns + 2 * np.cbrt(turns) + 2) * 1.25**refinement).astype(int).tolist()
    return Basis(outline, (p, q))


def _combined(mixing: Array, velocity: Array) -> Array:
    return np.array([np.tensordot(mixing, component, 1) for component in velocity])


def _orthonormal(rows: Array) -> Array:
    """Return the matrix that makes the rows orthonormal, by QR, which keeps all the digits."""
    norms = np.linalg.norm(rows, axis=1)
    _, sizes, mixing = np.linalg.svd(np.linalg.qr(rows.T / norms, mode="r"))
    kept = sizes > REDUNDANT * sizes[0]
    return mixing[kept] / sizes[kept, None] / norms


def _half_gauss(count: int) -> tuple[Array, Array]:
    """Return Gauss's nodes and weights from 0 to 1, for even functions."""
    nodes, weights = legendre.leggauss(2 * count)
    return nodes[count:], weights[count:]


def _gauss(count: int, span: float) -> tuple[Array, Array]:
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) * span / 2, weights * span / 2


def _quarter(outline: Outline, p: int, q: int) -> tuple[Array, Array, Array]:
    """Return a quarter's x, y and weights, which add up to 1. Spare points serve the field."""
    radius = outline.radius
    straight, half = outline.length / 2 - radius, outline.width / 2
    parts = []
    if straight > 1e-12:
        nodes, weights = _half_gauss(p // 2 + 12)
        parts.append([straight * nodes, straight * weights, half + 0 * nodes])
    if radius:
        share = math.sqrt(2 * radius) * (p / math.sqrt(outline.length) + q / math.sqrt(2 * half))
        angle, weights = _gauss(int(0.6 * share) + 12, np.pi / 2)
        rise = radius * np.cos(angle)
        parts.append([straight + radius * np.sin(angle), rise * weights, half - radius + rise])
    x, dx, chord = np.concatenate(parts, axis=1)
    nodes, weights = _half_gauss(q // 2 + 12)
    return x, np.outer(chord, nodes), 4 * np.outer(dx * chord, weights)


def _quarter_wall(outline: Outline, count: int) -> tuple[ComplexArray, ComplexArray, Array]:
    """Return a quarter wall's points and tangents as x + iy, and 4 × its weights."""
    radius = outline.radius
    centre = complex(*outline.size) / 2 - radius * (1 + 1j)
    (t, weights), one = _gauss(2 * count, 1.0), np.ones(2 * count)
    turn = np.exp(0.5j * np.pi * t)
    parts = [
        [centre.real + radius + 1j * centre.imag * t, 1j * one, centre.imag * weights],
        [centre + radius * turn, 1j * turn, np.pi / 2 * radius * weights],
        [centre.real * t + 1j * (centre.imag + radius), -one, centre.real * weights],
    ]
    points, tangents, weights = np.concatenate(parts, axis=1)
    return points, tangents, 4 * weights.real
