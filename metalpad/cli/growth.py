"""`metalpad growth`."""

import dataclasses
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metalpad.cli.options import Json, Overwrite, RunArgument
from metalpad.cli.reporting import print_json, print_rows

if TYPE_CHECKING:
    from metalpad.api.growth import GrowthResult


def growth(
    run: RunArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Draw the fit and its window: PNG, PDF or SVG."),
    ] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Measure a run's growth rate, and compare it with linear theory."""
    from metalpad.api.growth import growth as measure

    result = measure(run, output=output, overwrite=overwrite)
    if json:
        print_json(dataclasses.asdict(result))
        return
    print_rows(_comparison(result))
    print()
    print_rows(_wave(result))


def _comparison(result: "GrowthResult") -> Iterator[tuple[str, ...]]:
    # Two digits of the uncertainty are worth showing.
    places = min(12, max(0, 1 - math.floor(math.log10(result.uncertainty))))
    linear = result.linear
    yield ("", "measured", "linear theory", "difference") if linear else ("", "measured")
    for name, unit in (("growth_rate", " (1/s)"), ("frequency", " (rad/s)")):
        value = getattr(result, name)
        row = (
            name.replace("_", " ") + (unit if result.time_unit == "s" else ""),
            f"{value: .{places}f} ± {result.uncertainty:.{places}f}",
        )
        if linear is None:
            yield row
            continue
        theory = getattr(linear, name)
        share = f" ({value / theory - 1:+.3%})" if abs(theory) > 5 * abs(value - theory) else ""
        yield *row, f"{theory: .{places}f}", f"{value - theory:+.1e}{share}"
    yield "modes", *(_modes(wave.dominant) for wave in (result, linear) if wave)


def _wave(result: "GrowthResult") -> Iterator[tuple[str, str]]:
    seconds, metres = (" s", " m") if result.time_unit == "s" else ("", "")
    start, end = result.window
    yield "linear window", f"t = {start:.4g} to {end:.4g}{seconds}"
    standing = result.rotation == "none"
    yield "rotation", "none: a standing wave" if standing else f"{result.rotation}, seen from above"
    if saturation := result.saturation:
        amplitude = (
            f"{saturation.amplitude:.4g}{metres} in mode {_modes([saturation.mode]).strip()}"
        )
        yield "saturation", f"amplitude {amplitude}, period {saturation.period:.4g}{seconds}"
    else:
        yield "saturation", f"not reached ({result.status.replace('_', ' ')})"
    if result.figure:
        yield "figure", str(result.figure)


def _modes(modes: list[tuple[int, int]]) -> str:
    from validation.linear.closed_forms.perturbation import pair_name

    return f" {pair_name(modes)}"
