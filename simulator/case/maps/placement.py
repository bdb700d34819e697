"""Where a field map lies in the cell, and whether it covers enough of it."""

from collections.abc import Iterator

import numpy as np

from simulator.case.maps.table import MapError
from simulator.cell.field_map import FieldMap
from simulator.support.arrays import Array

# As fractions of the cell's side.
MOST_MARGIN = 0.2
QUIET_MARGIN = 0.1
MOST_CUT_CORNER = 0.3
QUIET_OVERHANG = 0.25
QUIET_HOLE = 0.25
_SLACK = 1e-9

OUTLIER = 30
"""Times the upper quartile of |Bz|. A cell's corners have some ten times its mean field."""

# Where the coordinates' zero lies along a side.
_ORIGINS = {"corner": 0.0, "centre": 0.5}


def placed(samples: FieldMap, size: tuple[float, float], origin: str | None, unit: str) -> FieldMap:
    """The samples measured from the corner. Without an `origin`, each axis's is inferred."""
    length, width = size
    x = _from_wall("x", samples.x, length, origin, unit)
    y = _from_wall("y", samples.y, width, origin, unit)
    points = np.column_stack([x / length, y / width])
    near = np.all(np.abs(points - 0.5) <= 0.5 + QUIET_OVERHANG, axis=1)
    if near.sum() < 4:
        spans = f"spans {np.ptp(x):g}{unit} × {np.ptp(y):g}{unit}"
        raise MapError(
            f"{spans}, and only {near.sum()} of its points lie at the cell, which is "
            f"{length:g}{unit} × {width:g}{unit}. Are the units of x and y right?"
        )
    if _cut_corner(points) > MOST_CUT_CORNER:
        raise MapError("covers too little of the cell: no points lie toward one of its corners.")
    return FieldMap(x, y, samples.bz)


def placement_doubts(samples: FieldMap, size: tuple[float, float]) -> Iterator[str]:
    for axis, places, side in zip("xy", (samples.x, samples.y), size, strict=True):
        margins = _margins(places / side)
        if max(margins) > QUIET_MARGIN + _SLACK:
            yield (
                f"field.map stops {max(margins):.0%} of the cell short of a wall in {axis}. "
                "The field in that margin is extrapolated."
            )
        if min(margins) < -QUIET_OVERHANG:
            yield (
                f"field.map spans {np.ptp(places):g} in {axis}, and the cell {side:g}. Only the "
                "part inside the cell is used. Are its units and its origin right?"
            )
    yield from _holes(samples, size)
    strength = np.abs(samples.bz)
    if strength.max() > OUTLIER * np.quantile(strength, 0.75, method="lower") > 0:
        place = f"x = {samples.x[strength.argmax()]:.4g}, y = {samples.y[strength.argmax()]:.4g}"
        yield (
            f"field.map is over {OUTLIER} times its usual size at {place} from the corner. "
            "Is that a slip, or a code for a missing value?"
        )


def _holes(samples: FieldMap, size: tuple[float, float]) -> Iterator[str]:
    """A wide stretch without samples, in a map that is much denser elsewhere."""
    from scipy.spatial import KDTree

    points = np.column_stack([samples.x, samples.y]) / size
    tree = KDTree(points)
    spacing = np.median(tree.query(points[:: 1 + len(points) // 1000], k=2)[0][:, 1])
    places = np.mgrid[MOST_MARGIN : 1 - MOST_MARGIN : 7j, MOST_MARGIN : 1 - MOST_MARGIN : 7j]
    places = places.reshape(2, -1).T
    gaps = tree.query(places)[0]
    if gaps.max() > max(QUIET_HOLE, 3 * spacing):
        x, y = places[gaps.argmax()] * size
        yield (
            f"field.map has no points around x = {x:.4g}, y = {y:.4g} from the corner. "
            "The field there is interpolated from far away."
        )


def _from_wall(axis: str, places: Array, side: float, origin: str | None, unit: str) -> Array:
    choices = [_ORIGINS[origin]] if origin else list(_ORIGINS.values())
    margins = {zero: _margins(places / side + zero) for zero in choices}
    fitting = [zero for zero in choices if max(margins[zero]) <= MOST_MARGIN + _SLACK]
    span = f"{axis} runs from {places.min():g} to {places.max():g}{unit}"
    if not fitting:
        walls = " or ".join(
            f"at {0 - zero * side:g} and {(1 - zero) * side:g}{unit}" for zero in choices
        )
        raise MapError(
            f"covers too little of the cell: {span}, and the walls are {walls}. It must come "
            f"within {MOST_MARGIN:.0%} of each wall. Are its units right? Is x the length?"
        )
    if len(fitting) > 1:
        # A map far larger than the cell fits either way, but is usually centred on it.
        fitting = [zero for zero in fitting if np.ptp(margins[zero]) < QUIET_MARGIN]
    if not fitting:
        cure = 'Write map_origin = "corner" or "centre" under [field].'
        raise MapError(f"could start at the cell's corner or at its centre: {span}. {cure}")
    return places + fitting[0] * side


def _margins(places: Array) -> tuple[float, float]:
    """From the walls at 0 and 1 to the nearest samples; negative where samples lie beyond."""
    return float(places.min()), float(1 - places.max())


def _cut_corner(points: Array) -> float:
    """How far a corner of the unit square lies beyond the samples' outline, at most."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        edges = ConvexHull(points).equations
    except QhullError:
        return np.inf  # The samples lie on one line.
    corners = np.array([[0, 0, 1], [0, 1, 1], [1, 0, 1], [1, 1, 1]])
    return float((edges @ corners.T).max())
