"""Parts that the pages and the animations share."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import NullLocator

from simulator.render.style import GREY, INK, heading, label, prefixed, quantity
from simulator.storage import Run
from simulator.support.arrays import Array

LOG_DECADES = 12


def run_title(run: Run, width: int) -> str:
    return heading(run.case.title or run.path.stem, width)


def write_header(figure: Figure, run: Run) -> None:
    """Head a page with the case's title and numbers, and with how the run ended."""
    model, end = run.case.model, quantity(run.series["time"][-1], run.units("time"), 5)
    status = "cut off" if run.abandoned else run.status.replace("_", " ")
    facts = (
        f"α = {model.aspect_ratio:.4g},  β = {model.beta:.4g},  γ = {model.gamma:.3g},  "
        f"{len(run.x)} × {len(run.y)} cells;  {status} at t = {end}"
    )
    title = figure.suptitle(run_title(run, 80) + "\n\n", size=14, color=INK, x=0.01, ha="left")
    figure.add_artist(Annotation(facts, (0, 0.6), xycoords=title, va="top", color=GREY, size=10))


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
    """Draw values, or columns of them, against time. Returns the factor to the axis's unit."""
    time = run.series["time"]
    factor, unit = prefixed(float(np.abs(values).max()), unit)
    marker = "o" if len(time) == 1 else ""
    axes.plot(time, factor * values, marker, linewidth=0.9, **style)  # type: ignore[arg-type]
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
    """A legend in the title's row, where it hides no data. Names may start with an underscore."""
    legend = axes.legend(
        lines, ["name"] * len(names), loc="lower right", bbox_to_anchor=(1, 1), ncols=4,
        fontsize=8.5, frameon=False, handlelength=1.1, columnspacing=0.9, handletextpad=0.4,
        borderaxespad=0,
    )  # fmt: skip
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
