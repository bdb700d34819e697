"""Show progress on standard error: a bar on a terminal, plain lines elsewhere.

What metalpad logs, such as that it is compiling, is a phase: it is no guide to the time left.
"""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from simulator.support.formatting import percent
from simulator.support.progress import Progress

SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        with _listening(_Lines(label)) as report:
            yield report
        return

    from rich import progress as bars
    from rich.console import Console

    bar = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
        bars.TextColumn("left"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    with bar, _listening(_Bar(label, bar)) as report:
        yield report


class _Lines(logging.Handler):
    def __init__(self, label: str) -> None:
        super().__init__()
        self._label = label
        self._phases: set[str] = set()
        self._origin: tuple[float, float] | None = None
        self._last_line: float | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self._origin = None
        if (phase := record.getMessage()) not in self._phases:
            self._phases.add(phase)
            print(f"{phase} ...", file=sys.stderr, flush=True)

    def report(self, done: float, total: float) -> None:
        now = time.monotonic()
        start, done_before = self._origin = self._origin or (now, done)
        if self._last_line is None:
            left = ""
        elif now - max(self._last_line, start) >= SECONDS_BETWEEN_LINES and done > done_before:
            seconds = (now - start) * (total - done) / (done - done_before)
            left = f", {timedelta(seconds=round(seconds))} left"
        else:
            return
        self._last_line = now
        share = done / total if total else 1
        print(f"{self._label}: {percent(share)}{left}", file=sys.stderr, flush=True)


class _Bar(logging.Handler):
    def __init__(self, label: str, bar: Any) -> None:
        super().__init__()
        self._label, self._shown, self._bar = label, label, bar
        self._task = bar.add_task(label, total=None)

    def emit(self, record: logging.LogRecord) -> None:
        self._show(record.getMessage())

    def report(self, done: float, total: float) -> None:
        self._show(self._label, total, done)
        self._bar.update(self._task, completed=done, total=total)

    def _show(self, text: str, total: float | None = None, done: float = 0) -> None:
        if text != self._shown:  # A new task has no past from which to guess the time left.
            self._bar.remove_task(self._task)
            self._shown, self._task = text, self._bar.add_task(text, total=total, completed=done)


@contextmanager
def _listening(display: _Lines | _Bar) -> Iterator[Progress]:
    logger = logging.getLogger("metalpad")
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(display)
    try:
        yield display.report
    finally:
        logger.removeHandler(display)
        logger.setLevel(level)
