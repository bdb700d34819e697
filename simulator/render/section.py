"""Draw the cell cut along its length: floor, liquids, lid and anodes, at their true heights."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from simulator.case import Case
from simulator.render.plan import anode_edges
from simulator.render.style import FAINT, INK
from simulator.render.top_view import sample
from simulator.support.arrays import Array
from simulator.support.formatting import label, prefixed, with_unit
from simulator.support.sampling import filled

LIQUIDS = "#a9bfd3", "#f8dfa6", "#cfdbe6"
CARBON = "#4b5057"
POINTS = 400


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
        self._x = np.linspace(inset, length - inset, POINTS)
        depths = [scales.depth * layer.depth for layer in model.layers]
        self._factor, unit = prefixed(sum(depths), scales.unit("depth"))
        if unit == "mm" and sum(depths) >= 0.05:
            self._factor, unit = 100.0, "cm"
        self._levels = self._factor * (np.cumsum([0, *depths]) - depths[0])
        self._floor = self._levels[0] + 0 * self._x if floor is None else self._along(floor)
        self._lid = self._levels[-1] + 0 * self._x if lid is None else self._along(lid)
        margin = 0.1 * (self._lid.max() - self._floor.min())
        bottom, top = self._floor.min() - margin, self._lid.max() + margin
        axes.set(xlim=(0, length), ylim=(bottom, top), ylabel=label("z", unit))
        axes.set_xlabel(label("x", scales.unit("length")))
        axes.fill_between(self._x, bottom, self._floor, color=CARBON, linewidth=0)
        axes.fill_between(self._x, self._lid, top, color=FAINT, linewidth=0)
        self._liquids = [Polygon([(0, 0)], fc=colour, lw=0) for colour in LIQUIDS[: len(depths)]]
        self._anodes = [self._anode(start, end, top) for start, end in anode_edges(case, 0)]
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
        bounds = [self._floor, *inner, self._lid]
        for liquid, below, above in zip(self._liquids, bounds, bounds[1:], strict=False):
            liquid.set_xy(np.c_[np.r_[self._x, self._x[::-1]], np.r_[below, above[::-1]]])
        for line, z in zip(self._lines, inner, strict=True):
            line.set_data(self._x, z)
        conductances = self._case.model.electrodes.conductances(time / self._case.scales.time)
        for anode, conductance in zip(self._anodes, conductances[self._row], strict=True):
            anode.set_alpha(0.15 + 0.85 * min(conductance, 1))
        return [*self._liquids, *self._anodes, *self._lines]

    def _along(self, field: Array) -> Array:
        return self._factor * sample(filled(field), self._case.size, self._x, self._y + 0 * self._x)

    def _anode(self, start: float, end: float, top: float) -> Polygon:
        x = np.clip(np.linspace(start, end, 60), self._x[0], self._x[-1])
        corners = np.c_[np.r_[x, x[-1], x[0]], np.r_[np.interp(x, self._x, self._lid), top, top]]
        return Polygon(corners, fc=CARBON, ec="white", lw=0.6)
