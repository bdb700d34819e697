"""`metalpad validate`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metalpad.cli.options import Json, Overwrite
from metalpad.cli.parallel_options import Workers
from metalpad.cli.progress import progress
from metalpad.cli.reporting import EXIT_FAILED, print_json, print_rows

if TYPE_CHECKING:
    from metalpad.api.validation import Validation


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
    if json:
        print_json(dataclasses.asdict(result))
    else:
        _print_summary(result, output)
    if not result.passed:
        raise typer.Exit(EXIT_FAILED)


def _print_summary(result: "Validation", output: Path | None) -> None:
    print_rows(
        (check.name, check.title, check.tally, "passed" if check.passed else "FAILED")
        for check in result.checks
    )
    for check in result.checks:
        if check.error:
            print(f"\n{check.name}: a run broke down: {check.error}")
        elif missed := [each.row() for each in check.comparisons if not each.passed]:
            print()
            print_rows([(check.name, "expected", "measured", "tolerance"), *missed])
    if output:
        print(f"\nThe report is in {output}, and its data in {output.with_suffix('.json')}.")
    else:
        print("\nFor every value, its source and its figure, add -o REPORT.html.")
