"""An animation's panes show the cell, as views of one interface or a section of all."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from simulator.analysis.wave import Indices, cell_size
from simulator.render import panels, plan, style
from simulator.render.artists import Caption
from simulator.render.interfaces import Interface, interfaces
from simulator.render.style import GREY, INK
from simulator.render.surface_view import SurfaceView
from simulator.render.top_view import Arrows, CurrentLines, TopView
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.formatting import quantity

# Around a pane's views, in inches.
LEFT, RIGHT, BELOW, ABOVE = 0.8, 1.2, 0.55, 0.35


@dataclass(frozen=True)
class Look:
    view: str
    overlay: str
    fixed_scale: bool
    wave: bool = False


@dataclass(frozen=True)
class Room:
    """A room is a rectangle of the page in inches, measured from its lower left corner."""

    figure: Figure
    left: float
    bottom: float
    width: float
    height: float

    def axes(self, left: float, bottom: float, width: float, height: float) -> Axes:
        inches = self.left + left, self.bottom + bottom, width, height
        return self.figure.add_axes(tuple(inches / np.tile(self.figure.get_size_inches(), 2)))

    def caption(self, x: float, y: float, text: str = "", **look: Any) -> Caption:
        look = {"color": INK, "size": 9, "transform": self.figure.dpi_scale_trans, **look}
        caption = Caption(self.left + x, self.bottom + y, text, **look)
        self.figure.add_artist(caption)
        return caption

    def note(self, side: str, text: str = "") -> Caption:
        x = 0.15 - LEFT if side == "left" else self.width + RIGHT - 0.15
        return self.caption(x, self.height + 0.18, text, color=GREY, ha=side)


def views_size(view: str, aspect: float, count: int) -> tuple[float, float]:
    """Return the width and height of one pane's views, when there are `count` panes."""
    top = (
        min(6.0, (3.6 if count == 1 else 3.2) * aspect) if view == "top" else min(4.0, 2.5 * aspect)
    )
    return {
        "top": (max(top, 4.0 if count == 1 else 3.4), max(top / aspect, 1.5)),
        "3d": (4.8, 3.4 if count == 1 else 2.5),
        "both": (4.3 + top, 2.5),
        "section": (6.4, 2.6),
    }[view]


class InterfacePane:
    """This pane shows one interface. Its `scale` turns a series into a limit for each frame."""

    def __init__(
        self,
        room: Room,
        interface: Interface,
        frames: Indices,
        look: Look,
        scale: Callable[[Array], Array],
    ) -> None:
        self._room, self._interface, self._frames = room, interface, frames
        self._run = run = interface.run
        self._limit, self._unit = scale(interface.greatest), run.units("eta")
        self._views: list[TopView | SurfaceView] = []
        self._limit_texts: list[tuple[str, Caption]] = []
        self._overlay: Callable[[int], list[Artist]] = lambda _: []
        self._anodes: plan.AnodeMarks | None = None
        self._wall: list[Artist] = []
        self._ending: list[Artist] = []
        if look.view != "top":
            self._add_surface(3.7 if look.view == "both" else room.width - 0.05)
        if look.view != "3d":
            axes = self._add_top(4.3 if look.view == "both" else 0)
            if look.overlay == "flow":
                self._add_flow(axes, 9 if look.view == "both" else 11, scale(interface.speed))
            elif look.overlay == "current":
                self._add_current(axes)
        self._add_colour_bar()
        note = "fixed scale" if np.ptp(self._limit) == 0 else "scale follows the wave"
        name = "wave apart from the heave" if interface.is_wave else interface.name
        name = "wave and standing shift" if interface.has_shift else name
        room.note("left", note if name == "interface" else f"{name}; {note}")

    def show(self, index: int) -> list[Artist]:
        frame, limit = self._frames[index], self._limit[index]
        height = self._interface.height(frame) / limit
        moving = [artist for view in self._views for artist in view.show(height)]
        if self._anodes:
            moving += self._anodes.show(self._run.time[frame])
        for sign, text in self._limit_texts:
            text.set_text(sign + quantity(limit, self._unit, 2))
        for artist in self._ending:
            artist.set_visible(frame == len(self._run.time) - 1)
        moving += [*self._overlay(index), *self._wall, *self._ending]
        return [*moving, *(text for _, text in self._limit_texts)]

    def _add_surface(self, width: float) -> None:
        room, run = self._room, self._run
        axes = room.axes(0, -0.45, width, room.height + 0.55)
        view = SurfaceView(axes, cell_size(run), run.units("x"), run.case.model.outline.rounding)
        self._views.append(view)
        for sign, place in zip("−+", view.ruler, strict=True):
            x, y = axes.transData.transform(place) / room.figure.dpi - (room.left, room.bottom)
            text = room.caption(x - 0.05, y, color=GREY, size=8, ha="right", va="center")
            self._limit_texts.append((sign, text))

    def _add_top(self, left: float) -> Axes:
        room, run = self._room, self._run
        axes = room.axes(left, 0, room.width - left, room.height)
        self._views.append(TopView(axes, cell_size(run), run.units("x")))
        self._anodes = plan.AnodeMarks(axes, run.case)
        self._wall = plan.draw_wall(axes, run.case)
        self._ending = panels.mark_contact(axes, run)
        return axes

    def _add_flow(self, axes: Axes, count: int, speed: Array) -> None:
        interface, frames, run = self._interface, self._frames, self._run
        arrows = Arrows(axes, cell_size(run), count, run.case.model.outline)
        # The series knows the rms speed at all times; a few frames tell how the fastest compares.
        tried = np.unique(np.linspace(0, len(speed) - 1, 23).astype(int)).tolist()
        ratios = [arrows.show(*interface.velocity(frames[index])) / speed[index] for index in tried]
        speed = speed * (np.quantile(ratios, 0.8) or 1)
        key, unit = self._room.note("right"), run.units(interface.flow_fields[0])
        name = "the wave's flow" if interface.is_wave else f"{interface.metal}'s flow"

        def show(index: int) -> list[Artist]:
            arrows.show(*interface.velocity(frames[index]), speed[index])
            key.set_text(f"{name}, full arrow {quantity(speed[index], unit, 2)}")
            return [arrows.patch, key]

        self._overlay = show

    def _add_current(self, axes: Axes) -> None:
        interface, run = self._interface, self._run
        lines = CurrentLines(axes, cell_size(run))
        whose = "the wave's" if interface.is_wave else "horizontal"
        self._room.note("right", f"{whose} current in the {interface.metal}")
        self._overlay = lambda index: lines.show(interface.potential(self._frames[index]))

    def _add_colour_bar(self) -> None:
        room, interface = self._room, self._interface
        axes = room.axes(room.width + 0.18, 0, 0.14, room.height)
        room.figure.colorbar(ScalarMappable(Normalize(-1, 1), style.DIVERGING), axes, ticks=[])
        axes.text(1.4, 0, "0", size=9, va="center", color=INK)
        name = interface.symbol if interface.is_wave else "interface η"
        axes.text(4, 0, name, size=10, va="center", rotation=90, color=INK)
        self._limit_texts += [
            (sign, room.caption(room.width + 0.38, end, va=side))
            for sign, end, side in (("−", 0, "bottom"), ("+", room.height, "top"))
        ]


class SectionPane:
    def __init__(self, room: Room, run: Run, frames: Indices) -> None:
        self._time, self._frames, self._interfaces = run.time, frames, interfaces(run)
        self._view = panels.section_of(room.axes(0, 0, room.width + 0.32, room.height), run)
        room.note("left", self._view.title)

    def show(self, index: int) -> list[Artist]:
        frame = self._frames[index]
        return self._view.show([each.height(frame) for each in self._interfaces], self._time[frame])
