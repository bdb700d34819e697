"""Make animations and pages of figures from a run file."""

import base64
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import InitVar, dataclass
from functools import partial
from numbers import Real
from pathlib import Path

from metalpad.api.result import Axes, Figure, Parts, Result, keeps_warnings
from simulator.analysis.readings import Readings, read_signals
from simulator.analysis.verdict import verdict
from simulator.case.values import Number
from simulator.reading import units
from simulator.render.animation import Look, cut_run, write_animation
from simulator.render.control_room import control_room_page, draw_voltage
from simulator.render.movie import MAX_FPS
from simulator.render.style import png_of, save_figure
from simulator.render.summary import draw_last_frame, summary_page
from simulator.storage import Run, open_run
from simulator.support.errors import InputError
from simulator.support.formatting import as_given
from simulator.support.outputs import FIGURE_SUFFIXES, MOVIE_SUFFIXES, StrPath, check_output
from simulator.support.progress import Progress

Time = float | str | None
"""A time is in the case's unit, or is text with a unit, such as "10 min"."""


@dataclass(frozen=True)
class Animation(Result):
    """An animation describes the movie that was written, and plays it in a notebook."""

    output: Path | None
    frames: int
    start: float
    end: float
    excerpts: int
    """There is one excerpt, unless the run was too long to show without cuts."""
    gif: InitVar[bytes] = b""
    """The GIF is held here if it was given no file."""

    def _parts(self) -> Parts:
        times = f"t = {as_given(self.start)} to {as_given(self.end)}"
        yield f"Wrote {self.output or 'a GIF in memory'}: {self.frames} frames, {times}." + (
            f"\nThe run is long, so these are {self.excerpts} excerpts. "
            "Choose a stretch with --start and --end, or see all of it with --every 1."
        ) * (self.excerpts > 1)

    def _repr_html_(self) -> str:
        movie = self.output.read_bytes() if self.output else vars(self)["gif"]
        data = base64.b64encode(movie).decode()
        if movie.startswith(b"GIF"):
            return f'<img alt="An animation of the run" src="data:image/gif;base64,{data}">'
        return f'<video controls autoplay loop muted src="data:video/mp4;base64,{data}"></video>'


@dataclass(frozen=True)
class Plot(Result):
    """A plot holds a run's page of figures, and shows it in a notebook."""

    output: Path | None
    readings: Readings | None
    """The readings are the numbers on the control-room page."""
    verdict: str
    page: InitVar[Figure]
    panel: InitVar[Callable[[Axes], None] | None] = None

    @property
    def figure(self) -> Figure:
        return self._figure()

    def _figure(self) -> Figure:
        return vars(self)["page"]

    def _draw(self, axes: Axes) -> None:
        vars(self)["panel"](axes)

    def _parts(self) -> Parts:
        yield self.verdict + (f"\nWrote {self.output}." if self.output else "")

    def _repr_html_(self) -> None:
        return None  # A notebook would prefer it to the picture.

    def _repr_png_(self) -> bytes:
        return png_of(self.figure)


@keeps_warnings
def animate(
    run: StrPath | Run,
    output: StrPath | None = None,
    *,
    view: str = "top",
    overlay: str = "flow",
    wave: bool = False,
    start: Time = None,
    end: Time = None,
    every: int | None = None,
    fps: float = 20,
    fixed_scale: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Animation:
    """Write a GIF or an MP4 of a run. With no `output`, the result only plays in a notebook.

    `view` is "top", "3d", "both" or "section". The top view's `overlay` is "flow", "current" or
    "none". `wave` shows the wave apart from a base flow's heave. `every` shows each nth frame.
    Without it, frames are skipped only while the wave stays smooth.
    """
    look = Look(
        _choice("--view", view, "top", "3d", "both", "section"),
        _choice("--overlay", overlay, "flow", "current", "none"),
        fixed_scale,
        wave,
    )
    if look.view in ("3d", "section") and look.overlay == "current":
        raise InputError("--overlay draws on the top view. Use --view top or --view both.")
    if look.view == "section" and wave:
        raise InputError("--view section shows true heights. With --wave, use top, 3d or both.")
    if every is not None and not (_is_within(every, 1, sys.maxsize) and every == int(every)):
        raise InputError(f"--every must be a whole number from 1 up, not {every!r}.")
    if not _is_within(fps, 1, MAX_FPS):
        raise InputError(f"--fps must be from 1 to {MAX_FPS}, not {fps!r}.")
    path = None if output is None else check_output(output, overwrite, MOVIE_SUFFIXES)
    is_gif, gif = path is None or path.suffix.lower() == ".gif", b""
    with _opened(run) as opened:
        cut = cut_run(opened, *_window(opened, start, end), every and int(every), is_gif)
        if path:
            write_animation(opened, path, cut, look, fps, progress)
        else:
            with tempfile.TemporaryDirectory() as folder:
                draft = Path(folder, "animation.gif")
                write_animation(opened, draft, cut, look, fps, progress)
                gif = draft.read_bytes()
        first, last = opened.time[cut.frames[[0, -1]]]
    return Animation(path, len(cut.frames), float(first), float(last), len(cut.stretches), gif)


@keeps_warnings
def plot(
    run: StrPath | Run,
    output: StrPath | None = None,
    *,
    view: str = "summary",
    start: Time = None,
    end: Time = None,
    overwrite: bool = False,
) -> Plot:
    """Draw a page of figures, and write it as PNG, PDF or SVG if there is an `output`.

    `view` is "summary" or "control-room". The control room's means, noise and spectrum are taken
    from `start` to `end`: by default, over the run's second half.
    """
    view = _choice("--view", view, "summary", "control-room")
    if view == "summary" and (start is not None or end is not None):
        raise InputError("--start and --end go with --view control-room.")
    path = None if output is None else check_output(output, overwrite, FIGURE_SUFFIXES)
    with _opened(run) as opened:
        signals = None if view == "summary" else read_signals(opened, *_window(opened, start, end))
        page = control_room_page(opened, signals) if signals else summary_page(opened)
        words, source = verdict(opened), run.path if isinstance(run, Run) else run
    if path:
        save_figure(page, path)
    readings = signals.readings if signals else None
    return Plot(path, readings, words, page, partial(_main_panel, source, readings))


def _main_panel(run: StrPath, readings: Readings | None, axes: Axes) -> None:
    with open_run(run) as opened:
        if readings:
            draw_voltage(axes, opened, readings)
        else:
            draw_last_frame(axes, opened)


def _opened(run: StrPath | Run) -> AbstractContextManager[Run]:
    if not isinstance(run, str | os.PathLike):
        raise InputError(
            f"A picture needs a run or its file, not a {type(run).__name__}. "
            "`metalpad.run(case)` makes one."
        )
    return nullcontext(run) if isinstance(run, Run) else open_run(run)


def _is_within(value: object, least: float, most: float) -> bool:
    return isinstance(value, Real) and least <= float(value) <= most


def _choice(flag: str, value: str, *choices: str) -> str:
    word = str(value).lower()
    if word not in choices:
        raise InputError(f"{flag} must be one of {', '.join(choices)}, not {value!r}.")
    return word


def _window(run: Run, start: Time, end: Time) -> tuple[float | None, float | None]:
    def read(flag: str, value: Time) -> float | None:
        try:
            time = Number(units.TIME, least=0)
            return None if value is None else time.read(value, run.case.is_physical)
        except ValueError as error:
            raise InputError(f"{flag}: {error}") from None

    return read("--start", start), read("--end", end)
