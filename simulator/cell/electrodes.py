"""The anodes above and the cathode below set the floor, the lid, and where the current passes.

Heights are in anode–cathode distances (ACDs), and positions in length scales. A step in depth has
no unique shallow-water solution, so every edge is a ramp.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from simulator.cell.outline import Outline
from simulator.support.arrays import Array

Shape = Callable[[Array, Array], Array]
"""A shape gives values over X and Y, which run from −1 to 1 over the bounding rectangle."""
Band = tuple[float, float]
"""A band is where an anode, or the free cathode, starts and ends. At a wall it is infinite."""


@dataclass(frozen=True)
class Change:
    """A change raises one anode, counted from 0, or alters its conductance."""

    row: int
    column: int
    offset: float = 0.0
    conductance: float = 1.0
    start: float = 0.0
    end: float = math.inf
    """The conductance holds from `start` until `end`, and the offset always."""


@dataclass(frozen=True)
class Anodes:
    rows: int = 1
    columns: int = 1
    resistance: float = 0.0
    """The anodes' resistance times their area, R, is given as a depth of bath: σ₋R/h₋."""
    side_channel: float = 0.0
    end_channel: float = 0.0
    centre_channel: float = 0.0
    level: float = 1.0
    """The bath stands this high in the channels, in ACDs."""
    height: Shape | None = None
    changes: tuple[Change, ...] = ()
    burn_in: bool = True

    @property
    def has_channels(self) -> bool:
        return bool(self.side_channel or self.end_channel or self.centre_channel * (self.rows - 1))

    @property
    def is_even(self) -> bool:
        return not (self.has_channels or self.height or self.changes)

    @property
    def switch_times(self) -> list[float]:
        times = {time for change in self.changes for time in (change.start, change.end)}
        return sorted(times - {0.0, math.inf})


@dataclass(frozen=True)
class Cathode:
    ledge_side: float = 0.0
    ledge_end: float = 0.0
    height: Shape | None = None
    current_density: Shape | None = None
    """The cathode current density has this shape, in any unit."""

    @property
    def is_even(self) -> bool:
        return not (self.ledge_side or self.ledge_end or self.height or self.current_density)


@dataclass(frozen=True)
class Electrodes:
    """This class gives the electrodes' geometry at positions x and y, which it broadcasts."""

    outline: Outline
    anodes: Anodes
    cathode: Cathode
    edge: float
    """Every ramp has this width."""

    def floor(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the floor's height above its mean."""
        return self._at(self.cathode.height, x, y) - self._means[0]

    def lid(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the lid's height over a flat interface, before the anodes burn in."""
        coverage, anodes = self.anode_coverage(x, y), self.anodes
        under = 1 + self._at(anodes.height, x, y) - self._means[1]
        lid = coverage * under + (1 - coverage) * anodes.level
        for change in anodes.changes:
            lid = lid + change.offset * self.footprint(change.row, change.column, x, y)
        return lid

    def anode_coverage(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the anode coverage, which is 1 under the anodes and 0 in the channels."""
        return self.columns(x).sum(axis=0) * self.rows(y).sum(axis=0)

    def conductance(self, x: ArrayLike, y: ArrayLike, time: float = 0.0) -> Array:
        """Return the anode coverage, with each anode's share multiplied by its conductance."""
        total = self.anode_coverage(x, y)
        for (row, column), value in np.ndenumerate(self.conductances(time)):
            if value != 1:
                total = total + (value - 1) * self.footprint(row, column, x, y)
        return np.maximum(total, 0)

    def conductances(self, time: float = 0.0) -> Array:
        """Return each anode's relative conductance at a time, over (row, column)."""
        values = np.ones((self.anodes.rows, self.anodes.columns))
        for change in self.anodes.changes:
            if change.start <= time < change.end:
                values[change.row, change.column] *= change.conductance
        return values

    def cathode_current_density(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the cathode current density's shape, which each solver scales to the current."""
        (along,), (across,) = self._free_cathode(0), self._free_cathode(1)
        free = self._band(along, x) * self._band(across, y)
        density = self.cathode.current_density
        return free * self._at(density, x, y) if density else free

    def footprint(self, row: int, column: int, x: ArrayLike, y: ArrayLike) -> Array:
        return self._band(self.bands(0)[column], x) * self._band(self.bands(1)[row], y)

    def columns(self, x: ArrayLike) -> Array:
        """Return each column's coverage along x. A footprint is a column's times a row's."""
        return np.array([self._band(band, x) for band in self.bands(0)])

    def rows(self, y: ArrayLike) -> Array:
        return np.array([self._band(band, y) for band in self.bands(1)])

    def bands(self, axis: int) -> list[Band]:
        """Return the bands of the anode columns along x (axis 0), or of the rows along y (1)."""
        anodes = self.anodes
        if axis == 0:
            return _divided(self.outline.length, anodes.end_channel, anodes.columns, 0.0)
        return _divided(self.outline.width, anodes.side_channel, anodes.rows, anodes.centre_channel)

    def ramps(self, axis: int) -> list[float]:
        """Return the middle of each ramp along an axis at which the lid or a current changes."""
        bands = self.bands(axis)
        ends = [end for band in bands for end in band]
        lone = {end for end in ends if ends.count(end) == 1}
        changed = {end for c in self.anodes.changes for end in bands[(c.column, c.row)[axis]]}
        return sorted(filter(math.isfinite, lone | changed | {*self._free_cathode(axis)[0]}))

    def as_set(self) -> "Electrodes":
        """Return the electrodes as they burn in, which is without `anodes.changes`."""
        return replace(self, anodes=replace(self.anodes, changes=()))

    def _free_cathode(self, axis: int) -> list[Band]:
        ledge = (self.cathode.ledge_end, self.cathode.ledge_side)[axis]
        return _divided(self.outline.size[axis], ledge, 1, 0.0)

    def _band(self, band: Band, positions: ArrayLike) -> Array:
        start, end = (np.clip((np.asarray(positions) - at) / self.edge, -0.5, 0.5) for at in band)
        return (np.sin(np.pi * start) - np.sin(np.pi * end)) / 2

    def _at(self, shape: Shape | None, x: ArrayLike, y: ArrayLike) -> Array:
        along, across = self.outline.centred(x, y)
        return np.broadcast_to(shape(along, across) if shape else 0.0, along.shape)

    @cached_property
    def _means(self) -> tuple[float, float]:
        """Return the mean of the floor's map, and that of the lid's map under the anodes."""
        if not (self.cathode.height or self.anodes.height):
            return 0.0, 0.0
        x, y, weights = self.outline.quadrature(192)
        lid = np.average(
            self._at(self.anodes.height, x, y), weights=weights * self.anode_coverage(x, y)
        )
        return float(weights @ self._at(self.cathode.height, x, y)), float(lid)


def _divided(side: float, margin: float, count: int, gap: float) -> list[Band]:
    """Divide a side into equal bands, with a gap between each two and a margin at each wall."""
    pitch = (side - 2 * margin + gap) / count
    starts = [margin + index * pitch for index in range(count)]
    ends = [margin + (index + 1) * pitch - gap for index in range(count)]
    if not margin:
        starts[0], ends[-1] = -math.inf, math.inf
    return list(zip(starts, ends, strict=True))
