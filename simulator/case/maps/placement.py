"""These warnings name gaps, margins and outliers in a map that lies in the cell."""

from collections.abc import Iterator

import numpy as np

from simulator.case.maps.coverage import (
    MOST_MARGIN,
    QUIET_MARGIN,
    Size,
    are_quadrants,
    beyond_wall,
    margins,
)
from simulator.cell.field_map import FieldMap
from simulator.support.formatting import number, percent

QUIET_HOLE = 0.25
"""A gap in a map gets no warning up to this share of the cell's side."""
OUTLIER = 30
"""An outlier is this many times the upper quartile of |Bz|. A cell's corners reach about ten."""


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
