"""This module picks the points of a map that cover the cell, and warns of gaps and outliers.

Positions are from the cell's corner.
"""

from collections.abc import Iterator

import numpy as np

from simulator.case.maps.points import Mask, Points
from simulator.case.maps.request import MapError, MapRequest
from simulator.cell.field_map import FieldMap
from simulator.cell.outline import Outline
from simulator.support.arrays import Array
from simulator.support.formatting import number, percent

# As fractions of the cell's side.
MOST_MARGIN = 0.2 + 1e-9
QUIET_MARGIN = 0.1 + 1e-9
MOST_CUT_CORNER = 0.3
QUIET_OVERHANG = 0.25
ON_THE_WALL = 1e-3
OFF_QUADRANT = 0.05

Size = tuple[float, float]
TOO_LITTLE = "covers too little of the cell"
_CORNERS = np.array([[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]])

QUIET_HOLE = 0.25
"""A gap in a map gets no warning up to this share of the cell's side."""
OUTLIER = 30
"""An outlier is this many times the upper quartile of |Bz|. A cell's corners reach about ten."""


def margins(positions: Array) -> tuple[float, float]:
    """Return the gaps from the walls at 0 and 1 to the outermost samples, negative if outside."""
    return float(positions.min()), float(1 - positions.max())


def are_quadrants(x: Array, y: Array, size: Size) -> bool:
    """Tell whether points are the quadrants' centres, where a bilinear field has their means."""
    if len(x) != 4:
        return False
    offsets = np.column_stack([x, y]) / size - 0.5
    is_each = len({tuple(signs) for signs in offsets > 0}) == 4
    return is_each and bool(np.all(np.abs(np.abs(offsets) - 0.25) <= OFF_QUADRANT))


def beyond_wall(x: Array, y: Array, size: Size, radius: float) -> Array:
    """Return the distance outside the wall over the cell's shorter side; it is negative inside."""
    outline = _outline(size, radius)
    scale = outline.length / size[0]
    return outline.distance(x * scale, y * scale) / min(outline.size)


def in_the_cell(points: Points, request: MapRequest) -> Points:
    """Keep the points inside the cell, and those outside only if they are needed or harmless.

    Busbars and steel stand just outside a cell, and their field says nothing of that inside.
    """
    size, radius = request.size, request.radius
    if are_quadrants(points.x, points.y, size):
        return points
    beyond = beyond_wall(points.x, points.y, size, radius)
    used, is_forced = beyond <= ON_THE_WALL, False
    if not used.all() and not radius and (grid := _part_of_grid(points, size)):
        used, is_forced = grid
    for reach in (0.02, 0.05, 0.1, 0.25, 0.5, 1.0, None):
        if _covers(points.x[used], points.y[used], size, radius):
            break
        if reach is None:
            raise MapError(f"{TOO_LITTLE}: no points lie toward one of its corners.")
        used, is_forced = beyond <= reach, reach > 0.02
    if is_forced and beyond[used].max() > 1:
        raise MapError(
            f"{TOO_LITTLE}: toward one wall, the next points lie far outside it. "
            f"Is {request.key}_origin right?"
        )
    if is_forced:
        points = points.with_warning(
            "has too few points inside the cell, so the field near a wall rests on points up to "
            f"{number(beyond[used].max() * min(size), 3)}{request.metres} outside it."
        )
    return points.without(~used, "outside the cell")


def _outline(size: Size, radius: float) -> Outline:
    return Outline(size[0] / size[1], 2 * radius / min(size))


def _covers(x: Array, y: Array, size: Size, radius: float) -> bool:
    if len(x) < 4 or max(*margins(x / size[0]), *margins(y / size[1])) > MOST_MARGIN:
        return are_quadrants(x, y, size)
    outline = _outline(size, radius)
    wall = np.column_stack(outline.wall(64)) / outline.size if radius else _CORNERS
    return _uncovered(np.column_stack([x, y]) / size, wall) <= MOST_CUT_CORNER


def _uncovered(points: Array, wall: Array) -> float:
    """Return the greatest distance by which the wall lies beyond the points' convex hull."""
    from scipy.spatial import ConvexHull, QhullError

    if len(points) > 10_000:  # One point in each small square has nearly the same outline.
        points = points[np.unique(np.floor(100 * points) @ [1, 1000], return_index=True)[1]]
    try:
        edges = ConvexHull(points).equations
    except QhullError:
        return np.inf  # The points lie on one line.
    return float((edges[:, :2] @ wall.T + edges[:, 2:]).max())


def _part_of_grid(points: Points, size: Size) -> tuple[Mask, bool] | None:
    """Select a grid's lines in or next to the cell, and tell if a rough outer one was needed."""
    positions = points.x / size[0], points.y / size[1]
    lines = [_up_to_walls(np.unique(each)) for each in positions]
    block = np.isin(positions[0], lines[0]) & np.isin(positions[1], lines[1])
    if block.sum() != len(lines[0]) * len(lines[1]) or min(map(len, lines)) < 2:
        return None
    values = points.values[block].reshape(len(lines[1]), -1).T
    inside = [np.abs(each - 0.5) <= 0.5 + ON_THE_WALL for each in lines]
    is_forced = False
    for axis in (0, 1):
        across = inside[1 - axis] if inside[1 - axis].any() else slice(None)
        along = np.moveaxis(values, axis, 0)[:, across]
        for flip, at in ((1, lines[axis]), (-1, 1 - lines[axis][::-1])):
            if at[-1] <= 1 + ON_THE_WALL:
                continue
            within = at >= -ON_THE_WALL
            is_smooth = _goes_on(at[within], along[::flip][within])
            is_needed = 1 - at[-2] > MOST_MARGIN
            is_forced |= is_needed and not is_smooth and at[-1] > 1 + QUIET_MARGIN / 2
            if not (is_smooth or is_needed):
                block &= positions[axis] != lines[axis][::flip][-1]
    return block, is_forced


def _up_to_walls(lines: Array) -> Array:
    """Keep the lines between the walls, and the next one beyond a wall that has none on it."""
    first = np.searchsorted(lines, ON_THE_WALL, "right") - 1
    return lines[max(first, 0) : np.searchsorted(lines, 1 - ON_THE_WALL) + 1]


def _goes_on(positions: Array, values: Array) -> bool:
    """Tell whether the last line continues those before it, bending about as little as they do."""
    if len(positions) < 3:
        return False
    steps = np.diff(positions)[:, None]
    surprises = np.abs(np.diff(np.diff(values, axis=0) / steps, axis=0) * steps[1:]).max(axis=1)
    return bool(surprises[-1] <= 2 * surprises[:-1].max(initial=0) + 1e-3 * np.ptp(values[:-1]))


def placement_warnings(
    samples: FieldMap, size: Size, key: str = "field.map", radius: float = 0.0
) -> Iterator[str]:
    for warning in samples.reading.warnings if samples.reading else ():
        yield f"{key} {warning}"
    if are_quadrants(samples.x, samples.y, size):
        return
    for axis, positions, side in zip("xy", (samples.x, samples.y), size, strict=True):
        if (margin := max(margins(positions / side))) > QUIET_MARGIN:
            yield (
                f"{key} stops {percent(margin)} of the cell short of a wall in {axis}. "
                "Its values in that margin are extrapolated."
            )
    yield from (f"{key} {warning}" for warning in _holes(samples, size, radius))
    strength = np.abs(samples.values)
    if strength.max() > OUTLIER * np.quantile(strength, 0.75, method="lower") > 0:
        x, y = (number(each[strength.argmax()]) for each in (samples.x, samples.y))
        yield (
            f"{key} is over {OUTLIER} times its usual size at x = {x}, y = {y} from the corner. "
            "Is that a slip, or a code for a missing value?"
        )


def _holes(samples: FieldMap, size: Size, radius: float) -> Iterator[str]:
    """Warn of a wide stretch without samples, in a map that is much denser elsewhere."""
    from scipy.spatial import KDTree

    points = np.column_stack([samples.x, samples.y]) / size
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    spacing = np.median(tree.query(points[:: 1 + len(points) // 1000], k=2)[0][:, 1])
    lattice = np.mgrid[MOST_MARGIN : 1 - MOST_MARGIN : 7j, MOST_MARGIN : 1 - MOST_MARGIN : 7j]
    x, y = lattice.reshape(2, -1)
    positions = np.column_stack([x, y])[beyond_wall(x * size[0], y * size[1], size, radius) < 0]
    gaps = tree.query(positions)[0]
    if gaps.max() > max(QUIET_HOLE, 3 * spacing):
        x, y = positions[gaps.argmax()] * size
        yield (
            f"has no points around x = {number(x)}, y = {number(y)} from the corner. "
            "Its values there are interpolated from far away."
        )
