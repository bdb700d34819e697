"""`metalpad steady`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from metalpad.cli.options import CaseArgument, Json, Overwrite, Settings
from metalpad.cli.reporting import show


def steady_command(
    case: CaseArgument,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Draw it: .png, .pdf or .svg.")
    ] = None,
    method: Annotated[
        str,
        Option(
            metavar="linear|simulation",
            help="The linear theory's finite elements, or the simulator on the case's grid.",
        ),
    ] = "linear",
    settings: Settings = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Find a cell's steady heave, flow and currents."""
    from metalpad.api.cases import load_case
    from metalpad.api.steady import steady

    result = steady(load_case(case, settings or ()), output, method=method, overwrite=overwrite)
    show(result, as_json)
