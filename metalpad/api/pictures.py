"""Animations and pages of figures from a run file."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from simulator.analysis.readings import Readings, read_signals
from simulator.case.values import Number
from simulator.reading import units
from simulator.render.animation import Look, cut_run, write_animation
from simulator.render.control_room import control_room_page
from simulator.render.movie import MAX_FPS
from simulator.render.style import save_figure
from simulator.render.summary import summary_page
from simulator.storage import Run, open_run
from simulator.support.errors import InputError
from simulator.support.outputs import FIGURE_SUFFIXES, MOVIE_SUFFIXES, StrPath, check_output

Time = float | str | None
"""In the case's unit of time, or text with a unit, such as "10 min"."""


@dataclass(frozen=True)
class Animation:
    output: Path
    frames: int
    start: float
    end: float
    excerpts: int
    """1, unless the run was too long to show without cuts."""


@dataclass(frozen=True)
class Plot:
    output: Path
    readings: Readings | None
    """The numbers on the control-room page."""


def animate(
    run: StrPath | Run,
    output: StrPath,
    *,
    view: str = "top",
    overlay: str = "flow",
    start: Time = None,
    end: Time = None,
    every: int | None = None,
    fps: float = 20,
    fixed_scale: bool = False,
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Animation:
    """Write a GIF or an MP4 of a run.

    `view` is "top", "3d" or "both". The top view's `overlay` is "flow", "current" or "none".
    `every` shows each nth frame. Without it, frames are skipped only while the wave stays smooth.
    """
    look = Look(
        _choice("--view", view, "top", "3d", "both"),
        _choice("--overlay", overlay, "flow", "current", "none"),
        fixed_scale,
    )
    if look.view == "3d" and look.overlay == "current":
        raise InputError("--overlay draws on the top view. Use --view top or --view both.")
    if every is not None and (every < 1 or every != int(every)):
        raise InputError(f"--every must be a whole number from 1 up, not {every}.")
    if not 1 <= fps <= MAX_FPS:
        raise InputError(f"--fps must be from 1 to {MAX_FPS}, not {fps:g}.")
    path = check_output(output, overwrite, MOVIE_SUFFIXES)
    with _opened(run) as opened:
        cut = cut_run(
            opened,
            *_window(opened, start, end),
            every and int(every),
            path.suffix.lower() == ".gif",
        )
        write_animation(opened, path, cut, look, fps, progress)
        first, last = opened.time[cut.frames[[0, -1]]]
    return Animation(path, len(cut.frames), float(first), float(last), len(cut.stretches))


def plot(
    run: StrPath | Run,
    output: StrPath,
    *,
    view: str = "summary",
    start: Time = None,
    end: Time = None,
    overwrite: bool = False,
) -> Plot:
    """Write a page of figures as PNG, PDF or SVG. `view` is "summary" or "control-room".

    The control room's means, noise and spectrum are taken from `start` to `end`: by default,
    over the run's second half.
    """
    view = _choice("--view", view, "summary", "control-room")
    if view == "summary" and (start is not None or end is not None):
        raise InputError("--start and --end go with --view control-room.")
    path = check_output(output, overwrite, FIGURE_SUFFIXES)
    with _opened(run) as opened:
        if view == "summary":
            save_figure(summary_page(opened), path)
            return Plot(path, None)
        signals = read_signals(opened, *_window(opened, start, end))
        save_figure(control_room_page(opened, signals), path)
    return Plot(path, signals.readings)


def _opened(run: StrPath | Run) -> AbstractContextManager[Run]:
    return nullcontext(run) if isinstance(run, Run) else open_run(run)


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
