"""The field's shape in space and the current's course in time drive the wave."""

import bisect
import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from simulator.cell.field_map import FieldMap
from simulator.cell.outline import Outline
from simulator.support.arrays import Array


@dataclass(frozen=True)
class FieldShape:
    """A shape is (bz + bz_x·X + bz_y·Y + bz_xy·X·Y + the map) / scale, for X and Y from −1 to 1.

    Bx, By, the floor, the lid and the cathode current density have such a shape too.
    """

    bz: float
    bz_x: float
    bz_y: float
    bz_xy: float
    map: FieldMap | None
    cell_size: tuple[float, float]
    scale: float = 1.0

    def __call__(self, x: Array, y: Array) -> Array:
        x, y = np.broadcast_arrays(x, y)
        field = self.bz + self.bz_x * x + self.bz_y * y + self.bz_xy * x * y
        if self.map is not None:
            length, width = self.cell_size
            field = field + self.map((x + 1) * length / 2, (y + 1) * width / 2)
        return field / self.scale

    @property
    def is_uniform(self) -> bool:
        return self.map is None and not (self.bz_x or self.bz_y or self.bz_xy)

    def over(self, scale: float) -> "FieldShape":
        return replace(self, scale=scale)

    def rms(self, outline: Outline | None = None) -> float:
        if outline and not outline.is_rectangle:
            x, y, weights = outline.quadrature()
            return math.sqrt(weights @ self(*outline.centred(x, y)) ** 2)
        nodes, weights = _gauss_points()
        return math.sqrt(weights @ self(nodes, nodes[:, None]) ** 2 @ weights / 4)


@dataclass(frozen=True)
class CurrentHistory:
    """The current interpolates a table linearly, is constant outside it, and adds a sinusoid."""

    times: tuple[float, ...]
    values: tuple[float, ...]
    amplitude: float
    period: float

    def __call__(self, time: float) -> float:
        return self._mean(time) + self.amplitude * math.sin(2 * math.pi * time / self.period)

    def _mean(self, time: float) -> float:
        after = bisect.bisect(self.times, time)
        if after in (0, len(self.times)):
            return self.values[max(after - 1, 0)]
        (t0, t1), (v0, v1) = self.times[after - 1 : after + 1], self.values[after - 1 : after + 1]
        return v0 + (v1 - v0) * (time - t0) / (t1 - t0)

    @property
    def extremes(self) -> tuple[float, float]:
        swing = abs(self.amplitude)
        return min(self.values) - swing, max(self.values) + swing


@functools.cache
def _gauss_points() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(96)
