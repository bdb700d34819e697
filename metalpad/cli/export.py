"""`metalpad export`."""

from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import Json, Overwrite, RunArgument
from metalpad.cli.progress import progress
from metalpad.cli.reporting import show

Output = Annotated[
    Path,
    typer.Option(
        "--output", "-o", metavar="FILE", help="A .csv for the series, a .vtkhdf for the fields."
    ),
]


def export(
    run: RunArgument, output: Output, overwrite: Overwrite = False, json: Json = False
) -> None:
    """Write a run's series as CSV, or its fields for ParaView."""
    from metalpad.api import exports

    with progress("exporting") as report:
        result = exports.export(run, output, overwrite=overwrite, progress=report)
    show(result, json)
