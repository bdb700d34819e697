"""What `info` answers with, and how it reads."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simulator.support.notebook import html_table

Rows = Iterator[tuple[str, str]]
_MAPS = {
    "field": "Bz",
    "bx": "Bx",
    "by": "By",
    "floor": "the cathode's height",
    "lid": "the anodes' height",
    "take": "the cathode's current",
}


@dataclass(frozen=True)
class Info:
    """Values are in the case's units: SI if `is_physical`, and otherwise dimensionless."""

    title: str
    is_physical: bool
    alpha: float
    beta: float
    gamma: float
    depth_ratio: float
    density_ratio: float
    length_scale: float
    wave_speed: float
    time_scale: float
    longest_period: float
    """Of the longest gravity wave: exact in a flat box or disc, and otherwise a rough one."""
    field: float | None
    """The field that β is formed with: a uniform one's value, or else the rms. Physical only."""
    uniform_field: bool
    voltage: float | None
    """Across bath and anodes with a flat interface, if the bath's conductivity is given."""
    current_note: str | None
    nx: int
    ny: int
    end: float | None
    frame_interval: float
    series_interval: float
    warnings: list[str]
    plot: Path | None
    status: str | None = None
    """This and the rest describe a run, and are None for a case."""
    end_time: float | None = None
    steps: int | None = None
    frames: int | None = None
    message: str | None = None
    shear_time: float | None = None
    parts: dict[str, str] = dataclasses.field(default_factory=dict)
    """In words: the outline, the electrodes, and all else that the plain box does not have."""
    maps: dict[str, dict[str, Any]] = dataclasses.field(default_factory=dict)
    """What was read from each map."""
    voltage_drop: float | None = None
    """σ₋/(σhh₋k²): about the share of the drive that the metal's own voltage drop would cost."""
    frames_from: float = 0.0
    frame_fields: tuple[str, ...] = ()

    def rows(self) -> list[tuple[str, str]]:
        """The numbers as people read them."""
        return [*self.parts.items(), *_cell(self), *_run(self)]

    def map_rows(self) -> Iterator[tuple[str, list[tuple[str, str]]]]:
        """Each map's heading, and what was read from it."""
        for name, summary in self.maps.items():
            from simulator.case.maps.summary import map_lines

            lines = map_lines(summary, self.is_physical)
            yield f"The map of {_MAPS[name]}", [(label.lower(), text) for label, text in lines]

    def _repr_html_(self) -> str:
        notes = filter(None, [self.current_note, *self.warnings])
        maps = (html_table(rows, title=heading) for heading, rows in self.map_rows())
        return html_table(self.rows(), title=self.title, notes=notes) + "".join(maps)


def _cell(result: Info) -> Rows:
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
        yield "left out", f"the metal's own voltage drop: about {share:.1%} of the drive"


def _field(result: Info) -> str:
    if result.field is None:
        return "" if result.uniform_field else ", times the shape in [field]"
    return f", for {'a uniform' if result.uniform_field else 'an rms'} {result.field * 1e3:.4g} mT"


def _run(result: Info) -> Rows:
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


def _time(result: Info, time: float) -> str:
    return f"{time:.6g}{' s' if result.is_physical else ''}"
