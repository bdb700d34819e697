"""A mesh has one or more elements across each ramp, and longer ones away from the ramps."""

import itertools
import math

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array
from validation.linear.elements.splines import Axis, Space

DEGREE = 4
FINENESS = (0.6, 1.0, 1.5, 2.2, 3.2, 4.6)
"""Each level of mesh has about this many elements across a ramp."""
LONGEST = 0.1
"""At a fineness of 1 no element is longer than this, and each side has at least ACROSS."""
ACROSS = 6
GRADING = 0.5
"""Elements lengthen by this much of their distance from a ramp."""
CRAMPED = 0.3
"""A knot is dropped if it would leave an element this much shorter than is wanted."""
SLIVER = 0.03
"""An arc's end loses its knot only this near to another, where no Gauss point lies."""


def space(model: Model, level: int) -> Space:
    return Space(*(_axis(model, axis, FINENESS[level]) for axis in (0, 1)))


def moved(space: Space, model: Model) -> Space:
    """Stretch the elements to the walls, arcs and ramps of a slightly different cell."""
    return Space(*(_moved(old, model, axis) for axis, old in enumerate(space.axes)))


def _moved(old: Axis, model: Model, axis: int) -> Axis:
    side, joints = model.outline.size[axis], _joints(model, axis)
    knots = old.inner * (side / old.side)
    anchors = {0.0: 0.0, side: side}
    for position, count in zip(*np.unique(knots, return_counts=True), strict=True):
        if like := [at for at, repeats, _ in joints if repeats == count]:
            anchors[position] = like[np.abs(np.subtract(like, position)).argmin()]
    before, after = np.array(sorted(anchors.items())).T
    return Axis(side, np.interp(knots, before, after) if all(np.diff(after) > 0) else knots, DEGREE)


def _axis(model: Model, axis: int, fineness: float) -> Axis:
    side = model.outline.size[axis]
    samples = np.linspace(0, side, 2049)
    lengths = _lengths(model, axis, samples)
    counted = np.append(0, np.cumsum(2 / (lengths[1:] + lengths[:-1]) * np.diff(samples)))
    joints = {0.0: 0, side: 0}
    for position, repeats, needed in _joints(model, axis):
        gaps = np.abs(
            np.interp(position, samples, counted) - np.interp([*joints], samples, counted)
        )
        if 0 < position < side and gaps.min() > (SLIVER if needed else CRAMPED) / fineness:
            joints[position] = repeats
    knots: list[float] = []
    for start, end in itertools.pairwise(sorted(joints)):
        first, last = np.interp([start, end], samples, counted)
        count = math.ceil(fineness * (last - first) - 0.05) or 1
        knots += [*np.interp(np.linspace(first, last, count + 1)[1:-1], counted, samples)]
        knots += [end] * joints[end]
    return Axis(side, np.array(knots), DEGREE)


def _joints(model: Model, axis: int) -> list[tuple[float, int, bool]]:
    """List each jump in a wall's or ramp's curvature: its position, knots, and if it must stay."""
    radius, side, edge = model.outline.radius, model.outline.size[axis], model.electrodes.edge
    arcs = [(position, DEGREE - 1, True) for position in (radius, side - radius)]
    ramps = [
        (at + way * edge / 2, 2, False) for at in model.electrodes.ramps(axis) for way in (-1, 1)
    ]
    return arcs + ramps


def _lengths(model: Model, axis: int, samples: Array) -> Array:
    outline, edge = model.outline, model.electrodes.edge
    side = outline.size[axis]
    lengths = np.full_like(samples, min(LONGEST, side / ACROSS, 2 * min(outline.size) / ACROSS))
    for at in model.electrodes.ramps(axis):
        distance = np.maximum(np.abs(samples - at) - edge / 2, 0)
        lengths = np.minimum(lengths, edge + GRADING * distance)
        # In a round corner the grid bends inward, so the ramp crosses the lines outside its own.
        past = outline.radius - min(at, side - at) + edge / 2
        if outline.radius and past > 0:
            sine = min(past / outline.radius, math.sqrt(0.5))
            crossed = min(past / math.sqrt(1 - sine**2), outline.radius) - past
            middle = at + math.copysign(crossed / 2, at - side / 2)
            distance = np.maximum(np.abs(samples - middle) - (edge + crossed) / 2, 0)
            lengths = np.minimum(lengths, max(edge, crossed / ACROSS) + GRADING * distance)
    return lengths
