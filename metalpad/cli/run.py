"""`metalpad run`."""

import signal
import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metalpad.cli.options import CaseArgument, Json, Overwrite, Settings
from metalpad.cli.progress import progress
from metalpad.cli.reporting import print_json, print_rows
from simulator.support.outputs import MOVIE_SUFFIXES, check_output
from simulator.support.signals import handled_by

if TYPE_CHECKING:
    from simulator.run.simulation import RunResult

Output = Annotated[Path, typer.Option("--output", "-o", metavar="RUN.h5", help="The run file.")]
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


def run(
    case: CaseArgument,
    output: Output,
    settings: Settings = None,
    animate: Animate = None,
    threads: Threads = None,
    resume: Resume = False,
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
    from metalpad.api.pictures import animate

    with progress("animating") as report:
        return animate(run, output, overwrite=overwrite, progress=report).output


def _report(result: "RunResult", seconds: float, animation: Path | None, json: bool) -> None:
    if json:
        print_json({**asdict(result), "animation": animation})
        return
    rows = [("status", result.status)]
    if result.place:
        rows.append(("", str(result.message)))
    if result.status != "failed":
        rows += _final_state(result)
    rows += [
        ("steps", f"{result.steps:,}"),
        ("wall time", f"{seconds:.1f} s"),
        ("run file", f"{result.output} ({result.frames:,} frames)"),
    ]
    if animation:
        rows.append(("animation", str(animation)))
    if result.status == "interrupted":
        rows.append(("to go on", "repeat the command with --resume"))
    print_rows(rows)


def _final_state(result: "RunResult") -> list[tuple[str, str]]:
    from simulator.case.measures import Measure
    from simulator.storage import open_run

    with open_run(result.output) as data:
        clock, height = (Measure(unit=data.units(name)).text for name in ("time", "eta"))
        first, last = data.series["eta_rms"][[0, -1]]
        least = data.series["min_anode_distance"].min()
    rows = [
        ("end time", clock(result.end_time, 6)),
        ("rms wave height", f"{height(first, 3)} at first, {height(last, 3)} at the end"),
        ("least anode distance", height(least, 3)),
    ]
    if result.shear_time is not None:
        rows.append(("shear limit", f"passed at t = {clock(result.shear_time, 6)}"))
    return rows
