"""A field known at sample points, and its value everywhere else."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.support.arrays import Array

MOST_FOR_THIN_PLATE = 1500
"""Its cost goes as the samples cubed. More than this lie close enough for flat triangles."""
LATTICE_POINTS = 128 * 128


@dataclass(frozen=True, eq=False)
class FieldMap:
    """Samples of Bz in the case's units, at distinct points measured from the cell's corner.

    The field is the best bilinear fit to the samples, plus a spline through what the fit leaves.
    Outside the samples' bounding rectangle the fit goes on and the spline keeps its value at the
    edge. So a bilinear field is exact everywhere, and noise does not grow toward the walls.
    """

    x: Array
    y: Array
    bz: Array

    def __call__(self, x: Array, y: Array) -> Array:
        x, y = np.broadcast_arrays(x, y)
        fit, remainder = self._parts
        inside = np.clip(x, self.x.min(), self.x.max()), np.clip(y, self.y.min(), self.y.max())
        return self._bilinear_terms(x, y) @ fit + remainder(*inside)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FieldMap) and all(
            map(np.array_equal, self.to_arrays().values(), other.to_arrays().values())
        )

    def __hash__(self) -> int:
        return hash(self.bz.tobytes())

    def to_arrays(self) -> dict[str, Array]:
        return {"x": self.x, "y": self.y, "bz": self.bz}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "FieldMap":
        return cls(*(np.array(arrays[name], dtype=float) for name in ("x", "y", "bz")))

    @cached_property
    def _parts(self) -> tuple[Array, Callable[[Array, Array], Array]]:
        from scipy.interpolate import RectBivariateSpline

        terms = self._bilinear_terms(self.x, self.y)
        fit = np.linalg.lstsq(terms, self.bz, rcond=None)[0]
        x, y, values = self._on_lattice(self.bz - terms @ fit)
        spline = RectBivariateSpline(x, y, values, kx=min(3, len(x) - 1), ky=min(3, len(y) - 1))
        return fit, spline.ev

    def _bilinear_terms(self, x: Array, y: Array) -> Array:
        x, y = (x - self.x.mean()) / np.ptp(self.x), (y - self.y.mean()) / np.ptp(self.y)
        return np.stack([np.ones_like(x), x, y, x * y], axis=-1)

    def _on_lattice(self, values: Array) -> tuple[Array, Array, Array]:
        """Coordinates x and y, and the values over (x, y)."""
        x, column = np.unique(self.x, return_inverse=True)
        y, row = np.unique(self.y, return_inverse=True)
        if len(x) * len(y) != len(values):
            return self._resampled(values)
        lattice = np.empty((len(x), len(y)))
        lattice[column, row] = values
        return x, y, lattice

    def _resampled(self, values: Array) -> tuple[Array, Array, Array]:
        """Scattered values on a fine lattice, where any grid can then look them up cheaply."""
        aspect = np.clip(np.ptp(self.x) / np.ptp(self.y), 1 / 16, 16)
        x = np.linspace(self.x.min(), self.x.max(), round(np.sqrt(LATTICE_POINTS * aspect)))
        y = np.linspace(self.y.min(), self.y.max(), round(np.sqrt(LATTICE_POINTS / aspect)))
        nodes = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
        surface = _thin_plate if len(values) <= MOST_FOR_THIN_PLATE else _triangles
        return x, y, surface(np.column_stack([self.x, self.y]), values, nodes).reshape(len(x), -1)


def _thin_plate(points: Array, values: Array, nodes: Array) -> Array:
    from scipy.interpolate import RBFInterpolator

    # Two readings far closer than the rest are averaged. The slope between them would be noise.
    spacing = np.sqrt(np.ptp(points, axis=0).prod() / len(points))
    return RBFInterpolator(points / spacing, values, smoothing=0.1**2)(nodes / spacing)


def _triangles(points: Array, values: Array, nodes: Array) -> Array:
    from scipy.interpolate import griddata

    between = griddata(points, values, nodes, method="linear")
    return np.where(np.isnan(between), griddata(points, values, nodes, method="nearest"), between)
