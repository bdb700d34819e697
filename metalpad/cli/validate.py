"""`metalpad validate`."""

from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import Json, Overwrite, Workers
from metalpad.cli.progress import progress
from metalpad.cli.reporting import EXIT_FAILED, show


def validate(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write an HTML report, and its JSON beside it."),
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Add finer grids and more cells.")] = False,
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="CHECK", help="Run this check alone. Repeatable."),
    ] = None,
    workers: Workers = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Hold the simulator against theory and exact solutions. Exits 1 if a check fails."""
    from metalpad.api.validation import validate as run_checks

    with progress("validating") as report:
        result = run_checks(
            output, full=full, only=only, workers=workers, overwrite=overwrite, progress=report
        )
    show(result, json)
    if output and not json:
        print(f"\nThe report is in {output}, and its data in {output.with_suffix('.json')}.")
    elif not json:
        print("\nFor every value, its source and its figure, add -o REPORT.html.")
    if not result.passed:
        raise typer.Exit(EXIT_FAILED)
