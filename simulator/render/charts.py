"""Draw the maps that several pages have: vectors, a number for each anode, and the field."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from simulator.case import Case
from simulator.render import plan, style
from simulator.render.panels import name_panel
from simulator.render.style import INK
from simulator.render.top_view import Arrows
from simulator.support.arrays import Array
from simulator.support.formatting import label, prefixed, quantity, with_zeros
from simulator.support.sampling import filled

Mask = NDArray[np.bool_]
MAX_NUMBERED_COLUMNS, MAX_NUMBERED_ROWS = 24, 6
MAX_DOTTED_SAMPLES = 2000


def draw_vectors(
    axes: Axes,
    case: Case,
    vectors: Array,
    name: str,
    unit: str,
    *,
    limit: float | None = None,
    colours: str = "GnBu",
) -> None:
    """Draw arrows over a map of their size. `vectors` is over (component, y, x)."""
    u, v = map(filled, vectors)
    size = np.hypot(u, v)
    limit = limit or float(size.max())
    factor, unit = prefixed(limit, unit)
    bar = label(name, unit) if limit else None
    image = plan.draw_over_cell(axes, case, factor * size, colorbar=bar)
    # The darkest colours would hide the arrows.
    pale = ListedColormap(mpl.colormaps[colours](np.linspace(0, 0.72, 128)))
    image.set(cmap=pale, clim=(0, factor * limit or 1))
    Arrows(axes, case.size, 15, case.model.outline).show(u, v, 0.7 * limit)


def draw_anodes(
    axes: Axes,
    case: Case,
    values: Array,
    scale: ScalarMappable,
    numbers: Array,
    bar: str,
    is_out: Mask | None = None,
) -> bool:
    """Colour each anode by its value, or leave it blank for NaN. Return whether the numbers fit."""
    style.frame_cell(axes, *case.size, case.scales.unit("length"))
    columns, rows = plan.anode_edges(case, 0), plan.anode_edges(case, 1)
    numbered = len(columns) <= MAX_NUMBERED_COLUMNS and len(rows) <= MAX_NUMBERED_ROWS
    for (row, column), value in np.ndenumerate(values):
        (left, right), (low, high) = columns[column], rows[row]
        out = is_out is not None and is_out[row, column]
        colour = (
            np.ones(4) if out or np.isnan(value) else np.asarray(scale.to_rgba(np.array(value)))
        )
        tile = Rectangle((left, low), right - left, high - low, fc=colour, ec=style.GREY, lw=0.5)
        if out:
            tile.set(ec=INK, ls="--", lw=1, zorder=1.1)
        axes.add_artist(tile)
        if numbered:
            text = "out" if out else with_zeros(numbers.item(row, column)).rstrip(".")
            axes.text(
                (left + right) / 2, (low + high) / 2, text,
                color="white" if colour[:3].mean() < 0.5 else INK, size=7.5,
                rotation=90 if right - left < high - low else 0, ha="center", va="center",
            )  # fmt: skip
    plan.draw_wall(axes, case)
    axes.figure.colorbar(scale, cax=style.colorbar_axes(axes), label=bar)
    return numbered


def draw_field(case: Case, path: Path) -> None:
    """Save a map of the case's field. Dots mark a field map's samples."""
    (length, width), scales = case.size, case.scales
    figure = style.new_figure((7.5, min(5.5, 1.3 + 6.1 / style.drawn_aspect(length, width))))
    figure.suptitle(style.heading(case.title, 70), color=INK)
    axes = figure.add_subplot()
    x, y = plan.centres_of(case, 200, 200)
    draw_bz(axes, case, scales.field * case.model.field_at(x, y[:, None]))
    if case.field_map and len(case.field_map.x) <= MAX_DOTTED_SAMPLES:
        axes.plot(case.field_map.x, case.field_map.y, "o", ms=2.5, color=INK, mec="white", mew=0.4)
    style.save_figure(figure, path)


def draw_bz(axes: Axes, case: Case, bz: Array) -> None:
    bz, unit = filled(plan.inside(case, bz)), case.scales.unit("field")
    name = "Field's shape b" if unit == "1" else "Vertical field"
    factor, shown = prefixed(np.abs(bz).max(), unit)
    uniform = np.ptp(bz) == 0
    # At the end of the scale, a uniform field would be a block of the darkest colour.
    limit = (2.5 if uniform else 1) * factor * np.abs(bz).max()
    bar = label("b" if unit == "1" else "Bz", shown)
    plan.draw_over_cell(axes, case, factor * bz, limit=limit, colorbar=bar)
    least, most = (quantity(value, unit, 2) for value in (bz.min(), bz.max()))
    name_panel(axes, f"{name}: uniform, {most}" if uniform else f"{name}: {least} to {most}")
