"""A mesh has knots at the electrodes' edges, and elements that lengthen away from them.

A step in the lid becomes a straight ramp, one very thin element wide. The splines may kink at its
ends, so they can jump across it as the flow does, and no term needs a condition of its own there.
"""

import copy
import itertools
import math
import os
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simulator.cell.electrodes import Cathode
from simulator.cell.model import Model
from simulator.support.arrays import Array
from validation.linear.elements.splines import STEP, VORTICITY, Axis, Space

DEGREE = int(os.environ.get("DEG", 3))
FINENESS = (0.6, 1.0, 1.5, 2.2, 3.2, 4.6)
"""Each level of mesh divides the elements' lengths by this."""
LONGEST = 0.1
"""At a fineness of 1 no element is longer than this, and each side has at least ACROSS."""
ACROSS = 6
GRADING = float(os.environ.get("GR", 0.5))
"""Elements lengthen by this much of their distance from a ramp."""
BESIDE_STEP = float(os.environ.get("BS", 0.022))
"""Those beside a step start from this over the fineness, since its corners are singular."""
CRAMPED = 0.3
"""A knot is dropped if it would leave an element this much shorter than is wanted."""
SLIVER = 0.03
"""An arc's end loses its knot only this near to another, where no Gauss point lies."""


class Joint(NamedTuple):
    """A joint is a place on an axis where the solution is less smooth, and knots repeat."""

    position: float
    repeats: int
    room: float
    """It is dropped if it lies within this share of an element of an earlier joint."""


class Mesh(Space):
    def __init__(self, model: Model, level: int) -> None:
        self.model, self.fineness = model, FINENESS[level]
        self.is_mixed = bool(self._steps(0) or self._steps(1)) and (model.edge < BESIDE_STEP)
        self.degree = DEGREE if self.is_mixed else 4
        along, across = (Axis(model.outline.size[d], self._knots(d), self.degree) for d in (0, 1))
        super().__init__(along, across, VORTICITY + 2 * self.is_mixed)

    def moved(self, model: Model) -> "Mesh":
        """Stretch the elements to the walls, arcs and edges of a slightly different cell."""
        other, axes = copy.copy(self), []
        other.model = model
        for axis, (old, side) in enumerate(zip(self.axes, model.outline.size, strict=True)):
            anchors, now = {0.0: 0.0, old.side: side}, other._joints(axis)
            if len(now) == len(self._joints(axis)):
                for joint, moved in zip(self._joints(axis), now, strict=True):
                    if joint.position in old.inner:
                        anchors.setdefault(joint.position, moved.position)
            before, after = np.array(sorted(anchors.items())).T
            axes.append(Axis(side, np.interp(old.inner, before, np.sort(after)), self.degree))
        Space.__init__(other, axes[0], axes[1], self.shape[2])
        return other

    @property
    def is_sharp(self) -> bool:
        return self.model.edge < STEP

    def _knots(self, axis: int) -> Array:
        side = self.model.outline.size[axis]
        samples = np.linspace(0, side, 8193)
        lengths = self._lengths(axis, samples) / self.fineness
        counted = np.append(0, np.cumsum(2 / (lengths[1:] + lengths[:-1]) * np.diff(samples)))
        joints = {0.0: 0, side: 0}
        for position, repeats, room in self._joints(axis):
            here, *others = np.interp([position, *joints], samples, counted)
            if 0 < position < side and np.abs(others - here).min() > room:
                joints[position] = repeats
        knots: list[float] = []
        for start, end in itertools.pairwise(sorted(joints)):
            first, last = np.interp([start, end], samples, counted)
            count = math.ceil(last - first - 0.05) or 1
            knots += [*np.interp(np.linspace(first, last, count + 1)[1:-1], counted, samples)]
            knots += [end] * joints[end]
        return np.array(knots)

    def _joints(self, axis: int) -> list[Joint]:
        model = self.model
        radius, edges = model.outline.radius, model.electrodes.ramps(axis)
        arcs = [
            Joint(at, self.degree - 1, SLIVER) for at in (radius, model.outline.size[axis] - radius)
        ]
        if not self.is_sharp:
            ends = np.add.outer(edges, [-model.edge / 2, model.edge / 2])
            return arcs + [Joint(at, 2, 1e-6 if self.is_mixed else CRAMPED) for at in ends.flat]
        ends = np.add.outer(self._steps(axis), np.array([-0.5, 0.5]) * STEP)
        steps = [Joint(at, self.degree - 1, 1e-6) for at in ends.flat]
        return steps + arcs + [Joint(at, min(2, self.degree - 1), CRAMPED) for at in edges]

    def _steps(self, axis: int) -> list[float]:
        """Return the edges at which the lid steps. At the others only the current does."""
        anodes = self.model.anodes
        changes = tuple(
            replace(change, conductance=1.0) for change in anodes.changes if change.holds(0.0)
        )
        lid = replace(anodes, changes=changes)
        return replace(self.model.electrodes, anodes=lid, cathode=Cathode()).ramps(axis)

    def _lengths(self, axis: int, samples: Array) -> Array:
        outline, edge = self.model.outline, self.model.edge
        side = outline.size[axis]
        lengths = np.full_like(samples, min(LONGEST, side / ACROSS, 2 * min(outline.size) / ACROSS))
        shortest = max(
            edge, BESIDE_STEP / self.fineness ** float(os.environ.get("PW", 0)) * self.is_mixed
        )
        for at in self._steps(axis) if self.is_sharp else self.model.electrodes.ramps(axis):
            distance = np.maximum(np.abs(samples - at) - edge / 2, 0)
            lengths = np.minimum(lengths, shortest + GRADING * distance)
            # In a round corner the grid bends inward, so the ramp crosses the lines outside its own.
            past = outline.radius - min(at, side - at) + edge / 2
            if outline.radius and past > 0:
                sine = min(past / outline.radius, math.sqrt(0.5))
                crossed = min(past / math.sqrt(1 - sine**2), outline.radius) - past
                middle = at + math.copysign(crossed / 2, at - side / 2)
                distance = np.maximum(np.abs(samples - middle) - (edge + crossed) / 2, 0)
                lengths = np.minimum(lengths, max(shortest, crossed / ACROSS) + GRADING * distance)
        return lengths
