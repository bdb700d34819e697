"""Draw the vertical magnetic field over the cell."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from simulator.case import Case
from simulator.render import plan, style
from simulator.render.panels import name_panel
from simulator.render.style import INK
from simulator.support.arrays import Array
from simulator.support.formatting import label, prefixed, quantity
from simulator.support.sampling import filled

MAX_DOTTED_SAMPLES = 2000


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
