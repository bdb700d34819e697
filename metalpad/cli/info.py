"""`metalpad info`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import Json, Overwrite, Settings
from metalpad.cli.reporting import print_json, print_rows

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

    result = overview.info(source, settings=settings, plot=plot, overwrite=overwrite)
    if json:
        print_json(asdict(result))
        return
    if result.title:
        print(result.title, end="\n\n")
    print_rows(result.rows())
    for heading, rows in result.map_rows():
        print(f"\n{heading}")
        print_rows((f"  {label}", text) for label, text in rows)
    if result.current_note:
        print(f"\n{result.current_note}")
