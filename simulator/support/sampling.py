"""Find values between and across grid cells. Positions are fractions of the cell's sides."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.support.arrays import Array


def centres(count: int, side: float = 1.0) -> Array:
    """Return the centres of `count` equal grid cells along a side."""
    return (np.arange(count) + 0.5) / count * side


def cosine_weights(modes: int, cells: int) -> Array:
    """Return a matrix whose row m takes values on the grid to their amplitude of cos(mπx)."""
    orders = np.arange(modes)[:, None]
    return np.where(orders, 2, 1) / cells * np.cos(np.pi * orders * centres(cells))


def interpolate(values: Array, x: Array, y: Array, wet: NDArray[np.bool_] | None = None) -> Array:
    """Interpolate bilinearly between the centres of wet grid cells, and level out to the walls."""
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
    """Find the grid cells on either side of each position, and how far it lies between them."""
    index = np.minimum(np.maximum(position * cells - 0.5, 0), cells - 1)
    before = index.astype(np.intp)
    return before, np.minimum(before + 1, cells - 1), index - before


def filled(values: NDArray[Any]) -> NDArray[Any]:
    """Replace each NaN outside the outline by the nearest value inside."""
    from scipy.ndimage import distance_transform_edt as nearest

    if not (outside := np.isnan(values)).any():
        return values
    return values[tuple(nearest(outside, return_distances=False, return_indices=True))]


def regrid(values: Array, nx: int, ny: int, wet: NDArray[np.bool_] | None = None) -> Array:
    """Move values from the centres of one grid's cells to those of another's."""
    x, y = np.meshgrid(centres(nx), centres(ny))
    return interpolate(values, x, y, wet)


def on_faces(velocity: Array, axis: int) -> Array:
    """Recover the velocities on the faces, from each grid cell's mean and the wall's zero."""
    centred = np.moveaxis(velocity, axis, -1)
    signs = (-1.0) ** np.arange(centred.shape[-1])
    faces = 2 * signs * np.cumsum(signs * centred, axis=-1)
    return np.moveaxis(np.pad(faces, [(0, 0), (1, 0)]), -1, axis)
