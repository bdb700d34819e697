"""A mesh has knots at the electrodes' edges, and elements that lengthen away from them.

A step in the lid gets one very thin element, across which the splines jump as the flow does. So no
term needs a condition of its own there. The flow is singular at a step's corners, and a discharge
with a square-integrable curl cannot tend to it. Such a mesh is therefore mixed: hζ is an unknown.
"""

import copy
import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simulator.cell.electrodes import Cathode
from simulator.cell.model import Model
from simulator.support.arrays import Array
from validation.linear.elements.splines import STEP, VORTICITY, Axis, Space

DEGREE, MIXED_DEGREE = 4, 3
FINENESS = (0.6, 1.0, 1.5, 2.2, 3.2, 4.6)
"""Each level of mesh divides the elements' lengths by this."""
LONGEST = 0.1
"""At a fineness of 1 no element is longer than this, and each side has at least ACROSS."""
ACROSS = 6
BESIDE_STEP = 0.022
"""Elements start from this length beside a step, and beside a wider chamfer from its width."""
GRADING = 0.5
"""They lengthen by this much of their distance from it."""
CRAMPED = 0.3
"""A wide chamfer's end loses its knots within this share of an element of another joint."""
SLIVER = 0.03
"""An arc's end loses its knots only this near to another, where no Gauss point lies."""
SAME = 2e-3
"""Edges this near are at the same place."""


class Joints(NamedTuple):
    """Joints are places of one kind on an axis, where the solution is less smooth."""

    positions: list[float]
    repeats: int
    room: float
    """One that lies within this share of an element of an earlier joint gets no knots."""


class Mesh(Space):
    def __init__(self, model: Model, level: int) -> None:
        self.model, self.fineness = model, FINENESS[level]
        self.is_mixed = model.edge < BESIDE_STEP and bool(self._steps(0) or self._steps(1))
        self.degree = MIXED_DEGREE if self.is_mixed else DEGREE
        along, across = (Axis(model.outline.size[d], self._knots(d), self.degree) for d in (0, 1))
        super().__init__(along, across, VORTICITY + 2 * self.is_mixed)

    @property
    def work(self) -> float:
        """Count the operations of a factorisation, roughly."""
        fewer, more = sorted(self.shape[:2])
        return 2 * more * (fewer * self.shape[2]) ** 3 * self.degree**2

    @property
    def cuts_steps(self) -> bool:
        """Tell whether a step passes through elements, as it does in a large round corner."""
        outline = self.model.outline
        return self.is_mixed and any(
            min(at, outline.size[axis] - at) < outline.radius - STEP
            for axis in (0, 1)
            for at in self._steps(axis)
        )

    def moved(self, model: Model) -> "Mesh":
        """Stretch the elements to the walls, arcs and edges of a slightly different cell."""
        other, axes = copy.copy(self), []
        other.model = model
        for axis, (old, side) in enumerate(zip(self.axes, model.outline.size, strict=True)):
            anchors = {0.0: 0.0, old.side: side}
            for was, now in zip(self._joints(axis), other._joints(axis), strict=False):
                if len(was.positions) == len(now.positions):
                    pairs = zip(was.positions, now.positions, strict=True)
                    anchors |= {at: moved for at, moved in pairs if at in old.inner}
            before, after = np.sort(list(anchors.items()), axis=0).T
            axes.append(Axis(side, np.interp(old.inner, before, after), self.degree))
        Space.__init__(other, axes[0], axes[1], self.shape[2])
        return other

    def _knots(self, axis: int) -> Array:
        side = self.model.outline.size[axis]
        samples = np.linspace(0, side, 2049)
        lengths = self._lengths(axis, samples) / self.fineness
        counted = np.append(0, np.cumsum(2 / (lengths[1:] + lengths[:-1]) * np.diff(samples)))
        joints = {0.0: 0, side: 0}
        for positions, repeats, room in self._joints(axis):
            for position in positions:
                gaps = np.interp([*joints], samples, counted) - np.interp(
                    position, samples, counted
                )
                if 0 < position < side and np.abs(gaps).min() > room:
                    joints[position] = repeats
        knots: list[float] = []
        for start, end in itertools.pairwise(sorted(joints)):
            first, last = np.interp([start, end], samples, counted)
            count = math.ceil(last - first - 0.05) or 1
            knots += [*np.interp(np.linspace(first, last, count + 1)[1:-1], counted, samples)]
            knots += [end] * joints[end]
        return np.array(knots)

    def _joints(self, axis: int) -> list[Joints]:
        """List the joints, those that can least do without their knots first."""
        model, kink = self.model, self.degree - 1
        radius, edges = model.outline.radius, model.electrodes.ramps(axis)
        arcs = Joints([radius, model.outline.size[axis] - radius], kink, SLIVER)
        steps = self._steps(axis) if self.is_mixed else []
        # With measured rod currents, the current steps a little between any two anodes.
        rods = np.setdiff1d(model.electrodes.bands(axis) if model.anodes.currents else [], steps)
        width = max(model.edge, STEP)
        joints = [Joints(_ends(steps, width), kink, 0.0), arcs]
        if model.edge >= BESIDE_STEP:
            return [*joints, Joints(_ends(edges, width), 2, CRAMPED)]
        edges = _ends([at for at in edges if at not in steps], model.edge)
        return [*joints, Joints(edges, 2, SAME), Joints([*rods[np.isfinite(rods)]], 1, SLIVER)]

    def _steps(self, axis: int) -> list[float]:
        """Return the edges at which the lid steps. At the others only the current does."""
        anodes = self.model.anodes
        changes = tuple(replace(change, conductance=1.0) for change in anodes.changes)
        lid = replace(anodes, changes=changes, currents=())
        return replace(self.model.electrodes, anodes=lid, cathode=Cathode()).ramps(axis)

    def _lengths(self, axis: int, samples: Array) -> Array:
        outline, edge = self.model.outline, self.model.edge
        side, shortest = outline.size[axis], max(edge, BESIDE_STEP)
        lengths = np.full_like(samples, min(LONGEST, side / ACROSS, 2 * min(outline.size) / ACROSS))
        for at in self._steps(axis) if edge < BESIDE_STEP else self.model.electrodes.ramps(axis):
            distance = np.maximum(np.abs(samples - at) - edge / 2, 0)
            lengths = np.minimum(lengths, shortest + GRADING * distance)
            # In a round corner the grid bends inward, so the edge crosses lines outside its own.
            past = outline.radius - min(at, side - at) + edge / 2
            if outline.radius and past > 0:
                sine = min(past / outline.radius, math.sqrt(0.5))
                crossed = min(past / math.sqrt(1 - sine**2), outline.radius) - past
                middle = at + math.copysign(crossed / 2, at - side / 2)
                distance = np.maximum(np.abs(samples - middle) - (edge + crossed) / 2, 0)
                lengths = np.minimum(lengths, max(shortest, crossed / ACROSS) + GRADING * distance)
        return lengths


def _ends(edges: list[float], width: float) -> list[float]:
    return [at + way * width / 2 for at in edges for way in (-1, 1)]
