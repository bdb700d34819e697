"""Options of the commands that spread their work over processes."""

from typing import Annotated

import typer

Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Local processes. [default: one for each core]"),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Work on this Dask scheduler's cluster."),
]
