"""The pages and the animations share these parts."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import NullLocator

from simulator.analysis.verdict import verdict
from simulator.case import Case
from simulator.render.section import SectionView
from simulator.render.style import GREY, INK, heading
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.formatting import label, number, prefixed, quantity

LOG_DECADES = 12
MESSAGE_WIDTH = 108
LEAST_SPAN = 1e-3
"""An axis spans at least this share of its values, so that round-off does not show."""


def run_title(run: Run, width: int) -> str:
    return heading(run.case.title or run.path.stem, width)


def write_header(figure: Figure, run: Run) -> None:
    """Head a run's page with the verdict, the case's numbers, and how the run ended."""
    unit = run.units("time")
    status = "cut off" if run.abandoned else run.status.replace("_", " ")
    end = quantity(run.series["time"][-1], unit, 5)
    ending = f"{len(run.x)} × {len(run.y)} grid;  {status} at t = {end}"
    if run.outcome.shear_time is not None:
        passed = quantity(run.outcome.shear_time, unit, 4)
        ending += f";  hyperbolicity lost at t = {passed}, after which results depend on the grid"
    head_page(figure, run_title(run, 80), verdict(run), case_facts(run.case), ending)


def head_page(figure: Figure, title: str, message: str, *facts: str) -> None:
    """Write a title, the page's message under it, and lines of small print."""
    lines = textwrap.wrap(message, MESSAGE_WIDTH)
    heading = figure.suptitle(
        title + "\n" * (1 + len(lines) + len(facts)), size=14, color=INK, x=0.01, ha="left"
    )
    for text, drop, look in (
        ("\n".join(lines), 21, {"color": INK, "size": 11.5, "weight": "bold"}),
        ("\n".join(facts), 25 + 14 * len(lines), {"color": GREY, "size": 9.5, "linespacing": 1.4}),
    ):
        place = {"xycoords": heading, "xytext": (0, -drop), "textcoords": "offset points"}
        figure.add_artist(Annotation(text, (0, 1), va="top", **place, **look))  # type: ignore[arg-type]


def two_columns(figure: Figure, heights: list[float]) -> Any:
    """Make a page's panels. The layout underrates a map's colour bar, so the gap is a wide one."""
    return figure.subplots(len(heights), 2, height_ratios=heights, gridspec_kw={"wspace": 0.06})


def case_facts(case: Case) -> str:
    """Describe a case in a line, in the terms that it was written in."""
    model, scales, (length, width) = case.model, case.scales, case.size
    outline = model.outline
    if not case.is_physical:
        shape = "disc" if outline.is_disc else f"α = {number(model.aspect_ratio)}"
        if outline.rounding and not outline.is_disc:
            shape += f",  rounding {number(outline.rounding, 3)}"
        return f"{shape},  β = {number(model.beta)},  γ = {number(model.gamma, 3)}"
    size = (
        f"{number(length)} m across" if outline.is_disc else f"{number(length)} × {number(width)} m"
    )
    depths = [
        f"{name.replace('_', ' ')} {number(100 * scales.depth * layer.depth, 3)} cm"
        for name, layer in zip(model.names, model.layers, strict=True)
    ]
    field = f"Bz {quantity(scales.field, 'T')}" + (" rms" if model.field else "")
    return ",  ".join(
        [quantity(scales.current, "A", 4), size, *depths, field, f"β = {number(model.beta)}"]
    )


def section_of(axes: Axes, run: Run) -> SectionView:
    floor, lid = (run.fixed(key) if key in run.fixed_fields else None for key in ("floor", "lid"))
    return SectionView(axes, run.case, floor, lid)


def say(axes: Axes, text: str) -> None:
    """Fill a panel with the reason why it has nothing to show."""
    axes.set_axis_off()
    lines = textwrap.fill(text, 50)
    axes.text(0.5, 0.5, lines, color=GREY, ha="center", va="center", transform=axes.transAxes)


def name_panel(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="left", size=10.5, color=INK)


def mark_contact(axes: Axes, run: Run) -> list[Artist]:
    """On a map of the cell, ring and name the place where a layer thinned out, if one did."""
    if run.outcome.place is None:
        return []
    x, y = run.outcome.place
    right, up = 1 if x < run.x.mean() else -1, 1 if y < run.y.mean() else -1
    (ring,) = axes.plot(x, y, "o", ms=10, mfc="none", mec=INK, mew=2, clip_on=False, zorder=4)
    name = axes.annotate(
        run.status.replace("_", " "), (x, y), (12 * right, 16 * up), textcoords="offset points",
        ha="left" if right > 0 else "right", va="center", size=9, color="white",
        bbox={"boxstyle": "round", "color": INK},
    )  # fmt: skip
    return [ring, name]


def time_axis(axes: Axes, run: Run, time: Array) -> None:
    axes.set_xlabel(label("time", run.units("time")))
    if time[-1] > time[0]:
        axes.set_xlim(time[0], time[-1])


def draw_series(
    axes: Axes, run: Run, values: Array, name: str, unit: str, **style: object
) -> float:
    """Draw values, or columns of them, against time. Return the factor to the axis's unit."""
    time = run.series["time"]
    factor, unit = prefixed(float(np.abs(values).max()), unit)
    marker = "o" if len(time) == 1 else ""
    axes.plot(time, factor * values, marker, linewidth=0.9, **style)  # type: ignore[arg-type]
    middle, least = factor * values.mean(), LEAST_SPAN * factor * np.abs(values).max()
    if factor * np.ptp(values) < least:
        axes.set_ylim(middle - least, middle + least)
    axes.set_ylabel(label(name, unit))
    time_axis(axes, run, time)
    return factor


def use_decades(axes: Axes, values: Array) -> None:
    """Make the scale logarithmic, and fit it to the values that are above zero."""
    positive = values[values > 0]
    if positive.size:
        top = positive.max()
        axes.set_yscale("log")
        axes.set_ylim(min(max(positive.min(), top / 10**LOG_DECADES) / 2, top / 10), 2 * top)
        axes.yaxis.set_minor_locator(NullLocator())


def add_legend(axes: Axes, lines: list, names: list[str]) -> None:
    """Put a legend in the title's row, where it hides no data. Names may start with "_"."""
    legend = axes.legend(
        lines, ["name"] * len(names), loc="lower right", bbox_to_anchor=(1, 1), fontsize=8.5,
        ncols=5 if len(names) == 5 else 4, frameon=False, handlelength=1.5, columnspacing=0.9,
        handletextpad=0.4, borderaxespad=0,
    )  # fmt: skip
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
