"""Values between and across cells. Positions are fractions of the cell's sides, from a corner."""

import numpy as np
from numpy.typing import NDArray

from simulator.support.arrays import Array


def centres(count: int, side: float = 1.0) -> Array:
    """Return the centres of `count` equal grid cells along a side."""
    return (np.arange(count) + 0.5) / count * side


def interpolate(values: Array, x: Array, y: Array, wet: NDArray[np.bool_] | None = None) -> Array:
    """Bilinear between the centres of wet cells, and level from the outermost to the walls."""
    if wet is not None:
        return interpolate(np.where(wet, values, 0), x, y) / (interpolate(wet * 1.0, x, y) + 1e-300)
    # Importing scipy.ndimage for this would delay the start of every run.
    south, north, up = _neighbours(y, values.shape[0])
    west, east, across = _neighbours(x, values.shape[1])
    below, above = (
        (1 - across) * values[j, west] + across * values[j, east] for j in (south, north)
    )
    return (1 - up) * below + up * above


def _neighbours(position: Array, cells: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """The cells on either side of each position, and how far it lies from the one to the other."""
    index = np.minimum(np.maximum(position * cells - 0.5, 0), cells - 1)
    before = index.astype(np.intp)
    return before, np.minimum(before + 1, cells - 1), index - before


def regrid(values: Array, nx: int, ny: int, wet: NDArray[np.bool_] | None = None) -> Array:
    """Values at cell centres, moved to the centres of another grid."""
    x, y = np.meshgrid(centres(nx), centres(ny))
    return interpolate(values, x, y, wet)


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
