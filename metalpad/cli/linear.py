"""`metalpad modes` and `metalpad threshold`."""

from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import CaseArgument, Json, Overwrite, Settings
from metalpad.cli.progress import progress
from metalpad.cli.reporting import show


def modes(
    case: CaseArgument,
    settings: Settings = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="chebyshev|galerkin|ritz|elements",
            help="The eigensolver. [default: the cell's]",
        ),
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many modes to list.")] = 6,
    tolerance: Annotated[
        float | None, typer.Option(metavar="X", help="The relative accuracy to refine to.")
    ] = None,
    points: Annotated[
        int | None, typer.Option(metavar="N", help="Fix the points per length scale instead.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Draw a mode (PNG, PDF, SVG) or film it (GIF, MP4)."),
    ] = None,
    rank: Annotated[int, typer.Option(metavar="N", help="Which mode to draw.")] = 1,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """List the linear modes, fastest-growing first."""
    from metalpad.api.cases import load_case
    from metalpad.api.modes import modes as solve

    result = solve(
        load_case(case, settings),
        method=method,
        count=count,
        tolerance=tolerance,
        points=points,
        output=output,
        rank=rank,
        overwrite=overwrite,
    )
    show(result, json)


def threshold(
    case: CaseArgument,
    settings: Settings = None,
    method: Annotated[
        str, typer.Option(metavar="linear|simulation", help="From theory, or from nonlinear runs.")
    ] = "linear",
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY", help="Find the nearest boundary in a key, such as bath.depth."),
    ] = None,
    json: Json = False,
) -> None:
    """Find the onset of instability, and the case's margin."""
    from metalpad.api.cases import load_case
    from metalpad.api.thresholds import threshold as search

    with progress("searching") as report:
        result = search(load_case(case, settings), method=method, vary=vary, progress=report)
    show(result, json)
