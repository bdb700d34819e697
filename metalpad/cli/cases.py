"""These commands list and describe cases."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

import metalpad
from metalpad.api.result import Table, as_json, as_text
from metalpad.cli.options import Json, Overwrite, Settings
from metalpad.cli.reporting import show

Name = Annotated[
    str | None, typer.Argument(metavar="[NAME]", help="Print this case's file, to start from.")
]


def cases(name: Name = None, json: Json = False) -> None:
    """List the bundled cases, or print one."""
    from metalpad.api.cases import bundled_cases, describe_bundled

    chosen = [describe_bundled(each) for each in ([name] if name else bundled_cases())]
    if json:
        print(as_json({"cases": chosen}))
    elif name:
        print(chosen[0].text, end="")
    else:
        rows = (
            (case.name if number == 0 else "", line)
            for case in chosen
            for number, line in enumerate(textwrap.wrap(f"{case.description} ({case.cost})", 76))
        )
        print(as_text([Table(rows), "Run one:         metalpad run NAME -o run.h5"]))
        print("Start your own:  metalpad cases NAME > my-cell.toml")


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
    show(metalpad.info(source, settings=settings, plot=plot, overwrite=overwrite), json)
