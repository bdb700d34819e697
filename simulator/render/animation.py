"""Show a run as a movie of the interface, with a clock, a colour bar and the wave's history."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.ticker import LogLocator

from simulator.analysis.wave import Indices, cell_size, even_frames, in_window, period_of
from simulator.render import panels, panes, style, timeline
from simulator.render.interfaces import Interface, interfaces
from simulator.render.movie import write_movie
from simulator.render.panes import InterfacePane, Look, Room, SectionPane, views_size
from simulator.render.style import BLUE, FAINT, GREEN, GREY, RED
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.errors import InputError, warn
from simulator.support.formatting import fixed, label, number, quantity, unit_text
from simulator.support.progress import Progress

# The page, in inches of 100 pixels, from the bottom up.
HISTORY_BOTTOM, HISTORY_HEIGHT, HEADER = 0.45, 0.7, 0.35
SIDE_BY_SIDE = 1.3
"""A battery's two top views stand side by side, up to this aspect ratio."""


@dataclass(frozen=True)
class Cut:
    """A cut holds the frames to show, as unbroken stretches, and the period of the wave in them."""

    stretches: list[Indices]
    period: float

    @property
    def frames(self) -> Indices:
        return np.concatenate(self.stretches)


def cut_run(
    run: Run, start: float | None, end: float | None, every: int | None, is_gif: bool = False
) -> Cut:
    even = even_frames(run)
    begin = run.case.output.frames_from or 0
    if not len(even) or (even[0] and end is not None and end < begin):
        raise InputError(
            f"{run.path} has no frames to animate {'yet' if end is None else 'before --end'}: "
            f"output.frames_from has them begin at t = {quantity(begin, run.units('time'), 5)}."
        )
    frames = even[in_window(run.time[even], start, end)]
    period = period_of(run, run.time[frames[0]], run.time[frames[-1]])
    per_period = period / run.case.output.frame_interval
    cut = Cut(timeline.choose_frames(frames, per_period, every, is_gif), period)
    if len(cut.frames) > 2 and per_period / (every or 1) < timeline.STROBING_FRAMES_PER_PERIOD:
        unit, smooth = run.units("time"), timeline.SMOOTH_FRAMES_PER_PERIOD
        remedy = (
            f"Use --every {max(1, int(per_period / smooth))}, with --start and --end to shorten it."
            if per_period >= timeline.STROBING_FRAMES_PER_PERIOD
            else f"Run again with output.frame_interval = {quantity(period / smooth, unit, 1)}."
        )
        warn(
            f"The animation will strobe: it has {number(per_period / (every or 1), 2)} frames to "
            f"the wave's period of about {quantity(period, unit, 2)}. {remedy}"
        )
    return cut


def write_animation(
    run: Run, path: Path, cut: Cut, look: Look, fps: float, progress: Progress | None
) -> None:
    scene = Scene(run, cut, _possible(run, look))
    write_movie(scene.figure, scene.show, len(cut.frames), path, fps=fps, progress=progress)


def _possible(run: Run, look: Look) -> Look:
    """Refuse what the run does not hold. Arrows, which come unasked, are left out with a word."""
    if look.wave and "eta_steady" not in run.fixed_fields:
        warn("--wave changes nothing: this cell is flat at rest, so it has no heave.")
    if look.view in ("3d", "section") or look.overlay == "none":
        return look
    needed = [
        name
        for each in interfaces(run)
        for name in (each.flow_fields if look.overlay == "flow" else [each.potential_field])
    ]
    if not (missing := " or ".join(name for name in needed if name not in run.fields)):
        return look
    cause = f"{run.path} stores no {missing}, as its output.fields leaves that out"
    if look.overlay == "current":
        raise InputError(f"{cause}. Run again with it, or choose another --overlay.")
    warn(f"{cause}. The flow is not drawn; --overlay none asks for that.")
    return replace(look, overlay="none")


class Scene:
    """A scene is a movie's figure, with what changes in it from frame to frame."""

    def __init__(self, run: Run, cut: Cut, look: Look) -> None:
        self._run, self._cut, self._look = run, cut, look
        self._time, self._unit = run.time[cut.frames], unit_text(run.units("time"))
        shown = interfaces(run, look.wave)
        rooms = self._lay_out(1 if look.view == "section" else len(shown))
        self._panes: list[InterfacePane | SectionPane] = [
            SectionPane(room, run, cut.frames)
            if look.view == "section"
            else InterfacePane(room, interface, cut.frames, look, self._scale)
            for room, interface in zip(rooms, shown, strict=False)
        ]
        self._add_history(shown)
        self._add_header()

    def show(self, index: int) -> list[Artist]:
        time = self._time[index]
        self._clock.set_text(f"t = {fixed(time, self._decimals)} {self._unit}".strip())
        self._cursor.set_xdata([time, time])
        moving = [artist for pane in self._panes for artist in pane.show(index)]
        return [*moving, self._clock, self._cursor]

    def _scale(self, size: Array) -> Array:
        """Give each frame a limit that follows the series `size`, unless that hardly changes."""
        time = self._run.series["time"]
        scale = np.interp(self._time, time, timeline.following_scale(time, size, self._cut.period))
        is_fixed = self._look.fixed_scale or timeline.is_steady(scale)
        return np.full_like(scale, scale.max()) if is_fixed else scale

    def _lay_out(self, count: int) -> list[Room]:
        """Make the page, with room for `count` panes."""
        view, aspect = self._look.view, style.drawn_aspect(*cell_size(self._run))
        width, height = views_size(view, aspect, count)
        columns = count if view == "top" and aspect <= SIDE_BY_SIDE else 1
        across, up, bottom = (
            panes.LEFT + width + panes.RIGHT,
            panes.BELOW + height + panes.ABOVE,
            HISTORY_BOTTOM + HISTORY_HEIGHT,
        )
        page = columns * across, bottom + count // columns * up + HEADER
        # The margin keeps a whole number of pixels from being rounded down.
        size = round(page[0], 1) + 1e-6, round(page[1], 1) + 1e-6
        self.figure = style.new_figure(size, layout=None, dpi=100)
        self._page = Room(self.figure, 0, 0, *size)
        return [
            Room(
                self.figure,
                column * across + panes.LEFT,
                bottom + row * up + panes.BELOW,
                width,
                height,
            )
            for row, column in np.ndindex(count // columns, columns)
        ]

    def _add_history(self, shown: list[Interface]) -> None:
        run, width = self._run, self._page.width - panes.LEFT - panes.RIGHT + 0.32
        axes = self._page.axes(panes.LEFT, HISTORY_BOTTOM, width, HISTORY_HEIGHT)
        axes.set_prop_cycle(color=(BLUE, GREEN))
        time, unit = run.series["time"], run.units("eta")
        heights = np.column_stack([each.greatest for each in shown])
        tallest, name = heights.max(axis=1), "max |wave|" if shown[0].is_wave else "max |η|"
        if timeline.is_steady(timeline.following_scale(time, tallest, self._cut.period)):
            factor = panels.draw_series(axes, run, heights, name, unit)
            axes.set_ylim(0, 1.1 * factor * tallest.max() or 1)
        else:
            axes.plot(time, heights, linewidth=0.9)
            axes.set_ylabel(label(name, unit))
            panels.use_decades(axes, tallest)
            axes.yaxis.set_major_locator(LogLocator(numticks=4))
        if len(shown) > 1:
            axes.legend(["lower", "upper"], loc="center left", bbox_to_anchor=(1, 0.5),
                        fontsize=8.5, frameon=False, handlelength=1, handletextpad=0.4)  # fmt: skip
        panels.time_axis(axes, run, time)
        axes.xaxis.labelpad = 1
        if sum(np.ptp(run.time[stretch]) for stretch in self._cut.stretches) < 0.95 * time[-1]:
            for stretch in self._cut.stretches:
                axes.axvspan(*run.time[stretch[[0, -1]]], color=FAINT, zorder=0)
            self._page.caption(
                panes.LEFT + width, 0.1, "shaded times shown", color=GREY, ha="right"
            )
        self._cursor = axes.axvline(self._time[0], color=RED, linewidth=1.5, clip_on=False)

    def _add_header(self) -> None:
        page = self._page
        title = panels.run_title(self._run, int((page.width - 1.8) * 10))
        page.caption(0.15, page.height - 0.3, title, size=12)
        self._clock = page.caption(page.width - 0.15, page.height - 0.3, size=12, ha="right")
        interval = self._run.case.output.frame_interval
        self._decimals = max(0, -math.floor(math.log10(interval) + 1e-9))
