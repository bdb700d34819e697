"""`metalpad growth`."""

from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import Json, Overwrite, RunArgument
from metalpad.cli.reporting import show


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
    from metalpad.api.growth import growth as measure

    show(measure(run, output=output, overwrite=overwrite), json)
