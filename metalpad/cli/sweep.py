"""`metalpad sweep`."""

import signal
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import CaseArgument, Json, Settings
from metalpad.cli.parallel_options import Scheduler, Workers
from metalpad.cli.progress import progress
from metalpad.cli.reporting import EXIT_FAILED, print_json, print_rows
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


def sweep_command(
    case: CaseArgument,
    over: Over,
    output: Output,
    settings: Settings = None,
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
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=report,
        )
    if as_json:
        print_json(asdict(result))
    else:
        regimes = Counter(row.regime.replace("_", " ") for row in result.points)
        print_rows(
            [
                ("points", f"{len(result.points)}, of which {result.computed} were run now"),
                *((regime, str(count)) for regime, count in regimes.most_common()),
                ("results", str(result.results)),
                ("figure", str(result.figure)),
            ]
        )
    if result.failed:
        raise typer.Exit(EXIT_FAILED)
