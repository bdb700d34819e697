"""`metalpad stability-map` and `metalpad paper-figures`."""

from pathlib import Path
from typing import Annotated

import typer

from metalpad.api.result import as_json
from metalpad.cli.options import Json, Overwrite, Scheduler, Workers
from metalpad.cli.progress import progress
from metalpad.cli.reporting import show
from simulator.support.errors import InputError


def stability_map(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The figure. The CSV file goes beside it.")
    ] = Path("stability-map.png"),
    gamma: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B,C", help="The frictions γ. Repeatable. [default: 0.01,0.1,1]"),
    ] = None,
    low: Annotated[float, typer.Option("--from", metavar="X", help="The least α².")] = 1,
    high: Annotated[float, typer.Option("--to", metavar="X", help="The greatest α².")] = 9,
    samples: Annotated[
        int | None,
        typer.Option(metavar="N", help="Values of α² for each γ. [default: 1000; rounded, 100]"),
    ] = None,
    rounding: Annotated[
        float, typer.Option(metavar="X", help="The corners' radius over half the shorter side.")
    ] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Map the threshold against the aspect ratio, for several frictions."""
    from metalpad.api.linear_figures import stability_map as draw

    with progress("mapping") as report:
        result = draw(
            output,
            gamma=_gammas(",".join(gamma or ["0.01,0.1,1"])),
            low=low,
            high=high,
            samples=samples,
            rounding=rounding,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=report,
        )
    show(result, json)


def paper_figures(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to draw in.")
    ] = Path("paper-figures"),
    samples: Annotated[int, typer.Option(metavar="N", help="Values of α² for each γ.")] = 1000,
    format: Annotated[str, typer.Option(metavar="png|pdf|svg", help="Of the figures.")] = "png",
    workers: Workers = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Redraw the computed figures of Politis & Priede's paper."""
    from metalpad.api.linear_figures import paper_figures as draw

    with progress("mapping") as report:
        files = draw(
            output,
            samples=samples,
            format=format,
            workers=workers,
            overwrite=overwrite,
            progress=report,
        )
    print(as_json({"files": files}) if json else "\n".join(map(str, files)))


def _gammas(text: str) -> list[float]:
    items = [item.strip() for item in text.split(",") if item.strip()]
    try:
        gammas = [float(item) for item in items]
    except ValueError:
        gammas = []
    # "0,01" is one number with a decimal comma, and must not pass for 0 and 1.
    if not gammas or ("0" in items[:-1] and items[items.index("0") + 1].isdecimal()):
        raise InputError(
            f"--gamma {text[:60]}: give numbers with decimal points, parted by commas: 0.01,0.1,1."
        )
    return gammas
