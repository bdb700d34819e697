"""`metalpad calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from metalpad.cli.options import CaseArgument, Json, Overwrite, Settings
from metalpad.cli.progress import progress
from metalpad.cli.reporting import show

Onset = Annotated[
    list[str],
    typer.Option(
        metavar="KEY=VALUE",
        help='Where the cell was seen to turn unstable, such as "bath.depth=3.8 cm". Repeat it '
        "for each key that differed from the case then.",
    ),
]
Equal = Annotated[
    bool, typer.Option("--equal", help="Give all layers one friction, not the case's ratio.")
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE.toml", help="Write the calibrated case."),
]


def calibrate(
    case: CaseArgument,
    onset: Onset,
    settings: Settings = None,
    equal: Equal = False,
    output: Output = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Find the friction that puts the threshold where you saw it."""
    from metalpad.api import calibration
    from metalpad.api.cases import load_case

    loaded = load_case(case, settings)
    with progress("calibrating") as report:
        result = calibration.calibrate(
            loaded, onset, equal=equal, output=output, overwrite=overwrite, progress=report
        )
    show(result, json)
