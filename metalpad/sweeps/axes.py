"""Lay out the axes, tiles and legend that both kinds of sweep figure share."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from metalpad.sweeps.onset import in_order
from metalpad.sweeps.ranges import Range
from simulator.case import Case
from simulator.render import style
from simulator.render.style import heading
from simulator.support.arrays import Array
from simulator.support.formatting import label, number, prefixed

SYMBOLS = {
    "dimensionless.beta": "Sele number β",
    "dimensionless.gamma": "friction γ",
    "dimensionless.aspect_ratio": "aspect ratio α",
    "dimensionless.aspect_ratio_squared": "aspect ratio squared α²",
}
MAX_TICKS = 12
MAX_NUMBERED_TILES = 14


def lay_out(axes: Axes, swept: Range, rows: Sequence[Any]) -> Array:
    """Make the x axis the key's, and return each row's position on it."""
    values = in_order(swept)
    steps = np.array([values.index(row.parameters[swept.key]) for row in rows])
    if isinstance(values[0], str):
        name_steps(axes.xaxis, swept)
        return steps.astype(float)
    factor, name = axis_unit(swept)
    x = factor * np.array(values, dtype=float)
    axes.set_xlabel(name)
    if x[0] > 0 and len(x) > 2 and x[-1] > 20 * x[0] and x[len(x) // 2] < x[-1] / 4:
        axes.set_xscale("log")
    elif not swept.is_continuous:
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return x[steps]


def name_steps(axis: Axis, swept: Range) -> None:
    """Label an axis on which the values lie one step apart, however uneven they are."""
    values, (factor, name) = in_order(swept), axis_unit(swept)
    steps = range(0, len(values), math.ceil(len(values) / MAX_TICKS))
    at = [values[step] for step in steps]
    for digits in range(3, 13):
        texts = [heading(x, 16) if isinstance(x, str) else number(factor * x, digits) for x in at]
        if len(set(texts)) == len(texts) and "e+" not in "".join(texts):
            break
    axis.set_ticks(steps, texts)
    axis.set_label_text(name)


def axis_unit(swept: Range) -> tuple[float, str]:
    factor, unit = 1.0, swept.unit
    if unit in ("m", "A", "T"):
        factor, unit = prefixed(max(abs(float(value)) for value in swept.values), unit)
    return factor, label(SYMBOLS.get(swept.key, swept.key), unit)


def column(rows: Sequence[object], name: str) -> Array:
    return np.array([getattr(row, name) for row in rows], dtype=float)


def draw_tiles(axes: Axes, across: Range, up: Range, values: Array, **look: Any) -> QuadMesh:
    """Draw a tile for each point of a sweep over two keys, and label both axes."""
    edges = (np.arange(len(each.values) + 1) - 0.5 for each in (across, up))
    gap = 0.8 if max(values.shape[:2]) <= MAX_NUMBERED_TILES else 0
    tiles = axes.pcolormesh(*edges, values, edgecolors="white", linewidth=gap, **look)
    name_steps(axes.xaxis, across)
    name_steps(axes.yaxis, up)
    axes.spines[:].set_visible(False)
    return tiles


def add_legend(figure: Figure, case: Case, keys: list[Artist], ncols: int = 3) -> Figure:
    """Finish a sweep's figure with the case's title above, and the legend below."""
    figure.suptitle(heading(case.title, 70), color=style.INK)
    figure.legend(handles=keys, loc="outside lower center", ncols=ncols, frameon=False, fontsize=9)
    return figure
