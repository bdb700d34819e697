"""Seen from above, a cell is a rectangle with rounded corners, up to the stadium and the disc."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simulator.support.arrays import Array


@dataclass(frozen=True)
class Outline:
    """An outline has area 1. Positions are measured from a corner of its bounding rectangle."""

    aspect_ratio: float
    rounding: float = 0.0
    """The rounding is the corners' radius over half the shorter side."""

    @property
    def fill(self) -> float:
        """Return the share of the bounding rectangle that lies inside the outline."""
        slenderness = max(self.aspect_ratio, 1 / self.aspect_ratio)
        return 1 - (1 - math.pi / 4) * self.rounding**2 / slenderness

    @property
    def length(self) -> float:
        return math.sqrt(self.aspect_ratio / self.fill)

    @property
    def width(self) -> float:
        return 1 / math.sqrt(self.aspect_ratio * self.fill)

    @property
    def size(self) -> tuple[float, float]:
        return self.length, self.width

    @property
    def radius(self) -> float:
        return self.rounding * min(self.size) / 2

    @property
    def is_rectangle(self) -> bool:
        return self.rounding == 0

    @property
    def is_disc(self) -> bool:
        return self.rounding == 1 and self.aspect_ratio == 1

    @property
    def perimeter(self) -> float:
        return 2 * sum(self.size) - (8 - 2 * math.pi) * self.radius

    def centred(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, ...]:
        """Return X and Y, which run from −1 to 1 over the bounding rectangle."""
        along, across = 2 * np.asarray(x) / self.length - 1, 2 * np.asarray(y) / self.width - 1
        return tuple(np.broadcast_arrays(along, across))

    def distance(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the signed distance from the wall, which is negative inside it."""
        along = np.abs(np.asarray(x) - self.length / 2) - self.length / 2 + self.radius
        across = np.abs(np.asarray(y) - self.width / 2) - self.width / 2 + self.radius
        corner = np.hypot(np.maximum(along, 0), np.maximum(across, 0))
        return corner + np.minimum(np.maximum(along, across), 0) - self.radius

    def inset(self, axis: int, at: Array) -> Array:
        """Return how far the wall lies inside the rectangle, at positions along x (0) or y (1)."""
        past = np.clip(self.radius - np.minimum(at, self.size[axis] - at), 0, self.radius)
        return self.radius - np.sqrt(self.radius**2 - past**2)

    def wall(self, count: int = 256) -> tuple[Array, Array]:
        """Return evenly spaced wall points, anticlockwise from the start of the side y = 0."""
        radius, turn = self.radius, np.linspace(0, np.pi / 2, 256)
        near, far = radius, np.subtract(self.size, radius)
        centres = [far[0] + 1j * near, far[0] + 1j * far[1], near + 1j * far[1], near + 1j * near]
        arcs = [c + radius * 1j ** (k - 1) * np.exp(1j * turn) for k, c in enumerate(centres)]
        path = np.concatenate([arcs[-1][-1:], *arcs])
        covered = np.append(0, np.cumsum(np.abs(np.diff(path))))
        points = np.interp(np.arange(count) / count * covered[-1], covered, path)
        return points.real, points.imag

    def quadrature(self, count: int = 96) -> tuple[Array, Array, Array]:
        """Return x, y and weights of Gauss's rule, with `count`² points in each smooth part."""
        nodes, weights = _gauss(count)
        radius, straight = self.radius, self.length - 2 * self.radius
        parts = [(radius + straight * nodes, straight * weights)] if straight > 1e-12 else []
        if radius:  # In the angle, the ends are smooth.
            x = radius * (1 - np.cos(np.pi / 2 * nodes))
            dx = radius * np.pi / 2 * np.sin(np.pi / 2 * nodes) * weights
            parts += [(x, dx), (self.length - x, dx)]
        x, dx = np.concatenate(parts, axis=1)
        low = self.inset(0, x)
        chord = self.width - 2 * low
        y = low[:, None] + np.outer(chord, nodes)
        return np.repeat(x, count), y.ravel(), np.outer(dx * chord, weights).ravel()


@functools.cache
def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2
