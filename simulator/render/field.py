"""The vertical magnetic field over the cell."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from simulator.case import Case
from simulator.render import plan, style
from simulator.render.panels import name_panel
from simulator.render.style import INK
from simulator.support.arrays import Array
from simulator.support.formatting import label, prefixed, quantity
from simulator.support.sampling import centres

MAX_DOTTED_SAMPLES = 2000


def draw_field(case: Case, path: Path) -> None:
    """Save a map of the case's field. Dots mark a field map's samples."""
    (length, width), scales = case.size, case.scales
    figure = style.new_figure((7.5, min(5.5, 1.3 + 6.1 / style.drawn_aspect(length, width))))
    figure.suptitle(style.heading(case.title, 70), color=INK)
    axes = figure.add_subplot()
    across = centres(200)
    model = case.model
    bz = scales.field * model.field_at(model.length * across, model.width * across[:, None])
    draw_bz(
        axes, length * across, width * across, bz, scales.unit("length"), scales.unit("field"), case
    )
    if case.field_map and len(case.field_map.x) <= MAX_DOTTED_SAMPLES:
        axes.plot(case.field_map.x, case.field_map.y, "o", ms=2.5, color=INK, mec="white", mew=0.4)
    style.save_figure(figure, path)


def draw_bz(
    axes: Axes, x: Array, y: Array, bz: Array, length_unit: str, unit: str, case: Case | None = None
) -> None:
    """With a case, only within its outline."""
    if case and not case.model.outline.is_rectangle:
        length = case.scales.length
        outside = case.model.outline.distance(x / length, y[:, None] / length) > 0
        bz = plan.filled(np.where(outside, np.nan, bz))
    name = "Field's shape b" if unit == "1" else "Vertical field"
    factor, shown = prefixed(np.abs(bz).max(), unit)
    uniform = np.ptp(bz) == 0
    # At the end of the scale, a uniform field would be a block of the darkest colour.
    limit = (2.5 if uniform else 1) * factor * np.abs(bz).max()
    bar = label("b" if unit == "1" else "Bz", shown)
    style.draw_map(axes, x, y, factor * bz, unit=length_unit, limit=limit, colorbar=bar)
    if case:
        plan.draw_wall(axes, case)
    least, most = (quantity(value, unit, 2) for value in (bz.min(), bz.max()))
    name_panel(axes, f"{name}: uniform, {most}" if uniform else f"{name}: {least} to {most}")
