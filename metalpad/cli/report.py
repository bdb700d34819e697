"""`metalpad report`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import Json, Overwrite, Scheduler, Settings, Workers
from metalpad.cli.progress import progress
from metalpad.cli.reporting import EXIT_FAILED, show
from simulator.support.signals import handled_by

Cases = Annotated[
    list[str], typer.Argument(metavar="CASE...", help="Case files, or names of bundled cases.")
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page.")]
PullAnodes = Annotated[
    bool, typer.Option("--pull-anodes", help="Add the margin with each anode out in turn.")
]


def report_command(
    cases: Cases,
    output: Output,
    settings: Settings = None,
    pull_anodes: PullAnodes = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Write a page on the cases' margins and what moves them, to hand on."""
    from metalpad.api.cases import load_case
    from metalpad.api.reports import report

    loaded = [load_case(case, settings) for case in cases]
    with handled_by(signal.default_int_handler), progress("reporting") as tell:
        result = report(
            loaded,
            output,
            pull_anodes=pull_anodes,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=tell,
        )
    show(result, as_json)
    if any(each.factor is None for each in result.cases):
        raise typer.Exit(EXIT_FAILED)
