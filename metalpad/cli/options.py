"""Several commands share these arguments and options."""

from pathlib import Path
from typing import Annotated, Any

import typer

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file, or the name of a bundled case.")
]
RunArgument = Annotated[Path, typer.Argument(metavar="RUN", help="A run file.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the case. Repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace existing output.")]
Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Local processes. [default: one for each core]"),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Work on this Dask scheduler's cluster."),
]


def writes(help: str, metavar: str = "FILE") -> Any:
    """Declare the option that names what a command writes."""
    return typer.Option("--output", "-o", metavar=metavar, help=help)


def passed_on(context: typer.Context, **changed: Any) -> dict[str, Any]:
    """Return a command's options as the arguments of its function, which have the same names."""
    own = "json", "settings"
    return {name: value for name, value in context.params.items() if name not in own} | changed
