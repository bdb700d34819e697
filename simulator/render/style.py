"""All figures share this look. Nothing here touches pyplot or Matplotlib's settings."""

import io
from pathlib import Path
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter
from matplotlib.transforms import ScaledTranslation

from simulator.support.formatting import label, number
from simulator.support.formatting import quantity as quantity
from simulator.support.outputs import replacing

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, RED, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
PURPLE, SKY = "#cc79a7", "#56b4e9"
PALETTE = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
INK, GREY, FAINT = "#22262b", "#7a828c", "#e3e6ea"

BANDS = 31
DIVERGING = ListedColormap(mpl.colormaps["RdBu_r"](np.linspace(0.07, 0.93, BANDS)))
"""The colour scale is red above zero, and never so dark as to hide an arrow.

An odd number of bands centres one on zero, and bands keep a GIF small.
"""

HALF_A_NUMBER = 0.13
"""A tick's label reaches this many inches to either side."""
MAX_TRUE_ASPECT = 25.0
"""A cell more slender than this is drawn wider than it is, since it would be a line."""


class _House(Figure):
    """This figure gives its axes the house style, however they are added."""

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        return _styled(super().add_subplot(*args, **kwargs))

    def add_axes(self, *args: Any, **kwargs: Any) -> Any:
        return _styled(super().add_axes(*args, **kwargs))

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only once pyplot has been used."""
        return png_of(self)


def _styled(axes: Axes) -> Axes:
    axes.set_prop_cycle(color=PALETTE)
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(numbers := axis.get_major_formatter(), ScalarFormatter):
            numbers.set_useOffset(False)
    axes.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=9)
    for side, spine in axes.spines.items():
        spine.set(color=GREY, visible=side not in ("top", "right"))
    return axes


def new_figure(
    size: tuple[float, float] = (7.0, 4.5),
    *,
    layout: Literal["constrained"] | None = "constrained",
    dpi: int = 130,
) -> Figure:
    """Make an empty figure, `size` inches wide and high."""
    figure = _House(figsize=size, dpi=dpi, layout=layout, facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write the figure, whole or not at all, in the format that the suffix names."""
    with replacing(Path(path)) as draft:
        figure.savefig(draft, dpi=figure.dpi)


def png_of(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=figure.dpi)
    return picture.getvalue()


def plain(text: str) -> str:
    """Put a user's text on one line, safe from being read as a formula."""
    return " ".join(text.split()).replace("$", r"\$")


def heading(text: str, width: int) -> str:
    """Shorten a user's text to a title of at most `width` characters."""
    return plain(text if len(text) <= width else text[: width - 1] + "…")


def frame_cell(axes: Axes, length: float, width: float, unit: str) -> None:
    """Make the axes the cell's walls."""
    axes.set(xlim=(0, length), ylim=(0, width), xlabel=label("x", unit), ylabel=label("y", unit))
    axes.set_aspect(length / width / drawn_aspect(length, width))
    axes.spines[:].set_visible(True)
    if length > 4 * width:
        axes.set_yticks([0, width], ["0", number(width, 3)])
    if width > 2 * length:
        axes.set_xticks([length], [number(length, 3)])


def drawn_aspect(length: float, width: float) -> float:
    return float(np.clip(length / width, 1 / MAX_TRUE_ASPECT, MAX_TRUE_ASPECT))


def colorbar_axes(axes: Axes) -> Axes:
    """Make room for a colour bar beside a map: as tall as the map, unless that is a thin strip."""
    aspect = axes.get_xlim()[1] / axes.get_ylim()[1] / float(axes.get_aspect())
    height, width = max(1.0, aspect / 3), 0.045 / min(aspect, 1.8)
    # A bar that reaches below the map must clear the last number along x.
    aside = ScaledTranslation(HALF_A_NUMBER * (height > 1), 0, axes.figure.dpi_scale_trans)
    place = 1 + width, (1 - height) / 2, width, height
    bar = axes.inset_axes(place, transform=axes.transAxes + aside)
    bar.tick_params(labelsize=9)
    return bar
