"""These commands read a run file, to draw, measure or export it."""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

import metalpad
from metalpad.cli.options import Json, Overwrite, RunArgument, passed_on, writes
from metalpad.cli.progress import progress
from metalpad.cli.reporting import show

Start = Annotated[str | None, Option(metavar="TIME", help='From this time, such as "10 min".')]
End = Annotated[str | None, Option(metavar="TIME", help="Up to this time.")]


def animate(
    context: Context,
    run: RunArgument,
    output: Annotated[Path, writes("A .gif or an .mp4.")],
    view: Annotated[
        str, Option(metavar="top|3d|both|section", help="How to see the interface.")
    ] = "top",
    overlay: Annotated[
        str, Option(metavar="flow|current|none", help="What to draw on the top view.")
    ] = "flow",
    wave: Annotated[
        bool, Option("--wave", help="With a base flow, show the wave apart from the heave.")
    ] = False,
    start: Start = None,
    end: End = None,
    every: Annotated[
        int | None, Option(metavar="N", help="Show every Nth frame, with no cuts.")
    ] = None,
    fps: Annotated[float, Option(metavar="N", help="Frames a second.")] = 20,
    fixed_scale: Annotated[
        bool, Option("--fixed-scale", help="Keep one scale, and do not follow the wave.")
    ] = False,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Animate a run, as a GIF or an MP4."""
    with progress("animating") as report:
        result = metalpad.animate(**passed_on(context), progress=report)
    show(result, json)


def plot(
    run: RunArgument,
    output: Annotated[Path, writes("A .png, .pdf or .svg.")],
    view: Annotated[
        str,
        Option(
            metavar="summary|control-room",
            help="The control room's page has the voltage, its spectrum and the anode currents, "
            "taken from --start to --end: by default, over the run's second half.",
        ),
    ] = "summary",
    start: Start = None,
    end: End = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Draw a run on one page."""
    show(metalpad.plot(run, output, view=view, start=start, end=end, overwrite=overwrite), json)


def growth(
    run: RunArgument,
    output: Annotated[Path | None, writes("Draw the fit and its window: PNG, PDF or SVG.")] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Measure a run's growth rate, and compare it with linear theory."""
    show(metalpad.growth(run, output=output, overwrite=overwrite), json)


def export(
    run: RunArgument,
    output: Annotated[Path, writes("A .csv for the series, a .vtkhdf for the fields.")],
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Write a run's series as CSV, or its fields for ParaView."""
    with progress("exporting") as report:
        result = metalpad.export(run, output, overwrite=overwrite, progress=report)
    show(result, json)
