"""`metalpad info`."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metalpad.cli.options import Json, Overwrite, Settings
from metalpad.cli.reporting import print_json, print_rows

if TYPE_CHECKING:
    from metalpad.api.overview import Info

Source = Annotated[
    str,
    typer.Argument(metavar="CASE|RUN", help="A case file, a bundled case's name, or a run file."),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw the magnetic field.")
]
Rows = Iterator[tuple[str, str]]
_MAPS = {
    "field": "Bz",
    "bx": "Bx",
    "by": "By",
    "floor": "the cathode's height",
    "lid": "the anodes' height",
    "take": "the cathode's current",
}


def info(
    source: Source,
    settings: Settings = None,
    plot: Plot = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Check a case or a run, and print its numbers."""
    from metalpad.api import overview

    result = overview.info(source, settings=settings, plot=plot, overwrite=overwrite)
    if json:
        print_json(asdict(result))
        return
    if result.title:
        print(result.title, end="\n\n")
    print_rows([*result.parts.items(), *_cell(result), *_run(result)])
    for name, summary in result.maps.items():
        from simulator.case.maps.summary import map_lines

        print(f"\nThe map of {_MAPS[name]}")
        lines = map_lines(summary, result.is_physical)
        print_rows((f"  {label.lower()}", text) for label, text in lines)
    if result.current_note:
        print(f"\n{result.current_note}")


def _cell(result: "Info") -> Rows:
    yield "aspect ratio α", f"{result.alpha:.6g} (α² = {result.alpha**2:.6g})"
    yield "Sele number β", f"{result.beta:.6g}{_field(result)}"
    yield "friction γ", f"{result.gamma:.6g}"
    yield "depth ratio δ", f"{result.depth_ratio:.6g}"
    yield "density ratio r", f"{result.density_ratio:.6g}"
    if result.is_physical:
        yield "length scale", f"{result.length_scale:.6g} m"
        yield "wave speed", f"{result.wave_speed:.6g} m/s"
        yield "time scale", _time(result, result.time_scale)
    period = _time(result, result.longest_period)
    yield "longest period", f"{period}, roughly" if result.parts else period
    if result.voltage is not None:
        yield "bath voltage", f"{result.voltage:.6g} V when flat"
    if result.voltage_drop and result.beta:
        share = result.voltage_drop / (1 + result.voltage_drop)
        yield (
            "left out",
            f"the metal's own voltage drop: about {share:.1%} of the drive",
        )


def _field(result: "Info") -> str:
    if result.field is None:
        return "" if result.uniform_field else ", times the shape in [field]"
    return f", for {'a uniform' if result.uniform_field else 'an rms'} {result.field * 1e3:.4g} mT"


def _run(result: "Info") -> Rows:
    yield "grid", f"{result.nx} × {result.ny}"
    yield "time.end", _time(result, result.end) if result.end else "not given; a run needs it"
    start = f", from {_time(result, result.frames_from)}" if result.frames_from else ""
    yield "frames every", _time(result, result.frame_interval) + start
    yield "frames hold", ", ".join(result.frame_fields)
    yield "series every", _time(result, result.series_interval)
    if result.status:
        yield "status", result.status
        if result.message:
            yield "", result.message
        reached = _time(result, result.end_time or 0)
        yield "reached", f"{reached}, in {result.steps:,} steps and {result.frames:,} frames"
    if result.shear_time is not None:
        yield "shear limit", f"passed at t = {_time(result, result.shear_time)}"
    if result.plot:
        yield "field drawn in", str(result.plot)


def _time(result: "Info", time: float) -> str:
    return f"{time:.6g}{' s' if result.is_physical else ''}"
