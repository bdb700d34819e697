"""Draw the cell cut along its length: floor, liquids, lid and anodes, at their true heights."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from simulator.case import Case
from simulator.render.plan import anode_edges, centres_of
from simulator.render.style import FAINT, INK
from simulator.render.top_view import sample
from simulator.support.arrays import Array
from simulator.support.formatting import label, prefixed, with_unit
from simulator.support.sampling import filled

LIQUIDS = "#a9bfd3", "#f8dfa6", "#cfdbe6"
CARBON = "#4b5057"
POINTS = 400
HAIR = 1e-6
"""A sharp edge is drawn between two points, this share of the length to either side of it."""
MOST_TIMES = 20


class SectionView:
    """A section's `floor` and `lid` are heights over (y, x), or None where they are flat."""

    def __init__(
        self, axes: Axes, case: Case, floor: Array | None = None, lid: Array | None = None
    ) -> None:
        model, scales = case.model, case.scales
        self._case, (length, width) = case, case.size
        self._row = model.anodes.changes[0].row if model.anodes.changes else 0
        self._y = width / 4 if model.outline.is_rectangle else width / 2
        if model.anodes.rows > 1:
            self._y = float(anode_edges(case, 1)[self._row].mean())
        inset = scales.length * model.outline.inset(1, np.array(self._y / scales.length))
        sides = np.add.outer(anode_edges(case, 0), HAIR * length * np.array([-1, 1]))
        self._x = np.union1d(np.linspace(0, length, POINTS), sides).clip(inset, length - inset)
        depths = [scales.depth * layer.depth for layer in model.layers]
        self._factor, unit = prefixed(sum(depths), scales.unit("depth"))
        if unit == "mm" and sum(depths) >= 0.05:
            self._factor, unit = 100.0, "cm"
        self._levels = self._factor * (np.cumsum([0, *depths]) - depths[0])
        self._floor = self._levels[0] + 0 * self._x if floor is None else self._along(floor)
        self._wear = self._worn(lid) if lid is not None and model.has_base_flow else None
        times = [0.0, *model.anodes.switch_times[:MOST_TIMES]]
        highest = max(self._lid(time).max() for time in times)
        margin = 0.1 * (highest - self._floor.min())
        bottom, top = self._floor.min() - margin, highest + margin
        self._top = top
        axes.set(xlim=(0, length), ylim=(bottom, top), ylabel=label("z", unit))
        axes.set_xlabel(label("x", scales.unit("length")))
        axes.fill_between(self._x, bottom, self._floor, color=CARBON, linewidth=0)
        axes.fill_between(self._x, self._floor, top, color=FAINT, linewidth=0)
        self._liquids = [Polygon([(0, 0)], fc=colour, lw=0) for colour in LIQUIDS[: len(depths)]]
        self._anodes = [
            Polygon([(0, 0)], fc=CARBON, ec="white", lw=0.6) for _ in range(model.anodes.columns)
        ]
        for patch in (*self._liquids, *self._anodes):
            axes.add_artist(patch)
        self._lines = [axes.plot([], [], color=INK, linewidth=1)[0] for _ in model.suffixes]
        self._names = [
            axes.text(1.01, (low + high) / 2, name.replace("_", "\n"), size=9, color=INK,
                      va="center", transform=axes.get_yaxis_transform())
            for name, low, high in zip(model.names, self._levels, self._levels[1:], strict=False)
        ]  # fmt: skip
        self.title = f"Section at y = {with_unit(self._y, scales.unit('length'), 3)}"

    def show(self, heights: Sequence[Array], time: float = 0.0) -> list[Artist]:
        """Show the interfaces at these heights over their levels at rest, in the case's unit."""
        inner = [z + self._along(eta) for z, eta in zip(self._levels[1:-1], heights, strict=True)]
        now = self._case.model.electrodes.at(time / self._case.scales.time)
        bounds = [self._floor, *inner, lid := self._lid(now.time)]
        for liquid, below, above in zip(self._liquids, bounds, bounds[1:], strict=False):
            liquid.set_xy(np.c_[np.r_[self._x, self._x[::-1]], np.r_[below, above[::-1]]])
        for line, z in zip(self._lines, inner, strict=True):
            line.set_data(self._x, z)
        shades = 0.3 + 0.7 * np.minimum(now.conductances()[self._row], 1)
        for column, (start, end) in enumerate(anode_edges(self._case, 0)):
            under = (self._x > start) & (self._x < end)
            x, anode = self._x[under], self._anodes[column]
            anode.set_visible(bool(now.present[self._row, column] and under.any()))
            anode.set_alpha(shades[column])
            if under.any():
                anode.set_xy(np.c_[np.r_[x, x[-1], x[0]], np.r_[lid[under], self._top, self._top]])
        return [*self._liquids, *self._anodes, *self._lines]

    def _along(self, field: Array) -> Array:
        return self._factor * sample(filled(field), self._case.size, self._x, self._y + 0 * self._x)

    def _lid(self, time: float) -> Array:
        """Return the lid along the section, at a dimensionless time."""
        if self._wear is None:
            return self._levels[-1] + 0 * self._x
        now, scales = self._case.model.electrodes.at(time), self._case.scales
        x, y = self._x / scales.length, self._y / scales.length
        return self._factor * scales.depth * (now.lid(x, y) + now.anode_coverage(x, y) * self._wear)

    def _worn(self, lid: Array) -> Array:
        """Return the anodes' wear along the section, from the grid cells most fully under them."""
        model, scales = self._case.model, self._case.scales
        x, y = centres_of(self._case, *lid.shape[::-1])
        row = np.abs(y - self._y / scales.length).argmin()
        means = model.electrodes.averaged(model.length / len(x), model.width / len(y))
        coverage = means.anode_coverage(x, y[row]) * np.isfinite(lid[row])
        if not (full := coverage > 0.999 * coverage.max()).any():
            return 0 * self._x
        wear = (lid[row] / scales.depth - means.lid(x, y[row]))[full] / coverage[full]
        return np.interp(self._x / scales.length, x[full], wear)
