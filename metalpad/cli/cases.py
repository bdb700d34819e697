"""`metalpad cases`."""

import textwrap
from typing import Annotated

import typer

from metalpad.api.result import Table, as_json, as_text
from metalpad.cli.options import Json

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
