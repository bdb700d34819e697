"""Draw a linear sweep: the margin as a curve for one key, a map for two, its range for more."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import NullLocator

from metalpad.sweeps.axes import MAX_NUMBERED_TILES, add_legend, column, draw_tiles, lay_out
from metalpad.sweeps.onset import in_order
from metalpad.sweeps.points import Margin
from metalpad.sweeps.ranges import Range
from simulator.case import Case
from simulator.render import style
from simulator.render.style import BLUE, GREY, INK, RED
from simulator.support.formatting import as_given, number

FACTOR = "factor: critical over actual current"
WIDEST_SCALE = 4.0
NEVER = 1e9
"""This number stands for the factor of a cell that no current makes unstable."""
TICKS = (0.25, 0.33, 0.5, 0.67, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2, 3, 4)


def margin_figure(case: Case, ranges: list[Range], rows: list[Margin]) -> Figure:
    """Draw the margins over the `ranges` that have several values, or else over the first."""
    figure = style.new_figure((7.5, 6 if len(ranges) == 2 else 4.5))
    count = 1 if len(ranges) == 2 else len(ranges)
    first, *others = figure.subplots(1, count, sharey=True, squeeze=False)[0]
    for axes, swept in zip(others, ranges[1:], strict=False):
        _against(axes, swept, rows, joined=False)
    return add_legend(figure, case, draw_margins(first, ranges, rows))


def draw_margins(axes: Axes, ranges: list[Range], rows: list[Margin]) -> list[Artist]:
    """Map the margin over two keys, or draw it against the first. Return the legend's entries."""
    if len(ranges) == 2:
        return _map(axes, ranges[0], ranges[1], rows)
    axes.set_ylabel(FACTOR)
    return _against(axes, ranges[0], rows, joined=len(ranges) == 1)


def _against(axes: Axes, swept: Range, rows: list[Margin], joined: bool) -> list[Artist]:
    values = in_order(swept)
    rows = sorted(rows, key=lambda row: values.index(row.parameters[swept.key]))
    x = lay_out(axes, swept, rows)
    factors, errors = column(rows, "factor"), np.nan_to_num(column(rows, "error"))
    keys: list[Artist] = [axes.axhline(1, color=INK, linewidth=1, zorder=1, label="threshold")]
    if joined:
        style_of = "-" if swept.is_continuous else ""
        axes.errorbar(x, factors, errors, color=GREY, linestyle=style_of, linewidth=0.8, zorder=1)
    for regime, colour, marker in (("stable", BLUE, "o"), ("unstable", RED, "^")):
        if any(chosen := [row.regime == regime for row in rows]):
            keys += axes.plot(x[chosen], factors[chosen], marker, color=colour, label=regime)
    if (lacking := np.isnan(factors)).any():
        place: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        keys += axes.plot(
            x[lacking], np.ones(lacking.sum()), "*", color=GREY, label="no threshold", **place
        )
    if np.nanmax(factors, initial=1) > 20 * np.nanmin(factors, initial=1):
        axes.set_yscale("log")
    return keys


def _map(axes: Axes, across: Range, up: Range, rows: list[Margin]) -> list[Artist]:
    columns, lines = in_order(across), in_order(up)
    factors = np.full((len(lines), len(columns)), np.nan)
    halo = [withStroke(linewidth=2, foreground=(1, 1, 1, 0.7))]
    numbered = max(factors.shape) <= MAX_NUMBERED_TILES
    for row in rows:
        i, j = columns.index(row.parameters[across.key]), lines.index(row.parameters[up.key])
        factors[j, i] = row.factor or (NEVER if row.regime == "stable" else np.nan)
        if numbered:
            words = number(row.factor, 3) if row.factor else "∞" if row.regime == "stable" else "?"
            axes.text(i, j, words, size=8, ha="center", va="center", color=INK, path_effects=halo)
    reach = float(np.clip(np.exp(np.nanmax(np.abs(np.log(factors)), initial=0)), 1.1, WIDEST_SCALE))
    colours = ListedColormap(colormaps["RdBu"](np.linspace(0.2, 0.8, 64)))
    look = {"cmap": colours.with_extremes(bad=style.FAINT), "norm": LogNorm(1 / reach, reach)}
    tiles = draw_tiles(axes, across, up, np.ma.masked_invalid(factors), **look)
    bar = axes.figure.colorbar(tiles, ax=axes, label=FACTOR, extend="both", shrink=0.8)
    ticks = [tick for tick in TICKS if 1 / reach <= tick <= reach]
    ticks = [tick for tick in ticks if tick == 1 or abs(np.log(tick)) > np.log(reach) / 5]
    bar.set_ticks(ticks, labels=[as_given(tick) for tick in ticks])
    bar.ax.yaxis.set_minor_locator(NullLocator())
    keys: list[Artist] = [
        Patch(color=colours(0.1), label="past the threshold"),
        Patch(color=colours(0.9), label="stable"),
    ]
    if np.nanmin(factors, initial=1) < 1 < np.nanmax(factors, initial=1):
        # The drive, 1/factor, is a straight line in the current and in the field.
        axes.contour(np.ma.masked_invalid(1 / factors), [1], colors=INK, linewidths=1.4)
        keys.append(Line2D([], [], color=INK, label="threshold, between the points"))
    return keys
