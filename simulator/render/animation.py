"""A run as a movie: views of the interface, with a clock, a colour bar and the wave's history."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import LogLocator

from simulator.analysis.wave import Indices, cell_size, in_window, period_of, wave_height
from simulator.render import panels, style, timeline
from simulator.render.artists import Caption
from simulator.render.movie import write_movie
from simulator.render.style import BLUE, FAINT, GREY, INK, RED, quantity
from simulator.render.surface_view import SurfaceView
from simulator.render.top_view import Arrows, CurrentLines, TopView
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.errors import MetalpadWarning

# The page, in inches of 100 pixels, from the bottom up.
HISTORY_BOTTOM, HISTORY_HEIGHT, VIEW_BOTTOM, HEADER = 0.45, 0.7, 1.7, 0.7
LEFT, RIGHT = 0.8, 1.2


@dataclass(frozen=True)
class Look:
    view: str
    overlay: str
    fixed_scale: bool


@dataclass(frozen=True)
class Cut:
    """The frames to show, as unbroken stretches, and the period of the wave in them."""

    stretches: list[Indices]
    period: float

    @property
    def frames(self) -> Indices:
        return np.concatenate(self.stretches)


def cut_run(
    run: Run, start: float | None, end: float | None, every: int | None, is_gif: bool = False
) -> Cut:
    frames = in_window(run.time, start, end)
    period = period_of(run, run.time[frames[0]], run.time[frames[-1]])
    per_period = period / run.case.output.frame_interval
    cut = Cut(timeline.choose_frames(frames, per_period, every, is_gif), period)
    if len(cut.frames) > 2 and per_period / (every or 1) < timeline.STROBING_FRAMES_PER_PERIOD:
        unit, smooth = run.units("time"), timeline.SMOOTH_FRAMES_PER_PERIOD
        cure = (
            f"Use --every {max(1, int(per_period / smooth))}, with --start and --end to shorten it."
            if per_period >= timeline.STROBING_FRAMES_PER_PERIOD
            else f"Run again with output.frame_interval = {quantity(period / smooth, unit, 1)}."
        )
        message = (
            f"The animation will strobe: it has {per_period / (every or 1):.2g} frames to the "
            f"wave's period of about {quantity(period, unit, 2)}. {cure}"
        )
        warnings.warn(message, MetalpadWarning, stacklevel=2)
    return cut


def write_animation(
    run: Run,
    path: Path,
    cut: Cut,
    look: Look,
    fps: float,
    progress: Callable[[float, float], None] | None,
) -> None:
    scene = Scene(run, cut, look)
    write_movie(scene.figure, scene.show, len(cut.frames), path, fps=fps, progress=progress)


class Scene:
    """The figure, and what changes in it from frame to frame."""

    def __init__(self, run: Run, cut: Cut, look: Look) -> None:
        self._run, self._cut, self._look = run, cut, look
        self._frames = cut.frames
        self._time = run.time[self._frames]
        shown = sum(np.ptp(run.time[stretch]) for stretch in cut.stretches)
        self._is_excerpt = shown < 0.95 * run.time[-1]
        self._units = {name: run.units(name) for name in ("time", "eta", "u_metal")}
        self.limit = self._scale(wave_height(run))
        self._views: list[TopView | SurfaceView] = []
        self._overlay: Callable[[int], list[Artist]] = lambda _: []
        self._ending: list[Artist] = []
        self._add_views()
        self._add_colour_bar()
        self._add_history()
        self._add_header()

    def show(self, index: int) -> list[Artist]:
        time, limit = self._time[index], self.limit[index]
        height = self._run.frame("eta", self._frames[index]) / limit
        moving = [artist for view in self._views for artist in view.show(height)]
        for sign, text in zip("−+", self._limit_texts, strict=True):
            text.set_text(sign + quantity(limit, self._units["eta"], 2))
        unit = style.unit_text(self._units["time"])
        self._clock.set_text(f"t = {time:.{self._decimals}f} {unit}".strip())
        ended = self._frames[index] == len(self._run.time) - 1
        for artist in self._ending:
            artist.set_visible(ended)
        self._cursor.set_xdata([time, time])
        moving += [*self._overlay(index), *self._ending]
        return [*moving, *self._limit_texts, self._clock, self._cursor]

    def _scale(self, size: Array) -> Array:
        """For each frame, a limit that follows the series `size`, unless that hardly changes."""
        time = self._run.series["time"]
        scale = np.interp(self._time, time, timeline.following_scale(time, size, self._cut.period))
        fixed = self._look.fixed_scale or timeline.is_steady(scale)
        return np.full_like(scale, scale.max()) if fixed else scale

    def _axes(self, *inches: float) -> Axes:
        left, bottom, width, height = np.divide(inches, np.tile(self.figure.get_size_inches(), 2))
        return self.figure.add_axes((left, bottom, width, height))

    def _add_views(self) -> None:
        view, size = self._look.view, cell_size(self._run)
        aspect = style.drawn_aspect(*size)
        top = min(6.0, 3.6 * aspect) if view == "top" else min(4.0, 2.5 * aspect)
        self._height = {"top": max(top / aspect, 1.5), "3d": 3.4, "both": 2.5}[view]
        self._width = {"top": max(top, 4.0), "3d": 4.8, "both": 3.9 + top}[view]
        page = LEFT + self._width + RIGHT, VIEW_BOTTOM + self._height + HEADER
        # The margin keeps a whole number of pixels from being rounded down.
        self.figure = style.new_figure(
            (round(page[0], 1) + 1e-6, round(page[1], 1) + 1e-6), layout=None, dpi=100
        )
        if view != "top":
            width = 4.0 if view == "both" else self._width + 0.6
            axes = self._axes(0.15, VIEW_BOTTOM - 0.45, width, self._height + 0.55)
            self._views.append(SurfaceView(axes, size, self._run.units("x")))
        if view != "3d":
            room = top if view == "both" else self._width
            axes = self._axes(LEFT + self._width - room, VIEW_BOTTOM, room, self._height)
            self._views.append(TopView(axes, size, self._run.units("x")))
            self._ending = panels.mark_contact(axes, self._run)
            if self._look.overlay == "flow":
                self._add_flow(axes)
            elif self._look.overlay == "current":
                self._add_current(axes)

    def _add_flow(self, axes: Axes) -> None:
        arrows = Arrows(axes, cell_size(self._run), 9 if self._look.view == "both" else 11)

        def velocity(index: int) -> tuple[Array, Array]:
            frame = self._frames[index]
            return self._run.frame("u_metal", frame), self._run.frame("v_metal", frame)

        # The series knows the rms speed at all times; a few frames tell how the fastest compares.
        speed = self._scale(np.sqrt(self._run.series["kinetic_metal"]))
        tried = np.unique(np.linspace(0, len(speed) - 1, 23).astype(int))
        ratios = [arrows.show(*velocity(index)) / speed[index] for index in tried]
        speed = speed * (np.quantile(ratios, 0.8) or 1)
        key = self._note(LEFT + self._width + RIGHT - 0.15, "", "right")

        def show(index: int) -> list[Artist]:
            arrows.show(*velocity(index), speed[index])
            full = quantity(speed[index], self._units["u_metal"], 2)
            key.set_text(f"metal's flow, full arrow {full}")
            return [arrows.patch, key]

        self._overlay = show

    def _add_current(self, axes: Axes) -> None:
        lines = CurrentLines(axes, cell_size(self._run))
        self._note(LEFT + self._width + RIGHT - 0.15, "horizontal current in the metal", "right")
        self._overlay = lambda index: lines.show(self._run.frame("potential", self._frames[index]))

    def _add_colour_bar(self) -> None:
        axes = self._axes(LEFT + self._width + 0.18, VIEW_BOTTOM, 0.14, self._height)
        self.figure.colorbar(ScalarMappable(Normalize(-1, 1), style.DIVERGING), axes, ticks=[])
        axes.text(1.4, 0, "0", size=9, va="center", color=INK)
        axes.text(4, 0, "interface η", size=10, va="center", rotation=90, color=INK)
        self._limit_texts = [
            self._caption(LEFT + self._width + 0.38, VIEW_BOTTOM + end, "", size=9, va=side)
            for end, side in ((0, "bottom"), (self._height, "top"))
        ]

    def _add_history(self) -> None:
        run, axes = self._run, self._axes(LEFT, HISTORY_BOTTOM, self._width + 0.32, HISTORY_HEIGHT)
        time, height = run.series["time"], wave_height(run)
        if timeline.is_steady(timeline.following_scale(time, height, self._cut.period)):
            factor = panels.draw_series(axes, run, height, "max |η|", self._units["eta"])
            axes.set_ylim(0, 1.1 * factor * height.max() or 1)
        else:
            axes.plot(time, height, color=BLUE, linewidth=0.9)
            axes.set_ylabel(style.label("max |η|", self._units["eta"]))
            panels.use_decades(axes, height)
            axes.yaxis.set_major_locator(LogLocator(numticks=4))
        panels.time_axis(axes, run, time)
        axes.xaxis.labelpad = 1
        if self._is_excerpt:
            for stretch in self._cut.stretches:
                axes.axvspan(*run.time[stretch[[0, -1]]], color=FAINT, zorder=0)
        self._cursor = axes.axvline(self._time[0], color=RED, linewidth=1.5, clip_on=False)

    def _add_header(self) -> None:
        width, height = self.figure.get_size_inches()
        title = panels.run_title(self._run, int((width - 1.8) * 10))
        self._caption(0.15, height - 0.3, title, size=12)
        self._clock = self._caption(width - 0.15, height - 0.3, "", size=12, ha="right")
        interval = self._run.case.output.frame_interval
        self._decimals = max(0, -math.floor(math.log10(interval) + 1e-9))
        notes = ["fixed scale" if np.ptp(self.limit) == 0 else "scale follows the wave"]
        if self._is_excerpt:
            notes.append("shaded times shown")
        self._note(0.15, "; ".join(notes), "left")

    def _note(self, x: float, text: str, side: str) -> Caption:
        return self._caption(x, self.figure.get_figheight() - 0.52, text, color=GREY, ha=side)

    def _caption(self, x: float, y: float, text: str, **look: Any) -> Caption:
        look = {"color": INK, "size": 9, "transform": self.figure.dpi_scale_trans, **look}
        caption = Caption(x, y, text, **look)
        self.figure.add_artist(caption)
        return caption
