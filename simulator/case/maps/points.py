"""A map's points are filtered on their way to the cell, with a count of those left out."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from simulator.case.maps.request import MapError, MapRequest, listed
from simulator.support.arrays import Array
from simulator.support.formatting import as_given, percent

Mask = NDArray[np.bool_]
ROUND_OFF = 1e-9
"""Values that differ by less than this share of their column's range are the same value."""
# As fractions of the cell's width.
SAME_HEIGHT = 1e-5
SURVEY_HEIGHT = 5e-3
MESH_JUMP = 0.02
"""A model's elements may differ at a shared node by this share of the largest value."""


@dataclass(frozen=True)
class Points:
    x: Array
    y: Array
    values: Array
    z: Array | None
    lines: NDArray[np.int_]
    skipped: dict[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    """Each warning is a sentence that lacks its subject, the map's key."""

    def at(self, index: Mask | NDArray[np.int_]) -> "Points":
        z = None if self.z is None else self.z[index]
        x, y, values = (each[index] for each in (self.x, self.y, self.values))
        return replace(self, x=x, y=y, values=values, z=z, lines=self.lines[index])

    def without(self, mask: Mask, reason: str) -> "Points":
        if not mask.any():
            return self
        count = self.skipped.get(reason, 0) + int(mask.sum())
        return replace(self.at(~mask), skipped=self.skipped | {reason: count})

    def with_warning(self, warning: str) -> "Points":
        return replace(self, warnings=(*self.warnings, warning))

    def lines_of(self, mask: Mask) -> str:
        lines = np.unique(self.lines[mask])
        return f"line{'s' * (len(lines) > 1)} {listed(list(map(str, lines)), 5)}"


def at_one_height(points: Points, request: MapRequest) -> Points:
    wanted, metres, width = request.height, request.metres, min(request.size)
    if points.z is None:
        unused = f"has no column z, so {request.key}_height is not used."
        return points if wanted is None else points.with_warning(unused)
    z = merged(points.z, SAME_HEIGHT * width)
    heights = np.unique(z)
    distance = np.abs(z - (np.median(z) if wanted is None else wanted))
    # A survey's probe wavers in height, but unlike a model's grid it visits each place once.
    chosen = distance <= SURVEY_HEIGHT * width
    places = (points.x + 1j * points.y)[chosen]
    if len(np.unique(z[chosen])) > 1 and len(np.unique(places)) < len(places):
        chosen = distance <= 2 * SAME_HEIGHT * width
    if chosen.all() or (wanted is not None and chosen.sum() >= 4):
        return points.without(~chosen, "at other heights")
    nearest = np.sort(heights[np.argsort(np.abs(heights - (wanted or 0)))[:8]])
    names = [f"{as_given(height)}{metres}" for height in nearest]
    span = f"{as_given(heights[0])} to {as_given(heights[-1])}{metres}"
    shown = listed(names) if len(heights) <= 8 else span
    if wanted is not None:
        raise MapError(
            f"has {chosen.sum() or 'no'} points at {request.key}_height, "
            f"{as_given(wanted)}{metres}. The nearest are at z = {listed(names)}. Choose one, or "
            "export a plane at that height."
        )
    raise MapError(
        f"has points at {len(heights):,} heights, z = {shown}. "
        f"Which is the middle of the metal? Write, say, {request.remedy('height', names[0])}."
    )


def merged(coordinates: Array, within: float | None = None) -> Array:
    """Merge coordinates such as 0.30000000000000004 and 0.3, so that a grid stays a grid."""
    distinct, index = np.unique(coordinates, return_inverse=True)
    within = ROUND_OFF * float(np.ptp(distinct)) if within is None else within
    is_first = np.diff(distinct, prepend=-np.inf) > within
    return distinct[is_first][np.cumsum(is_first) - 1][index]


def distinct(points: Points, name: str, is_model: bool) -> Points:
    """Keep each point once, in an order that does not depend on the file's."""
    points = points.at(np.lexsort((points.x, points.y)))
    repeats = np.append(False, (np.diff(points.x) == 0) & (np.diff(points.y) == 0))
    jumps = repeats * np.abs(np.diff(points.values, prepend=0))
    largest = np.abs(points.values).max()
    if (conflicts := np.flatnonzero(jumps > (MESH_JUMP if is_model else ROUND_OFF) * largest)).size:
        first, second = points.lines[conflicts[0] - 1 : conflicts[0] + 1]
        raise MapError(
            f"duplicates the point of line {first}, but their {name} conflict. "
            "Keep one value for each point, at one height.",
            int(second),
        )
    if jumps.max() > ROUND_OFF * largest:
        group = np.cumsum(~repeats) - 1
        means = np.bincount(group, points.values) / np.bincount(group)
        points = replace(points, values=means[group]).with_warning(
            f"gives some points twice, with values up to {percent(jumps.max() / largest, 2)} of "
            "the largest apart. Their means are used."
        )
    return points.without(repeats, "repeated")
