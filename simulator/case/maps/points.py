"""A map's points on their way from the file to the cell, with an account of those left out."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from simulator.case.maps.request import MapError, MapRequest, listed
from simulator.support.arrays import Array

Mask = NDArray[np.bool_]
ROUND_OFF = 1e-9
"""Of a column's range. Values closer than this are the same value."""
# As fractions of the cell's width.
SAME_HEIGHT = 1e-5
SURVEY_HEIGHT = 5e-3
MESH_JUMP = 0.02
"""Of the largest value. A model's elements may differ by this much at a node that they share."""


@dataclass(frozen=True)
class Points:
    x: Array
    y: Array
    values: Array
    z: Array | None
    lines: NDArray[np.int_]
    skipped: dict[str, int] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()
    """Each goes on from the map's key."""

    def at(self, index: Mask | NDArray[np.int_]) -> "Points":
        z = None if self.z is None else self.z[index]
        return replace(
            self,
            x=self.x[index],
            y=self.y[index],
            values=self.values[index],
            z=z,
            lines=self.lines[index],
        )

    def without(self, mask: Mask, reason: str) -> "Points":
        if not mask.any():
            return self
        count = self.skipped.get(reason, 0) + int(mask.sum())
        return replace(self.at(~mask), skipped=self.skipped | {reason: count})

    def doubting(self, doubt: str) -> "Points":
        return replace(self, doubts=(*self.doubts, doubt))

    def lines_of(self, mask: Mask) -> str:
        lines = np.unique(self.lines[mask])
        return f"line{'s' * (len(lines) > 1)} {listed(list(map(str, lines)), 5)}"


def at_one_height(points: Points, request: MapRequest) -> Points:
    wanted, metres, width = request.height, request.metres, min(request.size)
    if points.z is None:
        unused = f"has no column z, so {request.key}_height is not used."
        return points if wanted is None else points.doubting(unused)
    z = merged(points.z, SAME_HEIGHT * width)
    heights = np.unique(z)
    distance = np.abs(z - (np.median(z) if wanted is None else wanted))
    # A survey's probe wavers in height, but unlike a model's grid it visits each place once.
    chosen = distance <= SURVEY_HEIGHT * width
    if len(np.unique(z[chosen])) > 1 and _has_repeats(points.at(chosen)):
        chosen = distance <= 2 * SAME_HEIGHT * width
    if chosen.all() or (wanted is not None and chosen.sum() >= 4):
        return points.without(~chosen, "at other heights")
    nearest = np.sort(heights[np.argsort(np.abs(heights - (wanted or 0)))[:8]])
    names = [f"{height:.6g}{metres}" for height in nearest]
    shown = listed(names) if len(heights) <= 8 else f"{heights[0]:g} to {heights[-1]:g}{metres}"
    if wanted is not None:
        raise MapError(
            f"has {chosen.sum() or 'no'} points at {request.key}_height, {wanted:g}{metres}. "
            f"The nearest are at z = {listed(names)}. Choose one, or export a plane at that height."
        )
    raise MapError(
        f"has points at {len(heights):,} heights, z = {shown}. "
        f"Which is the middle of the metal? Write, say, {request.cure('height', names[0])}."
    )


def _has_repeats(points: Points) -> bool:
    return len(np.unique(points.x + 1j * points.y)) < len(points.x)


def merged(coordinates: Array, within: float | None = None) -> Array:
    """With 0.30000000000000004 made 0.3 if both occur, so that a grid stays a grid."""
    distinct, index = np.unique(coordinates, return_inverse=True)
    within = ROUND_OFF * float(np.ptp(distinct)) if within is None else within
    is_first = np.diff(distinct, prepend=-np.inf) > within
    return distinct[is_first][np.cumsum(is_first) - 1][index]


def distinct(points: Points, name: str, is_model: bool) -> Points:
    """Each point once, in an order that does not depend on the file's."""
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
        points = replace(points, values=means[group]).doubting(
            f"gives some points twice, with values up to {jumps.max() / largest:.2%} of the "
            "largest apart. Their means are used."
        )
    return points.without(repeats, "repeated")
