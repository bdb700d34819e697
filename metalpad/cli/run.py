"""This command simulates a case, and reports on the run however it ends."""

import signal
import time
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import metalpad
from metalpad.api.result import as_json, as_text
from metalpad.cli.options import CaseArgument, Json, Overwrite, Settings, writes
from metalpad.cli.progress import progress
from simulator.support.formatting import fixed
from simulator.support.outputs import MOVIE_SUFFIXES, check_output
from simulator.support.signals import handled_by

if TYPE_CHECKING:
    from simulator.run.simulation import RunResult

Output = Annotated[Path, writes("The run file.", "RUN.h5")]
Animate = Annotated[
    Path | None, typer.Option("--animate", metavar="FILE", help="Then write this GIF or MP4.")
]
Threads = Annotated[
    int | None,
    typer.Option("--threads", metavar="N", min=1, help="Threads to use. Default: by grid size."),
]
Resume = Annotated[
    bool, typer.Option("--resume", help="Continue the run file if there is one, up to time.end.")
]
CheckGrid = Annotated[
    bool, typer.Option("--check-grid", help="Also run on a grid half as fine, to see the error.")
]


def run(
    case: CaseArgument,
    output: Output,
    settings: Settings = None,
    animate: Animate = None,
    threads: Threads = None,
    resume: Resume = False,
    check_grid: CheckGrid = False,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Simulate a case and write a run file."""
    # SIGTERM ends the command as Ctrl-C does.
    with handled_by(signal.default_int_handler):
        start = time.monotonic()
        from metalpad.api import runs
        from simulator.run.simulation import RunFailed, RunInterrupted

        if animate:
            check_output(animate, overwrite, MOVIE_SUFFIXES)
        loaded = runs.case_to_run(case, settings or (), output, resume)
        try:
            with progress("simulating") as report:
                result = runs.run(
                    loaded,
                    output,
                    threads=threads,
                    resume=resume,
                    overwrite=overwrite,
                    check_grid=check_grid,
                    progress=report,
                )
        except (RunFailed, RunInterrupted) as stop:
            _report(stop.result, time.monotonic() - start, None, json)
            raise
        seconds = time.monotonic() - start
        written = None
        try:
            written = _animate(output, animate, overwrite) if animate else None
        finally:  # The run stands even if its animation fails.
            _report(result, seconds, written, json)


def _animate(run: Path, output: Path, overwrite: bool) -> Path:
    with progress("animating") as report:
        metalpad.animate(run, output, overwrite=overwrite, progress=report)
    return output


def _report(ended: "RunResult", seconds: float, animation: Path | None, json: bool) -> None:
    from metalpad.api import runs

    known = {each.name: getattr(ended, each.name) for each in fields(ended)}
    result = runs.RunResult(**known)
    if json:
        print(as_json(asdict(result) | {"animation": animation}))
        return
    rows = [
        ("wall time", f"{fixed(seconds, 1)} s"),
        ("run file", f"{result.output} ({result.frames:,} frames)"),
    ]
    if animation:
        rows.append(("animation", str(animation)))
    if result.status == "interrupted":
        rows.append(("to go on", "repeat the command with --resume"))
    print(as_text(result._parts(*rows)))
