"""Values between and across cells. Positions are fractions of the cell's sides, from a corner."""

import numpy as np
from scipy.ndimage import map_coordinates

from simulator.arrays import Array


def interpolate(values: Array, x: Array, y: Array) -> Array:
    """Bilinear between cell centres, and level from the outermost centres to the walls."""
    ny, nx = values.shape
    return map_coordinates(values, [y * ny - 0.5, x * nx - 0.5], order=1, mode="nearest")


def regrid(values: Array, nx: int, ny: int) -> Array:
    """Values at cell centres, moved to the centres of another grid."""
    return interpolate(values, *np.meshgrid((np.arange(nx) + 0.5) / nx, (np.arange(ny) + 0.5) / ny))


def on_faces(velocity: Array, axis: int) -> Array:
    """The velocities on the faces, from the means of each cell's two and the wall's zero."""
    centred = np.moveaxis(velocity, axis, -1)
    signs = (-1.0) ** np.arange(centred.shape[-1])
    faces = 2 * signs * np.cumsum(signs * centred, axis=-1)
    return np.moveaxis(np.pad(faces, [(0, 0), (1, 0)]), -1, axis)


def overlaps(parts: int, cells: int) -> Array:
    """The fraction of each cell that lies in each equal part of a side, over (part, cell)."""
    edges = np.arange(parts + 1)[:, None] * cells / parts
    return np.diff(np.clip(edges - np.arange(cells), 0, 1), axis=0)
