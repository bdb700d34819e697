"""`metalpad info`."""

from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import Json, Overwrite, Settings
from metalpad.cli.reporting import show

Source = Annotated[
    str,
    typer.Argument(metavar="CASE|RUN", help="A case file, a bundled case's name, or a run file."),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw the magnetic field.")
]


def info(
    source: Source,
    settings: Settings = None,
    plot: Plot = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Check a case or a run, and print its numbers."""
    from metalpad.api import overview

    show(overview.info(source, settings=settings, plot=plot, overwrite=overwrite), json)
