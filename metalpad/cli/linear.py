"""`metalpad modes` and `metalpad threshold`."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metalpad.cli.options import CaseArgument, Json, Overwrite, Settings
from metalpad.cli.progress import progress
from metalpad.cli.reporting import print_json, print_rows

if TYPE_CHECKING:
    from metalpad.api.modes import ModesResult
    from metalpad.api.thresholds import ThresholdResult

Rows = Iterator[tuple[str, ...]]
_SHOWN_IN = {"T": (1e3, " mT"), "A": (1e-3, " kA"), "s-1": (1, " 1/s"), "kg m-3": (1, " kg/m³")}


def modes(
    case: CaseArgument,
    settings: Settings = None,
    method: Annotated[
        str, typer.Option(metavar="chebyshev|galerkin", help="The eigensolver.")
    ] = "chebyshev",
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
    if json:
        numbers = asdict(result)
        for mode in numbers["modes"]:
            del mode["shape"]
        print_json(numbers)
        return
    print(f"α² = {result.alpha**2:.6g}, β = {result.beta:.6g}, γ = {result.gamma:.6g}", end=": ")
    print("unstable" if result.modes[0].growth_rate > 0 else "no listed mode grows", end="\n\n")
    print_rows(_mode_table(result))
    drawn = [f"Mode {rank} is drawn in {result.output}."] if result.output else []
    _print_notes(result.notes + drawn)


def threshold(
    case: CaseArgument,
    settings: Settings = None,
    method: Annotated[
        str, typer.Option(metavar="linear|simulation", help="From theory, or from nonlinear runs.")
    ] = "linear",
    vary: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="Find the nearest boundary in a key, such as bath.depth."),
    ] = None,
    json: Json = False,
) -> None:
    """Find the onset of instability, and the case's margin."""
    from metalpad.api.cases import load_case
    from metalpad.api.thresholds import threshold as search

    with progress("searching") as report:
        result = search(load_case(case, settings), method=method, vary=vary, progress=report)
    if json:
        print_json(asdict(result))
        return
    if result.linear:
        both = zip(_onset(result), _onset(result.linear), strict=True)
        difference = "", f"{result.beta_c / result.linear.beta_c - 1:+.3%} from theory"
        first, *others = [(*simulated, theory) for simulated, (_, theory) in both]
        print_rows([("", "simulation", "linear theory"), first, difference, *others])
    else:
        print_rows([*_onset(result), *_boundary(result)])
    _print_notes(result.notes)


def _mode_table(result: "ModesResult") -> Rows:
    from validation.linear.closed_forms.perturbation import pair_name

    rate, turn, time = (" (1/s)", " (rad/s)", " (s)") if result.time_unit == "s" else ("", "", "")
    yield "", f"growth rate{rate}", f"frequency{turn}", f"period{time}", "error", "gravity modes"
    for rank, mode in enumerate(result.modes, start=1):
        yield (
            str(rank),
            f"{mode.growth_rate: .7g}",
            f"{mode.frequency:.8g}",
            f"{mode.period:.5g}" if mode.period else "overdamped",
            f"{mode.error:.0e}",
            pair_name(mode.dominant),
        )


def _onset(result: "ThresholdResult") -> Rows:
    from validation.linear.closed_forms.perturbation import pair_name

    is_physical = result.time_unit == "s"
    yield "critical β", f"{result.beta_c:.7g} ± {result.error:.1g}, at γ = {result.gamma:.6g}"
    yield "this case's β", f"{result.beta:.7g}: {'stable' if result.stable else 'unstable'}"
    yield "factor β_c/β", f"{result.factor:.6g}" if math.isfinite(result.factor) else "infinite"
    if result.critical_field:
        yield "critical field", _quantity(result.critical_field, "T")
    if result.critical_current:
        yield "critical current", _quantity(result.critical_current, "A")
    yield "gravity modes", pair_name(result.pair)
    yield "frequency", _quantity(result.frequency, "rad/s" if is_physical else "1")
    yield "period", _quantity(result.period or math.inf, result.time_unit)


def _boundary(result: "ThresholdResult") -> Rows:
    if not (result.searched and result.unit and result.value is not None):
        return
    yield ()
    yield f"this case's {result.key}", _quantity(result.value, result.unit)
    if result.critical_value is None:
        yield "searched", " to ".join(_quantity(end, result.unit) for end in result.searched)
        return
    other = "below" if result.stable_side == "above" else "above"
    sides = f"stable {result.stable_side}, unstable {other}"
    yield f"critical {result.key}", f"{_quantity(result.critical_value, result.unit)}: {sides}"


def _quantity(value: float, unit: str) -> str:
    """In the units that smelters quote."""
    factor, name = _SHOWN_IN.get(unit, (1, "" if unit == "1" else f" {unit}"))
    if unit == "m" and abs(value) < 1:
        factor, name = 100, " cm"
    return f"{value * factor:.6g}{name}"


def _print_notes(notes: list[str]) -> None:
    if notes:
        print("", *notes, sep="\n")
