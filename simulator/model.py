"""The dimensionless problem: all that the numerics and the linear theory know of a cell."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simulator.arrays import Array


@dataclass(frozen=True)
class Friction:
    """A layer's deceleration, −linear·u − drag·|u|u/h."""

    linear: float = 0.0
    drag: float = 0.0


@dataclass(frozen=True)
class Model:
    """A cell in the scales of docs/model.md. Its area is 1, and so is the bath's mean depth."""

    aspect_ratio: float
    beta: float
    depth_ratio: float = 0.2
    density_ratio: float = 0.913
    metal: Friction = Friction()
    bath: Friction = Friction()
    field: Callable[[Array, Array], Array] | None = None
    """The shape b(X, Y) that β multiplies, X and Y from −1 to 1 between the walls. None is 1."""
    current: Callable[[float], float] | None = None
    """The current at a time, over the current that β was formed with. None is 1."""

    @property
    def length(self) -> float:
        return math.sqrt(self.aspect_ratio)

    @property
    def width(self) -> float:
        return 1 / math.sqrt(self.aspect_ratio)

    @property
    def gravity(self) -> float:
        """G = δ + r."""
        return self.depth_ratio + self.density_ratio

    @property
    def gamma(self) -> float:
        """The friction that a small wave feels: each layer's, weighted by its inertia."""
        weighted = self.depth_ratio * self.metal.linear + self.density_ratio * self.bath.linear
        return weighted / self.gravity

    def field_at(self, x: Array, y: Array) -> Array:
        """b at places measured from a corner. x and y are broadcast together."""
        x, y = np.broadcast_arrays(2 * x / self.length - 1, 2 * y / self.width - 1)
        return np.broadcast_to(self.field(x, y) if self.field else 1.0, x.shape)

    def current_at(self, time: float) -> float:
        return 1.0 if self.current is None else self.current(time)
