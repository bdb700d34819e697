"""Draw two kinds of map that several pages have: vectors, and a number for each anode."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle

from simulator.case import Case
from simulator.render import plan, style
from simulator.render.style import INK
from simulator.render.top_view import Arrows
from simulator.support.arrays import Array
from simulator.support.formatting import label, prefixed, with_zeros
from simulator.support.sampling import filled

MAX_NUMBERED_COLUMNS, MAX_NUMBERED_ROWS = 24, 6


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
    axes: Axes, case: Case, values: Array, scale: ScalarMappable, numbers: Array
) -> bool:
    """Colour each anode by its value, or leave it blank for NaN. Return whether the numbers fit."""
    style.frame_cell(axes, *case.size, case.scales.unit("length"))
    columns, rows = plan.anode_edges(case, 0), plan.anode_edges(case, 1)
    numbered = len(columns) <= MAX_NUMBERED_COLUMNS and len(rows) <= MAX_NUMBERED_ROWS
    for (row, column), value in np.ndenumerate(values):
        (left, right), (low, high) = columns[column], rows[row]
        colour = np.ones(4) if np.isnan(value) else np.asarray(scale.to_rgba(np.array(value)))
        tile = Rectangle((left, low), right - left, high - low, fc=colour, ec=style.GREY, lw=0.5)
        axes.add_artist(tile)
        if numbered:
            text = with_zeros(numbers.item(row, column)).rstrip(".")
            axes.text(
                (left + right) / 2, (low + high) / 2, text,
                color="white" if colour[:3].mean() < 0.5 else INK, size=7.5,
                rotation=90 if right - left < high - low else 0, ha="center", va="center",
            )  # fmt: skip
    plan.draw_wall(axes, case)
    return numbered
