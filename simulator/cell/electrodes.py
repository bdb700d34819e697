"""The anodes above and the cathode below set the floor, the lid, and where the current passes.

Heights are in anode–cathode distances (ACDs), and positions in length scales. Edges are sharp,
unless a chamfer turns each into a half-sine ramp.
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
TILES = 512
UNLIKE = 0.25
"""An anode whose fitted conductance is this far from 1 has edges, as a changed one has."""


@dataclass(frozen=True)
class Change:
    """From `start` until `end`, one anode, counted from 0, is out, raised or conducts otherwise."""

    row: int
    column: int
    offset: float = 0.0
    conductance: float = 1.0
    start: float = 0.0
    end: float = math.inf
    removed: bool = False
    over: float = 0.0
    """The conductance takes this long to come, and again to go."""

    def holds(self, time: float) -> bool:
        return self.start <= time < self.end

    def conductance_at(self, time: float) -> float:
        share = float(self.holds(time))
        if self.over and time >= self.start:
            is_sudden = self.removed or self.start == 0
            come = 1.0 if is_sudden else min((min(time, self.end) - self.start) / self.over, 1)
            share = come * min(max(1 - (time - self.end) / self.over, 0), 1)
        return 1 + share * (self.conductance - 1)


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
    currents: tuple[tuple[float, ...], ...] = ()
    """The conductances are fitted to these rod currents, by row and column and in any unit."""

    @property
    def has_channels(self) -> bool:
        return bool(self.side_channel or self.end_channel or self.centre_channel * (self.rows - 1))

    @property
    def is_even(self) -> bool:
        return not (self.has_channels or self.height or self.changes or self.currents)

    @property
    def has_steps(self) -> bool:
        """Tell whether the lid steps up to the bath's level anywhere, at any time."""
        return self.has_channels or any(change.removed for change in self.changes)

    @property
    def is_gradual(self) -> bool:
        return any(change.over for change in self.changes)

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
    edge: float = 0.0
    """Every ramp has this width, which is 0 for sharp edges."""
    time: float = 0.0
    window: tuple[float, float] = (0.0, 0.0)
    """Footprints and the ledge are averaged over a rectangle of this size about each position."""

    def at(self, time: float) -> "Electrodes":
        return replace(self, time=time) if self.anodes.changes else self

    def averaged(self, dx: float, dy: float) -> "Electrodes":
        return replace(self, window=(dx, dy))

    def as_set(self) -> "Electrodes":
        """Return the electrodes as they burn in, which is without `anodes.changes`."""
        return replace(self, anodes=replace(self.anodes, changes=()))

    def as_designed(self) -> "Electrodes":
        """Return the electrodes that a given horizontal field is for: with all anodes alike."""
        return replace(self, anodes=replace(self.anodes, changes=(), currents=()))

    def floor(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the floor's height above its mean."""
        return self._at(self.cathode.height, x, y) - self._means[0]

    def underside(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the height that an unworn anode without an offset has, or would have."""
        return 1 + self._at(self.anodes.height, x, y) - self._means[1]

    def lid(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the lid's height over a flat interface, before the anodes burn in."""
        coverage = self.anode_coverage(x, y)
        lid = coverage * self.underside(x, y) + (1 - coverage) * self.anodes.level
        return lid + self.spread(self.present * self.offsets, x, y)

    def anode_coverage(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the anode coverage, which is 1 under an anode and 0 in the channels."""
        return self.spread(self.present, x, y)

    def branches(self, x: ArrayLike, y: ArrayLike) -> list[tuple[Array, Array]]:
        """List the conductance c and unworn underside z of the anodes of each offset.

        The current density is V Σ c/(z − η + R), over these branches.
        """
        conductances, underside = self.conductances(), self.underside(x, y)
        return [
            (self.spread(conductances * (self.offsets == offset), x, y), underside + offset)
            for offset in np.unique(self.offsets)
        ]

    def spread(self, values: Array, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the sum of the footprints, each times its anode's value, over (row, column)."""
        along = np.tensordot(values, self.columns(x), 1)
        return np.asarray(sum(map(np.multiply, along, self.rows(y))))

    @cached_property
    def present(self) -> Array:
        """This is 1 for each anode that is in the pot and 0 for the others, over (row, column)."""
        present = np.ones((self.anodes.rows, self.anodes.columns))
        for change in self.anodes.changes:
            present[change.row, change.column] *= not (change.removed and change.holds(self.time))
        return present

    @cached_property
    def offsets(self) -> Array:
        offsets = np.zeros(self.present.shape)
        for change in self.anodes.changes:
            offsets[change.row, change.column] += change.offset * change.holds(self.time)
        return offsets

    def conductances(self, time: float | None = None) -> Array:
        """Return each anode's relative conductance, now or at a time. One that is out has 0."""
        now = self if time is None else self.at(time)
        values = self._fitted * now.present
        for change in self.anodes.changes:
            values[change.row, change.column] *= change.conductance_at(now.time)
        return values

    def flat_currents(self) -> Array:
        """Return each unworn anode's current over a flat interface, at a voltage of 1."""
        x, y, columns, rows, areas = self._tiles()
        gap, currents = self.underside(x, y) + self.anodes.resistance, self.conductances()
        for offset in np.unique(self.offsets):
            ease = rows @ (areas / (gap + offset)) @ columns.T
            currents *= np.where(self.offsets == offset, ease, 1)
        return currents

    def areas(self) -> Array:
        """Return each footprint's area inside the outline, over (row, column)."""
        _, _, columns, rows, areas = self._tiles()
        return np.asarray(rows @ areas @ columns.T)

    def cathode_current_density(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the cathode current density's shape, which each solver scales to the current."""
        (along,), (across,) = self._free_cathode(0), self._free_cathode(1)
        free = self._band(along, x, 0) * self._band(across, y, 1)
        density = self.cathode.current_density
        return free * self._at(density, x, y) if density else free

    def footprint(self, row: int, column: int, x: ArrayLike, y: ArrayLike) -> Array:
        return self._band(self.bands(0)[column], x, 0) * self._band(self.bands(1)[row], y, 1)

    def columns(self, x: ArrayLike) -> Array:
        """Return each column's coverage along x. A footprint is a column's times a row's."""
        return np.array([self._band(band, x, 0) for band in self.bands(0)])

    def rows(self, y: ArrayLike) -> Array:
        return np.array([self._band(band, y, 1) for band in self.bands(1)])

    def bands(self, axis: int) -> list[Band]:
        """Return the bands of the anode columns along x (axis 0), or of the rows along y (1)."""
        anodes = self.anodes
        if axis == 0:
            return _divided(self.outline.length, anodes.end_channel, anodes.columns, 0.0)
        return _divided(self.outline.width, anodes.side_channel, anodes.rows, anodes.centre_channel)

    def ramps(self, axis: int) -> list[float]:
        """Return where along an axis a channel, a changed anode or the ledge has an edge."""
        bands = self.bands(axis)
        ends = [end for band in bands for end in band]
        lone = {end for end in ends if ends.count(end) == 1}
        is_changed = (self.conductances() != self._fitted) | (self.offsets != 0)
        is_changed |= np.abs(self._fitted * self.present - 1) > UNLIKE
        changed = {end for index in np.nonzero(is_changed)[1 - axis] for end in bands[index]}
        return sorted(filter(math.isfinite, lone | changed | {*self._free_cathode(axis)[0]}))

    def _free_cathode(self, axis: int) -> list[Band]:
        ledge = (self.cathode.ledge_end, self.cathode.ledge_side)[axis]
        return _divided(self.outline.size[axis], ledge, 1, 0.0)

    def _band(self, band: Band, positions: ArrayLike, axis: int) -> Array:
        start, end = (self._rise(np.asarray(positions) - at, self.window[axis]) for at in band)
        return start - end

    def _rise(self, past: Array, window: float) -> Array:
        """Return an edge's rise from 0 to 1, at distances past it."""
        edge, reach = self.edge, (self.edge + window) / 2
        if not reach:
            return np.heaviside(past, 0.5)
        if not window:
            return (1 + np.sin(np.pi * np.clip(past / edge, -0.5, 0.5))) / 2

        def integral(end: Array) -> Array:
            within = np.clip(end, -edge / 2, edge / 2)
            curve = edge / np.pi * np.cos(np.pi * within / edge) if edge else 0.0
            return (within + edge / 2 - curve) / 2 + np.maximum(end - edge / 2, 0)

        near = np.clip(past, -reach, reach)
        mean = (integral(near + window / 2) - integral(near - window / 2)) / window
        # An edge that lies on a window's side must leave no sliver of round-off within it.
        return np.where(np.abs(past) > reach * (1 - 1e-9), past > 0, mean)

    def _at(self, shape: Shape | None, x: ArrayLike, y: ArrayLike) -> Array:
        along, across = self.outline.centred(x, y)
        return np.broadcast_to(shape(along, across) if shape else 0.0, along.shape)

    @cached_property
    def _means(self) -> tuple[float, float]:
        """Return the mean of the floor's map, and that of the lid's map under the anodes."""
        if not (self.cathode.height or self.anodes.height):
            return 0.0, 0.0
        x, y, weights = self.outline.quadrature(192)
        floor = weights @ self._at(self.cathode.height, x, y)
        x, y, columns, rows, areas = self._tiles()
        covered = areas * np.outer(rows.sum(axis=0), columns.sum(axis=0))
        return float(floor), float(np.average(self._at(self.anodes.height, x, y), weights=covered))

    @cached_property
    def _fitted(self) -> Array:
        """Return the conductances that give the rod currents, once the anodes have burnt in."""
        if not self.anodes.currents:
            return np.ones(self.present.shape)
        alike, currents = self.as_designed().flat_currents(), np.array(self.anodes.currents)
        # Together they conduct as well as normal anodes would, of those that carry any current.
        fitted = currents / currents.sum() * alike[currents > 0].sum()
        return np.divide(fitted, alike, out=np.zeros(alike.shape), where=alike > 0)

    def _tiles(self) -> tuple[Array, Array, Array, Array, Array]:
        """Tile the cell finely. Return x, y, the columns and rows there, and the areas inside."""
        length, width = self.outline.size
        x, y = np.outer(self.outline.size, (np.arange(TILES) + 0.5) / TILES)
        means = self.averaged(length / TILES, width / TILES)
        inside = self.outline.distance(x, y[:, None]) < 0
        return x, y[:, None], means.columns(x), means.rows(y), inside / inside.sum()


def _divided(side: float, margin: float, count: int, gap: float) -> list[Band]:
    """Divide a side into equal bands, with a gap between each two and a margin at each wall."""
    pitch = (side - 2 * margin + gap) / count
    starts = [margin + index * pitch for index in range(count)]
    ends = [margin + (index + 1) * pitch - gap for index in range(count)]
    if not margin:
        starts[0], ends[-1] = -math.inf, math.inf
    return list(zip(starts, ends, strict=True))
