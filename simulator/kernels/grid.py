"""The rectangle of area 1, divided into equal cells."""

import math
from dataclasses import dataclass

import numpy as np

from simulator.support.arrays import Array

BYTES_PER_CELL = 260
"""The solver's memory, with conjugate gradients."""


@dataclass(frozen=True)
class Grid:
    """Positions are measured from a corner."""

    nx: int
    ny: int
    aspect_ratio: float

    @property
    def cells(self) -> int:
        return self.nx * self.ny

    @property
    def length(self) -> float:
        return math.sqrt(self.aspect_ratio)

    @property
    def width(self) -> float:
        return 1 / self.length

    @property
    def dx(self) -> float:
        return self.length / self.nx

    @property
    def dy(self) -> float:
        return self.width / self.ny

    @property
    def x(self) -> Array:
        return (np.arange(self.nx) + 0.5) * self.dx

    @property
    def y(self) -> Array:
        return (np.arange(self.ny) + 0.5) * self.dy

    def points(self, faces: int | None = None) -> tuple[Array, Array]:
        """x as a row and y as a column: of the centres, or of the faces across x (0) or y (1)."""
        x = np.arange(self.nx + 1) * self.dx if faces == 0 else self.x
        y = np.arange(self.ny + 1) * self.dy if faces == 1 else self.y
        return x[None, :], y[:, None]
