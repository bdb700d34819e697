"""`metalpad animate` and `metalpad plot`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from metalpad.cli.options import Json, Overwrite, RunArgument
from metalpad.cli.progress import progress
from metalpad.cli.reporting import show

Start = Annotated[str | None, Option(metavar="TIME", help='From this time, such as "10 min".')]
End = Annotated[str | None, Option(metavar="TIME", help="Up to this time.")]


def animate_command(
    run: RunArgument,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .gif or an .mp4.")],
    view: Annotated[
        str, Option(metavar="top|3d|both|section", help="How to see the interface.")
    ] = "top",
    overlay: Annotated[
        str, Option(metavar="flow|current|none", help="What to draw on the top view.")
    ] = "flow",
    wave: Annotated[
        bool, Option("--wave", help="Show an uneven cell's wave apart from its steady heave.")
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
    as_json: Json = False,
) -> None:
    """Animate a run, as a GIF or an MP4."""
    from metalpad.api.pictures import animate

    with progress("animating") as report:
        result = animate(
            run,
            output,
            view=view,
            overlay=overlay,
            wave=wave,
            start=start,
            end=end,
            every=every,
            fps=fps,
            fixed_scale=fixed_scale,
            overwrite=overwrite,
            progress=report,
        )
    show(result, as_json)


def plot_command(
    run: RunArgument,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .png, .pdf or .svg.")],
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
    as_json: Json = False,
) -> None:
    """Draw a run on one page."""
    from metalpad.api.pictures import plot

    show(plot(run, output, view=view, start=start, end=end, overwrite=overwrite), as_json)
