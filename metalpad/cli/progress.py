"""Progress on standard error: a bar on a terminal, plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

Progress = Callable[[float, float], None]
"""Takes how much is done, and of how much."""

SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _lines(label)
        return

    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
        bars.TextColumn("left"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _lines(label: str) -> Progress:
    first: tuple[float, float] | None = None
    last_line = 0.0

    def report(done: float, total: float) -> None:
        nonlocal first, last_line
        now = time.monotonic()
        if first is None:
            first, left = (now, done), ""
        elif now - last_line >= SECONDS_BETWEEN_LINES and done > first[1]:
            seconds = (now - first[0]) * (total - done) / (done - first[1])
            left = f", {timedelta(seconds=round(seconds))} left"
        else:
            return
        last_line = now
        print(f"{label}: {done / total if total else 1:.0%}{left}", file=sys.stderr, flush=True)

    return report
