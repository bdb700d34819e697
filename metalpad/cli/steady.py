"""`metalpad steady`."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from metalpad.cli.options import CaseArgument, Json, Overwrite, Settings
from metalpad.cli.reporting import print_json, print_rows

if TYPE_CHECKING:
    from metalpad.api.steady import SteadyResult

COLUMNS_PER_LINE = 12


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
    if as_json:
        print_json({each.name: getattr(result, each.name) for each in fields(result) if each.repr})
        return
    print_rows(result.rows())
    if result.anode_current.size > 1:
        _print_anodes(result)
    if lines := [*result.notes, *([f"Wrote {result.output}."] if result.output else [])]:
        print("", *lines, sep="\n")


def _print_anodes(result: "SteadyResult") -> None:
    from simulator.render.style import label, prefixed

    currents = result.anode_current
    factor, unit = prefixed(abs(currents).max(), result.case.scales.unit("current"))
    for first in range(0, currents.shape[1], COLUMNS_PER_LINE):
        part = factor * currents[:, first : first + COLUMNS_PER_LINE]
        header = [label("anodes", unit), *(str(first + n + 1) for n in range(part.shape[1]))]
        rows = [[f"row {n}", *(f"{each:#.3g}" for each in row)] for n, row in enumerate(part, 1)]
        print()
        print_rows([header, *rows])
