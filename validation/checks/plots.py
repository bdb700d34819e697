"""The checks' figures share these helpers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.render.style import GREY, new_figure
from simulator.support.formatting import as_given


def panels(count: int, height: float = 3.4, rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure = new_figure((10.0, height), dpi=100)
    return figure, list(figure.subplots(rows, count, squeeze=False).flat)


def legend(axes: Axes, **options: Any) -> None:
    axes.legend(frameon=False, fontsize=8, **options)


def title(axes: Axes, text: str) -> None:
    axes.set_title(text, fontsize=10, loc="left")


def draw_convergence(
    axes: Axes, sizes: Sequence[float], errors: Mapping[str, Sequence[float]], slope: int
) -> None:
    """Plot errors against grid or step counts, over a line of the slope that they should have."""
    for name, values in errors.items():
        axes.loglog(sizes, np.abs(values), "o-", markersize=4, linewidth=1, label=name)
    guide = (np.asarray(sizes) / sizes[0]) ** float(slope)
    start = min(abs(values[0]) for values in errors.values()) / 2
    axes.loglog(sizes, start * guide, "--", color=GREY, linewidth=1, label=f"order {abs(slope)}")
    axes.set_xticks(sizes, [as_given(size) for size in sizes])
    axes.set_xticks([], minor=True)
    legend(axes, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.22))
