"""`metalpad sweep`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import CaseArgument, Json, Scheduler, Settings, Workers
from metalpad.cli.progress import progress
from metalpad.cli.reporting import EXIT_FAILED, show
from simulator.support.signals import handled_by

Over = Annotated[
    list[str],
    typer.Option(
        "--over", metavar="KEY=VALUES", help="KEY=A,B,C or KEY=FROM:TO:COUNT. Repeatable."
    ),
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The sweep's folder.")]
Afresh = Annotated[
    bool, typer.Option("--overwrite", help="Delete the folder's sweep, and start afresh.")
]
Method = Annotated[
    str, typer.Option(metavar="simulation|linear", help="Runs, or margins from theory alone.")
]
Format = Annotated[str, typer.Option(metavar="png|pdf|svg", help="Of the figure.")]


def sweep_command(
    case: CaseArgument,
    over: Over,
    output: Output,
    settings: Settings = None,
    method: Method = "simulation",
    format: Format = "png",
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Afresh = False,
    as_json: Json = False,
) -> None:
    """Run a case for many values of its keys. Repeating it does only what is missing."""
    from metalpad.api.cases import load_case
    from metalpad.api.sweeps import sweep

    with handled_by(signal.default_int_handler), progress("sweeping") as report:
        result = sweep(
            load_case(case, settings),
            over,
            output,
            method=method,
            format=format,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=report,
        )
    show(result, as_json)
    if result.failed:
        raise typer.Exit(EXIT_FAILED)
