"""A grid divides the cell's bounding rectangle into equal grid cells."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simulator.cell.model import Model
from simulator.cell.outline import Outline
from simulator.kernels.cut_cells import Cuts, cut_cells
from simulator.support.arrays import Array


@dataclass(frozen=True)
class Grid:
    """A grid has nx × ny grid cells, whose positions are measured from a corner."""

    nx: int
    ny: int
    aspect_ratio: float
    rounding: float = 0.0

    @classmethod
    def over(cls, model: Model, nx: int, ny: int) -> "Grid":
        return cls(nx, ny, model.aspect_ratio, model.outline.rounding)

    def coarsened(self, share: float) -> "Grid":
        return replace(self, nx=math.ceil(share * self.nx), ny=math.ceil(share * self.ny))

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.aspect_ratio, self.rounding)

    @cached_property
    def cuts(self) -> Cuts:
        return cut_cells(self.outline, self.nx, self.ny)

    @property
    def cells(self) -> int:
        return self.nx * self.ny

    @cached_property
    def area(self) -> float:
        """Return the outline's area, counted in grid cells."""
        return float(self.cuts.volume.sum()) if self.rounding else self.cells

    @cached_property
    def length(self) -> float:
        return self.outline.length

    @cached_property
    def width(self) -> float:
        return self.outline.width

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
        """Return a row x and a column y of the centres, or of the faces across x (0) or y (1)."""
        x = np.arange(self.nx + 1) * self.dx if faces == 0 else self.x
        y = np.arange(self.ny + 1) * self.dy if faces == 1 else self.y
        return x[None, :], y[:, None]

    def mean(self, values: Array) -> float:
        """Return the mean over the outline of values in the grid cells."""
        return float((values if not self.rounding else values * self.cuts.volume).sum() / self.area)

    def rms(self, values: Array) -> float:
        return math.sqrt(self.mean(values * values))

    def inside(self, values: Array, outside: float = np.nan) -> Array:
        """Return values in the grid cells, with `outside` in those that are dry."""
        return np.where(self.cuts.volume > 0, values, outside) if self.rounding else values
