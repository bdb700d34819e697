"""These commands find a cell's steady state, its modes and its threshold."""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

import metalpad
from metalpad.cli.options import CaseArgument, Json, Overwrite, Settings, passed_on, writes
from metalpad.cli.progress import progress
from metalpad.cli.reporting import show


def modes(
    context: Context,
    case: CaseArgument,
    settings: Settings = None,
    method: Annotated[
        str | None,
        Option(
            metavar="chebyshev|galerkin|ritz|elements",
            help="The eigensolver. [default: the cell's]",
        ),
    ] = None,
    count: Annotated[int, Option(metavar="N", help="How many modes to list.")] = 6,
    tolerance: Annotated[
        float | None, Option(metavar="X", help="The relative accuracy to refine to.")
    ] = None,
    points: Annotated[
        int | None, Option(metavar="N", help="Fix the points per length scale instead.")
    ] = None,
    output: Annotated[
        Path | None, writes("Draw a mode (PNG, PDF, SVG) or film it (GIF, MP4).")
    ] = None,
    rank: Annotated[int, Option(metavar="N", help="Which mode to draw.")] = 1,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """List the linear modes, fastest-growing first."""
    show(metalpad.modes(**passed_on(context, case=metalpad.load_case(case, settings))), json)


def threshold(
    case: CaseArgument,
    settings: Settings = None,
    method: Annotated[
        str, Option(metavar="linear|simulation", help="From theory, or from nonlinear runs.")
    ] = "linear",
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY", help="Find the nearest boundary in a key, such as bath.depth."),
    ] = None,
    json: Json = False,
) -> None:
    """Find the onset of instability, and the case's margin."""
    with progress("searching") as report:
        result = metalpad.threshold(
            metalpad.load_case(case, settings), method=method, vary=vary, progress=report
        )
    show(result, json)


def steady(
    case: CaseArgument,
    output: Annotated[Path | None, writes("Draw it: .png, .pdf or .svg.")] = None,
    method: Annotated[
        str,
        Option(
            metavar="linear|simulation",
            help="The linear theory's finite elements, or the simulator on the case's grid.",
        ),
    ] = "linear",
    settings: Settings = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Find a cell's steady heave, flow and currents."""
    loaded = metalpad.load_case(case, settings)
    show(metalpad.steady(loaded, output, method=method, overwrite=overwrite), json)


Onset = Annotated[
    list[str],
    Option(
        metavar="KEY=VALUE",
        help='Where the cell was seen to become unstable, such as "bath.depth=3.8 cm". Repeat '
        "it for each key that differed from the case then.",
    ),
]
Equal = Annotated[
    bool, Option("--equal", help="Give all layers one friction, not the case's ratio.")
]
Period = Annotated[
    str | None,
    Option(metavar="SECONDS", help="Fit the wave of this period, and not the first mode to grow."),
]


def calibrate(
    case: CaseArgument,
    onset: Onset,
    settings: Settings = None,
    period: Period = None,
    equal: Equal = False,
    output: Annotated[Path | None, writes("Write the calibrated case.", "FILE.toml")] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Find the friction that puts the threshold where you saw it."""
    loaded = metalpad.load_case(case, settings)
    with progress("calibrating") as report:
        result = metalpad.calibrate(
            loaded,
            onset,
            period=period,
            equal=equal,
            output=output,
            overwrite=overwrite,
            progress=report,
        )
    show(result, json)
