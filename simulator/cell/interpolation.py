"""These smooth surfaces pass through readings, and never stray far beyond the nearby ones."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from simulator.support.arrays import Array

OVERSHOOT = 0.2
"""A surface may overshoot by this share of the nearby readings' range. Smooth peaks need 1/6."""
UNEVEN = 4
"""Where one gap is this many times the next, the slope across the small one is mostly noise."""
NEIGHBOURS = 8
MOST_FOR_THIN_PLATE = 1500
"""Above this many samples, flat triangles replace the thin-plate spline, whose cost is cubic."""
LATTICE_POINTS = 128 * 128


class Patches:
    """Bicubic patches follow the spline through values over (x, y), but limit its overshoot.

    A patch lies within the range of its Bézier points, so bounding those bounds it.
    """

    def __init__(self, x: Array, y: Array, values: Array) -> None:
        self.x, self.y = x, y
        along, across = _slopes(x, values), _slopes(y, values.T).T
        twist = _slopes(x, across)
        share = self._allowed_share(values, along, across, twist)
        self._nodes = values, share * across, share * along, share * twist

    def __call__(self, x: Array, y: Array) -> Array:
        (i, in_x), (j, in_y) = _hermite(self.x, x), _hermite(self.y, y)
        total = np.zeros(np.shape(x))
        for right, up in itertools.product((0, 1), repeat=2):
            corner = (i + right) * len(self.y) + j + up
            for nodes, (a, b) in zip(
                self._nodes, itertools.product(in_x[right], in_y[up]), strict=True
            ):
                total += nodes.take(corner) * a * b
        return total

    def _allowed_share(self, values: Array, along: Array, across: Array, twist: Array) -> Array:
        """Return the share of each node's slopes that keeps its Bézier points within bounds."""
        least, most = _extremes(values, 2)
        slack = OVERSHOOT * np.subtract(*_extremes(np.pad(values, 1, "edge"), 4)[::-1])
        share = np.ones_like(values)
        sides = (np.s_[:-1], 1 / 3), (np.s_[1:], -1 / 3)
        for (columns, to_x), (rows, to_y) in itertools.product(sides, repeat=2):
            at, dx, dy = (columns, rows), to_x * np.diff(self.x)[:, None], to_y * np.diff(self.y)
            in_x, in_y = along[at] * dx, across[at] * dy
            for step in (in_x, in_y, in_x + in_y + twist[at] * dx * dy):
                room = slack + np.where(step > 0, most - values[at], values[at] - least)
                fits = np.divide(room, abs(step), out=np.ones_like(room), where=abs(step) > room)
                share[at] = np.minimum(share[at], fits)
        return share


def _extremes(values: Array, width: int) -> tuple[Array, Array]:
    """Return the minimum and the maximum in each square window of this width."""
    least = most = values
    for axis in (0, 1):
        least = np.minimum.reduce(np.moveaxis(sliding_window_view(least, width, axis), -1, 0))
        most = np.maximum.reduce(np.moveaxis(sliding_window_view(most, width, axis), -1, 0))
    return least, most


def _slopes(positions: Array, values: Array) -> Array:
    """Return slopes along the first axis: the spline's, or on an uneven grid the chords'."""
    from scipy.interpolate import CubicSpline

    gaps = np.diff(positions)
    if np.all(np.abs(np.diff(np.log(gaps))) < np.log(UNEVEN) + 1e-9):
        return CubicSpline(positions, values)(positions, 1)
    return np.gradient(values, axis=0) / np.gradient(positions)[:, None]


def _hermite(
    nodes: Array, positions: Array
) -> tuple[NDArray[np.intp], tuple[tuple[Array, Array], ...]]:
    """Return each position's interval, and the weights of the value and slope at its two ends."""
    index = np.clip(np.searchsorted(nodes, positions) - 1, 0, len(nodes) - 2)
    gap = np.diff(nodes)[index]
    t = (positions - nodes[index]) / gap
    rise, bend = t * t * (3 - 2 * t), gap * t * (1 - t)
    return index, ((1 - rise, bend * (1 - t)), (rise, -bend * t))


def resampled(
    x: Array, y: Array, values: Array, trend: Callable[[Array, Array], Array]
) -> tuple[Array, Array, Array]:
    """Resample scattered values on a fine lattice, where any grid can look them up cheaply."""
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import Delaunay, KDTree

    aspect = np.clip(np.ptp(x) / np.ptp(y), 1 / 16, 16)
    columns = np.linspace(x.min(), x.max(), round(np.sqrt(LATTICE_POINTS * aspect)))
    rows = np.linspace(y.min(), y.max(), round(np.sqrt(LATTICE_POINTS / aspect)))
    nodes = np.stack(np.meshgrid(columns, rows, indexing="ij"), axis=-1).reshape(-1, 2)
    points = np.column_stack([x, y])
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    nearest = tree.query(nodes)[1]
    if len(points) > 3 * LATTICE_POINTS:  # The lattice cannot show the others.
        kept, nearest = np.unique(nearest, return_inverse=True)
        points, values = points[kept], values[kept]
    remainder, triangles = values - trend(*points.T), Delaunay(points)
    flat = LinearNDInterpolator(triangles, remainder)(nodes)
    surface = trend(*nodes.T) + np.where(np.isnan(flat), remainder[nearest], flat)
    if len(x) <= MOST_FOR_THIN_PLATE:
        within = triangles.find_simplex(nodes)
        corners = np.where(within[:, None] < 0, nearest[:, None], triangles.simplices[within])
        nearby = values[np.hstack([corners, tree.query(nodes, min(NEIGHBOURS, len(x)))[1]])]
        slack = OVERSHOOT * np.ptp(nearby, axis=1)
        least = np.minimum(nearby.min(axis=1) - slack, surface)
        most = np.maximum(nearby.max(axis=1) + slack, surface)
        surface = np.clip(trend(*nodes.T) + _thin_plate(points, remainder, nodes), least, most)
    return columns, rows, surface.reshape(len(columns), -1)


def _thin_plate(points: Array, values: Array, nodes: Array) -> Array:
    from scipy.interpolate import RBFInterpolator

    # Two readings far closer than the rest are averaged. The slope between them would be noise.
    spacing = np.sqrt(np.ptp(points, axis=0).prod() / len(points))
    return RBFInterpolator(points / spacing, values, smoothing=0.1**2)(nodes / spacing)
