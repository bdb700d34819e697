"""`metalpad growth`."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import Json, Overwrite, RunArgument
from metalpad.cli.reporting import print_json, print_rows


def growth(
    run: RunArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Draw the fit and its window: PNG, PDF or SVG."),
    ] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Measure a run's growth rate, and compare it with linear theory."""
    from metalpad.api.growth import comparison_rows, wave_rows
    from metalpad.api.growth import growth as measure

    result = measure(run, output=output, overwrite=overwrite)
    if json:
        print_json(dataclasses.asdict(result))
        return
    print_rows(comparison_rows(result))
    print()
    print_rows(wave_rows(result))
