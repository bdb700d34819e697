"""A round outline holds a share of each grid cell and face. Arrays are over (y, x)."""

from typing import NamedTuple

import numpy as np

from simulator.cell.outline import Outline
from simulator.support.arrays import Array

SLIVER = 1e-4
"""A grid cell with less than this share inside counts as dry."""


class Cuts(NamedTuple):
    volume: Array
    """Each grid cell has this share of a whole one, 0 if dry. They add up to the outline's area."""
    openings: tuple[Array, Array]
    """Each face across x, and across y, has this share within the outline or on it."""


def cut_cells(outline: Outline, nx: int, ny: int) -> Cuts:
    if outline.is_rectangle:
        ones = (np.broadcast_to(1.0, (ny + j, nx + i)) for i, j in ((0, 0), (1, 0), (0, 1)))
        return Cuts(next(ones), (next(ones), next(ones)))
    x, y = np.linspace(0, outline.length, nx + 1), np.linspace(0, outline.width, ny + 1)
    corner = np.diff(np.diff(_cut_off(outline, x, y[:, None]), axis=0), axis=1) / (x[1] * y[1])
    corner = corner + corner[::-1]
    volume = 1 - (corner + corner[:, ::-1])
    volume[volume < SLIVER] = 0
    volume[volume > 1 - 1e-9] = 1
    is_wet = np.pad(volume > 0, 1, mode="edge")
    across_x = _within(outline.inset(0, x), y).T * is_wet[1:-1, 1:] * is_wet[1:-1, :-1]
    across_y = _within(outline.inset(1, y), x) * is_wet[1:, 1:-1] * is_wet[:-1, 1:-1]
    partial = np.where(volume < 1, volume, 0)
    if partial.any():  # The slivers' volume goes to the other cut cells.
        volume += partial * (outline.fill * nx * ny - volume.sum()) / partial.sum()
    weight = y[1] ** 2 / (x[1] ** 2 + y[1] ** 2) / 2
    volume = _after_borrowing(volume, weight * across_x[:, 1:-1], (0.5 - weight) * across_y[1:-1])
    return Cuts(volume, (across_x, across_y))


def _cut_off(outline: Outline, x: Array, y: Array) -> Array:
    """Return the area that rounding takes from the corner at the origin, within [0, x] × [0, y]."""
    radius = outline.radius

    def under_arc(place: Array) -> Array:
        past = radius - place
        height = np.sqrt(radius**2 - past**2)
        return radius * place + (past * height + radius**2 * np.arctan2(past, height)) / 2

    x, y = np.minimum(x, radius), np.minimum(y, radius)
    meets_arc = np.minimum(x, radius - np.sqrt(radius**2 - (radius - y) ** 2))
    return y * meets_arc + under_arc(x) - under_arc(meets_arc)


def _within(insets: Array, edges: Array) -> Array:
    """Return, for each grid line, the share of each of its faces that lies on its chord."""
    on_chord = np.clip(edges, insets[:, None], edges[-1] - insets[:, None])
    shares = np.diff(on_chord, axis=1) / edges[1]
    shares = (shares + shares[::-1]) / 2
    return np.where(shares > 1 - 1e-9, 1.0, np.where(shares > 1e-7, shares, 0.0))


def _after_borrowing(volume: Array, across_x: Array, across_y: Array) -> Array:
    """A grid cell that is small for its open faces would shorten the time step.

    So it borrows volume from its neighbours, until waves cross it no faster than a whole one.
    The faces are weighted so that those of a whole grid cell add up to 1.
    """
    along, across = np.pad(across_x, [(0, 0), (1, 1)]), np.pad(across_y, [(1, 1), (0, 0)])
    faces = np.array([along[:, :-1], along[:, 1:], across[:-1], across[1:]])
    shifts = [(1, 1), (-1, 1), (1, 0), (-1, 0)]
    needed = np.maximum(faces.sum(axis=0) - volume - 1e-12, 0)
    means = faces * np.array([np.roll(volume, *shift) ** 2 for shift in shifts])
    loans = needed * means / np.maximum(means.sum(axis=0), 1e-300)
    lent = sum(np.roll(loan, -step, axis) for loan, (step, axis) in zip(loans, shifts, strict=True))
    return volume + loans.sum(axis=0) - lent
