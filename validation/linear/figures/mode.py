"""A linear mode is drawn at one instant, or turning through a period."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from simulator.case import Case
from simulator.render import style
from simulator.render.movie import write_movie
from simulator.render.plan import AnodeMarks, draw_over_cell, filled
from simulator.support.arrays import ComplexArray
from simulator.support.formatting import number
from simulator.support.outputs import MOVIE_SUFFIXES
from validation.linear.names import mode_name
from validation.linear.results import Mode

FRAMES = 40
QUARTER = FRAMES // 4


def draw_mode(case: Case, mode: Mode, rank: int, path: Path) -> None:
    """Draw a mode without its growth: a film of one period, or two instants a quarter apart."""
    title = mode_title(case, mode, rank)
    if path.suffix.lower() in MOVIE_SUFFIXES:
        write_movie(*_panels(case, mode, title, {0: ""}), FRAMES, path)
    else:
        style.save_figure(mode_figure(case, mode, title), path)


def mode_figure(case: Case, mode: Mode, title: str) -> Figure:
    moments = {0: " at t = 0", QUARTER: " a quarter period later"} if mode.frequency else {0: ""}
    return _panels(case, mode, title, moments)[0]


def mode_title(case: Case, mode: Mode, rank: int) -> str:
    time = case.scales.time
    unit, turning = (" 1/s", " rad/s") if case.is_physical else ("", "")
    return (
        f"Mode {rank}, {mode_name(mode)}: frequency {number(mode.frequency / time, 5)}{turning},"
        f" growth rate {number(mode.growth_rate / time)}{unit}"
    )


def _panels(
    case: Case, mode: Mode, title: str, moments: dict[int, str]
) -> tuple[Figure, Callable[[int], Sequence[Artist]]]:
    """Return a figure with a row for each moment, and a function that moves its last row."""
    aspect, shapes = case.model.aspect_ratio, _shapes(case, mode)
    width = 3.4 * min(1, max(aspect, 0.5))
    height = np.clip(width / aspect, 0.5, 3.4) + 0.85
    figure = style.new_figure((max(2 * width + 1.8, 7), len(moments) * height + 0.6), dpi=110)
    grid = figure.subplots(len(moments), 2, squeeze=False)
    over: list[Artist] = []
    for row, (frame, moment) in zip(grid, moments.items(), strict=True):
        images = []
        for axes, (name, shape) in zip(row, shapes.items(), strict=True):
            images.append(draw_over_cell(axes, case, _at(shape, frame), limit=1))
            over += [
                *axes.patches,
                *(AnodeMarks(axes, case).show() if case.model.has_base_flow else []),
            ]
            axes.set_title(name + moment, fontsize=10)
        label = "over its peak" if mode.top_ratio is None else "over the higher peak"
        figure.colorbar(images[1], cax=style.colorbar_axes(row[1]), label=label)
    figure.suptitle("\n".join(filter(None, [style.heading(case.title, 70), title])), fontsize=11)

    def update(frame: int) -> Sequence[Artist]:
        for image, shape in zip(images, shapes.values(), strict=True):
            image.set_data(_at(shape, frame))
        return [*images, *over]

    return figure, update


def _shapes(case: Case, mode: Mode) -> dict[str, ComplexArray]:
    """Return the two fields to show, at the centres of grid cells, by each panel's title."""
    counts = 120 + 8 * np.max(mode.dominant, axis=0)
    x, y = (
        (np.arange(n) + 0.5) / n * s for n, s in zip(counts, case.model.outline.size, strict=True)
    )
    fields = mode.fields(x, y)
    if mode.kind == "flow":
        names = {"u_metal": "metal's u", "v_metal": "metal's v"}
    elif "eta_top" in fields:
        names = {"eta": "lower interface", "eta_top": "upper interface"}
    else:
        names = {"eta": "interface η", "potential": "potential φ"}
    peaks = np.array([np.nanmax(np.abs(fields[name])) for name in names])
    peaks[:] = peaks if "potential" in names else peaks.max()
    return {names[name]: fields[name] / p for name, p in zip(names, peaks, strict=True)}


def _at(shape: np.ndarray, frame: int) -> np.ndarray:
    return filled((shape * np.exp(-2j * np.pi * frame / FRAMES)).real)
