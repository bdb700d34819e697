"""What is doubtful about a map that lies in the cell."""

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

QUIET_HOLE = 0.25
"""Of the cell's side."""
OUTLIER = 30
"""Times the upper quartile of |Bz|. A cell's corners have some ten times its mean field."""


def placement_doubts(
    samples: FieldMap, size: Size, key: str = "field.map", radius: float = 0.0
) -> Iterator[str]:
    for doubt in samples.reading.doubts if samples.reading else ():
        yield f"{key} {doubt}"
    if are_quadrants(samples.x, samples.y, size):
        return
    for axis, places, side in zip("xy", (samples.x, samples.y), size, strict=True):
        if (margin := max(margins(places / side))) > QUIET_MARGIN:
            yield (
                f"{key} stops {margin:.0%} of the cell short of a wall in {axis}. "
                "Its values in that margin are extrapolated."
            )
    yield from (f"{key} {doubt}" for doubt in _holes(samples, size, radius))
    strength = np.abs(samples.values)
    if strength.max() > OUTLIER * np.quantile(strength, 0.75, method="lower") > 0:
        place = f"x = {samples.x[strength.argmax()]:.4g}, y = {samples.y[strength.argmax()]:.4g}"
        yield (
            f"{key} is over {OUTLIER} times its usual size at {place} from the corner. "
            "Is that a slip, or a code for a missing value?"
        )


def _holes(samples: FieldMap, size: Size, radius: float) -> Iterator[str]:
    """A wide stretch without samples, in a map that is much denser elsewhere."""
    from scipy.spatial import KDTree

    points = np.column_stack([samples.x, samples.y]) / size
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    spacing = np.median(tree.query(points[:: 1 + len(points) // 1000], k=2)[0][:, 1])
    places = np.mgrid[MOST_MARGIN : 1 - MOST_MARGIN : 7j, MOST_MARGIN : 1 - MOST_MARGIN : 7j]
    places = places.reshape(2, -1).T
    places = places[beyond_wall(places[:, 0] * size[0], places[:, 1] * size[1], size, radius) < 0]
    gaps = tree.query(places)[0]
    if gaps.max() > max(QUIET_HOLE, 3 * spacing):
        x, y = places[gaps.argmax()] * size
        yield (
            f"has no points around x = {x:.4g}, y = {y:.4g} from the corner. "
            "Its values there are interpolated from far away."
        )
