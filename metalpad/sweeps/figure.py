"""Draw a sweep of runs: curves for one key, a regime map for two, a check of rates for more."""

from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from metalpad.sweeps.axes import MAX_NUMBERED_TILES, add_legend, column, draw_tiles, lay_out
from metalpad.sweeps.onset import Drive, in_order
from metalpad.sweeps.points import Row
from metalpad.sweeps.ranges import Range
from simulator.case import Case
from simulator.render import style
from simulator.render.style import GREY, INK
from simulator.support.arrays import Array
from simulator.support.formatting import as_given, label, prefixed, rate_units, rounded

# Each regime's words, colour and marker.
REGIMES = {
    "decaying": ("decaying", "#a9cfe8", "v"),
    "growing": ("still growing at the end", "#fbe9b7", "^"),
    "saturated": ("saturated", "#f5b25f", "o"),
    "unsteady": ("bounded but unsteady", "#e08a4c", "D"),
    "short_circuit": ("short circuit", "#b8443c", "X"),
    "cathode_exposed": ("cathode exposed", style.PURPLE, "P"),
    "undecided": ("undecided", style.FAINT, "s"),
    "failed": ("failed", GREY, "*"),
}
SHEARED = "hyperbolicity lost: depends on the grid"
HATCHED: dict[str, Any] = {"hatch": "///", "fill": False, "ec": (*to_rgb(INK), 0.45), "lw": 0}


def sweep_figure(case: Case, ranges: list[Range], rows: list[Row], drive: Drive | None) -> Figure:
    """Draw a sweep of runs over the `ranges` that have several values, or else over the first."""
    figure = style.new_figure((7.5, 6))
    axes = figure.subplots(2 if len(ranges) == 1 else 1, sharex=True, squeeze=False)[:, 0]
    keys = draw_sweep(axes[0], case, ranges, rows, drive)
    if len(ranges) == 1:
        _amplitudes(axes[1], case, ranges[0], rows)
        axes[0].set_xlabel("")
    return add_legend(figure, case, keys, 2 if any(r.shear_time is not None for r in rows) else 3)


def draw_sweep(
    axes: Axes, case: Case, ranges: list[Range], rows: list[Row], drive: Drive | None
) -> list[Artist]:
    """Draw the main panel of a sweep of runs, and return the entries of its legend."""
    if len(ranges) == 2:
        return _regime_map(axes, case, ranges, rows, drive)
    return _rates(axes, case, ranges[0], rows) if len(ranges) == 1 else _parity(axes, case, rows)


def _regime_map(
    axes: Axes, case: Case, ranges: list[Range], rows: list[Row], drive: Drive | None
) -> list[Artist]:
    across, up = ranges
    columns, lines = in_order(across), in_order(up)
    tiles = np.ones((len(lines), len(columns), 3))
    factor, unit = _amplitude_unit(case, rows)
    numbered = max(tiles.shape[:2]) <= MAX_NUMBERED_TILES
    for row in rows:
        i, j = columns.index(row.parameters[across.key]), lines.index(row.parameters[up.key])
        tiles[j, i] = to_rgb(REGIMES[row.regime][1])
        if row.shear_time is not None:
            axes.add_patch(Rectangle((i - 0.5, j - 0.5), 1, 1, zorder=1.5, **HATCHED))
        if numbered and row.saturated_amplitude:
            amplitude = as_given(rounded(factor * row.saturated_amplitude, 2))
            axes.text(i, j, amplitude, size=8, ha="center", va="center", color=INK)
    draw_tiles(axes, across, up, tiles)
    keys: list[Artist] = []
    for regime in _present(rows):
        words, colour, _ = REGIMES[regime]
        if regime == "saturated" and numbered:
            words = label("saturated, with amplitude", unit)
        keys.append(Patch(color=colour, label=words))
    if any(row.shear_time is not None for row in rows):
        keys.append(Patch(label=SHEARED, **HATCHED))
    return [*keys, *(_threshold(axes, drive) if drive else [])]


def _threshold(axes: Axes, drive: Drive) -> list[Artist]:
    ratio = np.array(drive.ratio, dtype=float)
    known = ratio[np.isfinite(ratio)]
    gaps = ", where known" if known.size < ratio.size else ""
    if known.size and known.min() < 1 < known.max():
        dashes: Literal["--", "-"] = "--" if drive.is_rough else "-"
        masked = np.ma.masked_invalid(ratio)
        axes.contour(drive.x, drive.y, masked, [1], colors=INK, linewidths=1.8, linestyles=dashes)
        words = f"linear threshold{', roughly' * drive.is_rough}{gaps}"
        return [Line2D([], [], color=INK, linewidth=1.8, linestyle=dashes, label=words)]
    side = "unstable" if known.size and known.min() >= 1 else "stable"
    words = f"linear theory: all {side}{gaps}" if known.size else "no linear threshold found"
    return [Line2D([], [], linestyle="", label=words)]


def _rates(rates: Axes, case: Case, swept: Range, rows: list[Row]) -> list[Artist]:
    rows = sorted(rows, key=lambda row: in_order(swept).index(row.parameters[swept.key]))
    x = lay_out(rates, swept, rows)
    rates.axhline(0, color=style.FAINT, zorder=0)
    linear = column(rows, "linear_growth_rate")
    # Not joined: growth turns sharply at an onset, and a line would cross zero elsewhere.
    (line,) = rates.plot(x, linear, "_", color=INK, ms=16, label="linear theory")
    rates.set_ylabel(label("growth rate", rate_units(case.scales.unit("time"))[0]))
    return [*_mark(rates, x, column(rows, "growth_rate"), rows), line]


def _amplitudes(heights: Axes, case: Case, swept: Range, rows: list[Row]) -> None:
    x = lay_out(heights, swept, rows)
    factor, unit = _amplitude_unit(case, rows)
    amplitudes = factor * column(rows, "saturated_amplitude")
    decayed = np.array([row.regime == "decaying" for row in rows])
    amplitudes[decayed] = 0
    _mark(heights, x, amplitudes, rows, zorder=3)
    # Points with no amplitude to show sit above the axes, at no value of the scale.
    top = np.where(np.isnan(amplitudes), 1.1, np.nan)
    if np.isnan(amplitudes).any():
        heights.text(
            -0.01, 1.1, "none", size=9, ha="right", va="center", transform=heights.transAxes
        )
    _mark(heights, x, top, rows, transform=heights.get_xaxis_transform())
    heights.set_ylim(0, 1.25 * np.nanmax(amplitudes, initial=0) or 1)
    heights.set_ylabel(label("saturated amplitude", unit))


def _parity(axes: Axes, case: Case, rows: list[Row]) -> list[Artist]:
    linear = column(rows, "linear_growth_rate")
    keys = _mark(axes, linear, column(rows, "growth_rate"), rows)
    axes.axline((0, 0), slope=1, color=GREY, linewidth=1, zorder=0)
    axes.set_xlabel(label("growth rate of linear theory", rate_units(case.scales.unit("time"))[0]))
    axes.set_ylabel(label("measured growth rate", rate_units(case.scales.unit("time"))[0]))
    return keys


def _mark(axes: Axes, x: Array, y: Array, rows: list[Row], **look: Any) -> list[Artist]:
    keys: list[Artist] = []
    for regime in _present(rows):
        words, colour, marker = REGIMES[regime]
        chosen = [row.regime == regime for row in rows]
        look |= {"color": colour, "mec": INK, "mew": 0.6, "ms": 7, "clip_on": False, "label": words}
        keys += axes.plot(x[chosen], y[chosen], marker, **look)
    if any(sheared := [row.shear_time is not None for row in rows]):
        look |= {"color": "none", "mec": style.RED, "mew": 1.2, "ms": 14, "label": SHEARED}
        keys += axes.plot(x[sheared], y[sheared], "o", **look)
    return keys


def _amplitude_unit(case: Case, rows: list[Row]) -> tuple[float, str]:
    largest = max(row.saturated_amplitude or 0 for row in rows)
    return prefixed(largest, case.scales.unit("depth"))


def _present(rows: list[Row]) -> list[str]:
    return [regime for regime in REGIMES if any(row.regime == regime for row in rows)]
