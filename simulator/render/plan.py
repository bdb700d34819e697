"""Draw the cell seen from above: maps within its true outline, and the anodes over them."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from simulator.case import Case
from simulator.render import style
from simulator.render.style import GREY, INK
from simulator.support.arrays import Array
from simulator.support.formatting import label, prefixed
from simulator.support.sampling import centres, filled


def draw_over_cell(
    axes: Axes,
    case: Case,
    values: Array,
    *,
    limit: float | None = None,
    colorbar: str | None = None,
) -> AxesImage:
    """Map values[y, x] at the centres of grid cells, on a colour scale from −limit to limit."""
    values, (length, width) = filled(values), case.size
    limit = limit or float(np.abs(values).max()) or 1.0
    image = axes.imshow(
        values,
        origin="lower",
        extent=(0, length, 0, width),
        cmap=style.DIVERGING,
        vmin=-limit,
        vmax=limit,
        interpolation="bilinear",
        interpolation_stage="data",
    )
    style.frame_cell(axes, length, width, case.scales.unit("length"))
    if colorbar is not None:
        axes.figure.colorbar(image, cax=style.colorbar_axes(axes), label=colorbar)
    draw_wall(axes, case)
    return image


def centres_of(case: Case, nx: int = 120, ny: int = 80) -> tuple[Array, Array]:
    """Return the dimensionless x and y at which to sample a function for a map."""
    return centres(nx, case.model.length), centres(ny, case.model.width)


def inside(case: Case, values: Array) -> Array:
    """Return a map's values with NaN outside the cell's outline."""
    x, y = centres_of(case, *values.shape[::-1])
    return np.where(case.model.outline.distance(x, y[:, None]) <= 0, values, np.nan)


def draw_wall(axes: Axes, case: Case) -> list[Artist]:
    """On a map in the case's units, blank what lies outside a rounded wall, and draw the wall."""
    if case.model.outline.is_rectangle:
        return []
    wall = np.column_stack(case.model.outline.wall(720)) * case.scales.length
    outline = Path(np.vstack([wall, wall[:1]]), closed=True)
    # The frame runs against the wall's sense, which makes the wall a hole in it.
    frame = Path(np.array([(-1, -1), (-1, 2), (2, 2), (2, -1), (-1, -1)]) * case.size, closed=True)
    blank = PathPatch(Path.make_compound_path(frame, outline), fc="white", lw=0, zorder=2.1)
    blank.set_in_layout(False)
    line = PathPatch(outline, fill=False, ec=INK, lw=1, zorder=2.2, clip_on=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_position(("outward", 4))
    return [axes.add_artist(blank), axes.add_artist(line)]


def draw_electrode(axes: Axes, case: Case, name: str, height: Array) -> None:
    """Map the "floor" or the "lid", whose `height` is in the case's unit."""
    factor, unit = prefixed(np.nanmax(np.abs(height)), case.scales.unit("depth"))
    image = draw_over_cell(axes, case, factor * height, colorbar=label("z", unit))
    image.set(cmap="cividis", clim=(factor * np.nanmin(height), factor * np.nanmax(height)))
    title = f"{name.capitalize()}: its height above the undisturbed interface"
    axes.set_title(title, loc="left", size=10.5, color=INK)


def anode_edges(case: Case, axis: int) -> Array:
    """Return where each column starts and ends along x (0), or each row along y (1)."""
    bands = np.array(case.model.electrodes.bands(axis)) * case.scales.length
    return np.clip(bands, 0, case.size[axis])


class AnodeMarks:
    """The marks outline each anode. A changed one is heavy.

    It is crossed out while it is removed, and has one stroke while its conductance is changed.
    """

    def __init__(self, axes: Axes, case: Case) -> None:
        self._case, self._as_set = case, case.model.electrodes.as_set().conductances()
        self._plain = LineCollection([], colors=GREY, linewidths=0.5, zorder=0.5)
        self._changed = LineCollection([], colors=INK, linewidths=1.1, zorder=0.6)
        axes.add_collection(self._plain, autolim=False)
        axes.add_collection(self._changed, autolim=False)
        self._columns, self._rows = anode_edges(case, 0), anode_edges(case, 1)
        anodes = case.model.anodes
        self._any = anodes.rows * anodes.columns > 1 or not anodes.is_even
        outlines = [self._corners(*place) for place in np.ndindex(anodes.rows, anodes.columns)]
        self._plain.set_segments(outlines if self._any else [])

    def show(self, time: float = 0.0) -> list[Artist]:
        """Show the anodes as they are at a time, in the case's unit."""
        now, strokes = self._case.model.electrodes.at(time / self._case.scales.time), []
        is_other = now.conductances() != self._as_set
        for row, column in np.argwhere(is_other | (now.offsets != 0) | (now.present == 0)):
            corners = self._corners(row, column)
            count = int(is_other[row, column]) if now.present[row, column] else 2
            strokes += [corners, *[corners[[0, 2]], corners[[1, 3]]][:count]]
        self._changed.set_segments(strokes)
        return [self._plain, self._changed] if self._any else []

    def _corners(self, row: int, column: int) -> Array:
        return np.column_stack(
            [self._columns[column, [0, 1, 1, 0, 0]], self._rows[row, [0, 0, 1, 1, 0]]]
        )
