"""A linear mode, drawn at one instant or turning through a period."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist

from simulator.case import Case
from simulator.render import style
from simulator.render.movie import write_movie
from simulator.support.outputs import MOVIE_SUFFIXES
from validation.linear.closed_forms.perturbation import pair_name
from validation.linear.results import Mode

FRAMES = 40
QUARTER = FRAMES // 4


def draw_mode(case: Case, mode: Mode, rank: int, path: Path) -> None:
    """η and φ without their growth: a film of one period, or two instants a quarter apart."""
    model, scales = case.model, case.scales
    m, n = np.max(mode.dominant, axis=0)
    x, y = np.linspace(0, model.length, 121 + 8 * m), np.linspace(0, model.width, 121 + 8 * n)
    shapes = [shape / np.abs(shape).max() for shape in mode.shape(x, y)]
    is_film = path.suffix.lower() in MOVIE_SUFFIXES
    moments = {0: ""} if is_film else {0: " at t = 0", QUARTER: " a quarter period later"}

    width = 3.4 * min(1, max(model.aspect_ratio, 0.5))
    height = np.clip(width / model.aspect_ratio, 0.5, 3.4) + 0.85
    figure = style.new_figure((max(2 * width + 1.8, 7), len(moments) * height + 0.6), dpi=110)
    grid = figure.subplots(len(moments), 2, squeeze=False)
    for row, (frame, moment) in zip(grid, moments.items(), strict=True):
        images = []
        for axes, shape, name in zip(row, shapes, ("interface η", "potential φ"), strict=True):
            places = x * scales.length, y * scales.length
            values, unit = _at(shape, frame), scales.unit("length")
            images.append(style.draw_map(axes, *places, values, unit=unit, limit=1))
            axes.set_title(name + moment, fontsize=10)
        figure.colorbar(images[1], cax=style.colorbar_axes(row[1]), label="over its peak")
    figure.suptitle(_title(case, mode, rank), fontsize=11)

    def update(frame: int) -> Sequence[Artist]:
        for image, shape in zip(images, shapes, strict=True):
            image.set_data(_at(shape, frame))
        return images

    if is_film:
        write_movie(figure, update, FRAMES, path)
    else:
        style.save_figure(figure, path)


def _at(shape: np.ndarray, frame: int) -> np.ndarray:
    return (shape * np.exp(-2j * np.pi * frame / FRAMES)).real


def _title(case: Case, mode: Mode, rank: int) -> str:
    time = case.scales.time
    unit, turning = (" 1/s", " rad/s") if case.is_physical else ("", "")
    numbers = (
        f"Mode {rank}, {pair_name(mode.dominant)}: frequency {mode.frequency / time:.5g}{turning},"
        f" growth rate {mode.growth_rate / time:.4g}{unit}"
    )
    return "\n".join(filter(None, [style.heading(case.title, 70), numbers]))
