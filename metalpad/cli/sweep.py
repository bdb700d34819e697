"""`metalpad sweep`."""

import signal
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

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
    if as_json:
        print_json(asdict(result))
    else:
        regimes = Counter(row.regime.replace("_", " ") for row in result.points)
        verb = "found" if method == "linear" else "run"
        print_rows(
            [
                ("points", f"{len(result.points)}, of which {result.computed} were {verb} now"),
                *((regime, str(count)) for regime, count in regimes.most_common()),
                *_extremes(result.points),
                ("results", str(result.results)),
                ("figure", str(result.figure)),
            ]
        )
    if result.failed:
        raise typer.Exit(EXIT_FAILED)


def _extremes(points: Sequence[Any]) -> Iterator[tuple[str, str]]:
    """Of a linear sweep's margins."""
    known = [row for row in points if getattr(row, "factor", None)]
    for name, choose in (("least factor", min), ("greatest factor", max)) if known else ():
        row = choose(known, key=lambda row: row.factor)
        place = ", ".join(f"{key} = {value}" for key, value in row.parameters.items())
        yield name, f"{row.factor:.4g}, at {place}"
