"""These commands spread a study of many cases or checks over worker processes."""

import signal
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import metalpad
from metalpad.api.result import as_json
from metalpad.cli import options
from metalpad.cli.options import CaseArgument, Json, Overwrite, Scheduler, Settings, Workers
from metalpad.cli.progress import progress
from metalpad.cli.reporting import EXIT_FAILED, show
from simulator.support.errors import InputError
from simulator.support.signals import handled_by

Over = Annotated[
    list[str],
    Option("--over", metavar="KEY=VALUES", help="KEY=A,B,C or KEY=FROM:TO:COUNT. Repeatable."),
]
Afresh = Annotated[bool, Option("--overwrite", help="Delete the folder's sweep, and start afresh.")]
Method = Annotated[
    str, Option(metavar="simulation|linear", help="Runs, or margins from theory alone.")
]
Format = Annotated[str, Option(metavar="png|pdf|svg", help="Of the figure.")]


def sweep(
    context: typer.Context,
    case: CaseArgument,
    over: Over,
    output: Annotated[Path, options.writes("The sweep's folder.", "DIR")],
    settings: Settings = None,
    method: Method = "simulation",
    format: Format = "png",
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Afresh = False,
    json: Json = False,
) -> None:
    """Run a case for many values of its keys. Repeating it does only what is missing."""
    with handled_by(signal.default_int_handler), progress("sweeping") as tell:
        loaded = metalpad.load_case(case, settings)
        result = metalpad.sweep(**options.passed_on(context, case=loaded), progress=tell)
    show(result, json)
    if result.failed:
        raise typer.Exit(EXIT_FAILED)


Cases = Annotated[
    list[str], typer.Argument(metavar="CASE...", help="Case files, or names of bundled cases.")
]
PullAnodes = Annotated[
    bool, Option("--pull-anodes", help="Add the margin with each anode out in turn.")
]


def report(
    context: typer.Context,
    cases: Cases,
    output: Annotated[Path, options.writes("The page.", "FILE.html")],
    settings: Settings = None,
    pull_anodes: PullAnodes = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Write a page on the cases' margins and what moves them, to hand on."""
    loaded = [metalpad.load_case(case, settings) for case in cases]
    with handled_by(signal.default_int_handler), progress("reporting") as tell:
        result = metalpad.report(**options.passed_on(context, cases=loaded), progress=tell)
    show(result, json)
    if any(each.factor is None for each in result.cases):
        raise typer.Exit(EXIT_FAILED)


def validate(
    output: Annotated[
        Path | None, options.writes("Write an HTML report, and its JSON beside it.")
    ] = None,
    full: Annotated[bool, Option("--full", help="Add finer grids and more cells.")] = False,
    only: Annotated[
        list[str] | None,
        Option("--only", metavar="CHECK", help="Run this check alone. Repeatable."),
    ] = None,
    workers: Workers = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Compare the simulator with theory and exact solutions. The status is 1 if a check fails."""
    with progress("validating") as tell:
        result = metalpad.validate(
            output, full=full, only=only, workers=workers, overwrite=overwrite, progress=tell
        )
    show(result, json)
    if output and not json:
        print(f"\nThe report is in {output}, and its data in {output.with_suffix('.json')}.")
    elif not json:
        print("\nFor every value, its source and its figure, add -o REPORT.html.")
    if not result.passed:
        raise typer.Exit(EXIT_FAILED)


def stability_map(
    context: typer.Context,
    output: Annotated[Path, options.writes("The figure. The CSV file goes beside it.")] = Path(
        "stability-map.png"
    ),
    gamma: Annotated[
        list[str] | None,
        Option(metavar="A,B,C", help="The frictions γ. Repeatable. [default: 0.01,0.1,1]"),
    ] = None,
    low: Annotated[float, Option("--from", metavar="X", help="The least α².")] = 1,
    high: Annotated[float, Option("--to", metavar="X", help="The greatest α².")] = 9,
    samples: Annotated[
        int | None,
        Option(metavar="N", help="Values of α² for each γ. [default: 1000; rounded, 100]"),
    ] = None,
    rounding: Annotated[
        float, Option(metavar="X", help="The corners' radius over half the shorter side.")
    ] = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Map the threshold against the aspect ratio, for several frictions."""
    with progress("mapping") as tell:
        gammas = _gammas(",".join(gamma or ["0.01,0.1,1"]))
        result = metalpad.stability_map(**options.passed_on(context, gamma=gammas), progress=tell)
    show(result, json)


def paper_figures(
    context: typer.Context,
    output: Annotated[Path, options.writes("The folder to draw in.", "DIR")] = Path(
        "paper-figures"
    ),
    samples: Annotated[int, Option(metavar="N", help="Values of α² for each γ.")] = 1000,
    format: Annotated[str, Option(metavar="png|pdf|svg", help="Of the figures.")] = "png",
    workers: Workers = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Redraw the computed figures of Politis & Priede's paper."""
    with progress("mapping") as tell:
        files = metalpad.paper_figures(**options.passed_on(context), progress=tell)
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
