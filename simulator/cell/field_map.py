"""A map interpolates a quantity that is known at sample points."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from simulator.cell.interpolation import Patches, resampled
from simulator.support.arrays import Array

QUANTITIES = ("bz", "bx", "by", "height", "current")


@dataclass(frozen=True)
class Reading:
    """A reading records how a map's file was understood."""

    file: str
    layout: str
    columns: dict[str, str]
    units: dict[str, str]
    origin: str | None = None
    is_origin_stated: bool = False
    height: float | None = None
    skipped: dict[str, int] = field(default_factory=dict)
    """This many rows were left out for each reason."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class FieldMap:
    """A map holds samples in the case's units, at distinct points measured from the cell's corner.

    Between the samples it is a spline that keeps close to their range. Outside their bounding
    rectangle the best bilinear fit goes on, and what that leaves keeps its value at the edge.
    So a bilinear field is exact everywhere, and noise does not grow toward the walls.
    """

    x: Array
    y: Array
    bz: Array
    """These are the samples' values, whichever quantity the map holds."""
    quantity: str = "bz"
    reading: Reading | None = None

    @property
    def values(self) -> Array:
        return self.bz

    def __call__(self, x: Array, y: Array) -> Array:
        x, y = np.broadcast_arrays(x, y)
        patches = self._patches
        inside = np.clip(x, *patches.x[[0, -1]]), np.clip(y, *patches.y[[0, -1]])
        values = patches(*inside) + (self._trend(x, y) - self._trend(*inside))
        return np.maximum(values, 0) if self.quantity == "current" else values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FieldMap) and all(
            map(np.array_equal, self.to_arrays().values(), other.to_arrays().values())
        )

    def __hash__(self) -> int:
        return hash(self.bz.tobytes())

    def to_arrays(self) -> dict[str, Array]:
        return {"x": self.x, "y": self.y, self.quantity: self.bz}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "FieldMap":
        quantity = next((name for name in QUANTITIES if name in arrays), "bz")
        x, y, values = (np.array(arrays[name], dtype=float) for name in ("x", "y", quantity))
        return cls(x, y, values, quantity)

    @cached_property
    def _patches(self) -> Patches:
        x, column = np.unique(self.x, return_inverse=True)
        y, row = np.unique(self.y, return_inverse=True)
        if len(x) * len(y) != len(self.values):
            return Patches(*resampled(self.x, self.y, self.values, self._trend))
        lattice = np.empty((len(x), len(y)))
        lattice[column, row] = self.values
        return Patches(x, y, lattice)

    def _trend(self, x: Array, y: Array) -> Array:
        """Evaluate the least-squares bilinear fit to the samples."""
        middle, span, (mean, along, across, twist) = self._fit
        x, y = (x - middle[0]) / span[0], (y - middle[1]) / span[1]
        return mean + along * x + (across + twist * x) * y

    @cached_property
    def _fit(self) -> tuple[Array, Array, Array]:
        points = np.array([self.x, self.y])
        middle, span = points.mean(axis=1), np.ptp(points, axis=1)
        x, y = (points - middle[:, None]) / span[:, None]
        terms = np.column_stack([np.ones_like(x), x, y, x * y])
        return middle, span, np.linalg.lstsq(terms, self.values, rcond=None)[0]
