"""Work out the numbers of a case, or of a run and its case."""

import os
from dataclasses import dataclass
from dataclasses import field as declared
from pathlib import Path
from typing import Any

from metalpad.api.cases import CaseLike, load_case
from metalpad.api.result import Parts, Result, Rows, Table
from simulator.case import Case, Settings, description
from simulator.case.left_out import voltage_drop
from simulator.case.map_keys import corner_radius
from simulator.support.errors import InputError
from simulator.support.formatting import as_given, percent, quoted, with_unit
from simulator.support.outputs import FIGURE_SUFFIXES, StrPath, check_output

RUN_SUFFIXES = (".h5", ".hdf5", ".nc")

_REMARKS = {"vertical field", "friction"}
"""These parts of a description leave the gravity waves as they are."""
_MAPS = {
    "field": "Bz",
    "bx": "Bx",
    "by": "By",
    "floor": "the cathode's height",
    "lid": "the anodes' height",
    "take": "the cathode's current",
}


@dataclass(frozen=True)
class Info(Result):
    """The numbers of a case are in SI if `is_physical`, and otherwise dimensionless."""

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
    """The longest gravity wave's period is exact in a flat box or disc, and otherwise rough."""
    field: float | None
    """β is formed with this field: a uniform one's value, or the rms. It is physical only."""
    uniform_field: bool
    voltage: float | None
    """This voltage lies across a flat bath and the anodes, if the bath's conductivity is given."""
    current_note: str | None
    nx: int
    ny: int
    end: float | None
    frame_interval: float
    series_interval: float
    warnings: list[str] = declared()
    plot: Path | None = declared()  # type: ignore[assignment]
    """The field was drawn in this file. The released name hides the method of other results."""
    status: str | None = None
    """The status and the other figures of a run are None for a case."""
    end_time: float | None = None
    steps: int | None = None
    frames: int | None = None
    message: str | None = None
    shear_time: float | None = None
    parts: dict[str, str] = declared(default_factory=dict)
    """The parts describe the outline, the electrodes, and all else that the plain box lacks."""
    maps: dict[str, dict[str, Any]] = declared(default_factory=dict)
    """Each map has a summary of what was read from it."""
    voltage_drop: float | None = None
    """The metal's own voltage drop would cost about this share of the drive, σ₋/(σhh₋k²)."""
    frames_from: float = 0.0
    frame_fields: tuple[str, ...] = ()

    def _parts(self) -> Parts:
        yield self.title
        yield Table([*self.parts.items(), *_cell(self), *_run(self)])
        for name, summary in self.maps.items():
            from simulator.case.maps.summary import map_lines

            rows = [(f"  {key.lower()}", x) for key, x in map_lines(summary, self.is_physical)]
            yield Table([(f"The map of {_MAPS[name]}",), *rows])
        yield self.current_note or ""


def _cell(result: Info) -> Rows:
    yield "aspect ratio α", f"{as_given(result.alpha)} (α² = {as_given(result.alpha**2)})"
    yield "Sele number β", f"{as_given(result.beta)}{_field(result)}"
    yield "friction γ", as_given(result.gamma)
    yield "depth ratio δ", as_given(result.depth_ratio)
    yield "density ratio r", as_given(result.density_ratio)
    if result.is_physical:
        yield "length scale", f"{as_given(result.length_scale)} m"
        yield "wave speed", f"{as_given(result.wave_speed)} m/s"
        yield "time scale", _time(result, result.time_scale)
    period = _time(result, result.longest_period)
    period += ", roughly" * bool(result.parts.keys() - _REMARKS)
    period += ", before the horizontal field shortens it" * ("horizontal field" in result.parts)
    yield "longest period", period
    if result.voltage is not None:
        yield "bath voltage", f"{as_given(result.voltage)} V when flat"
    if result.voltage_drop and result.beta:
        share = result.voltage_drop / (1 + result.voltage_drop)
        yield "left out", f"the metal's own voltage drop: about {percent(share, 1)} of the drive"


def _field(result: Info) -> str:
    if result.field is None:
        return "" if result.uniform_field else ", times the shape in [field]"
    return f", for {'a uniform' if result.uniform_field else 'an rms'} {quoted(result.field, 'T')}"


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
        yield "hyperbolicity", f"lost at t = {_time(result, result.shear_time)} (the shear limit)"
    if result.plot:
        yield "field drawn in", str(result.plot)


def _time(result: Info, time: float) -> str:
    return with_unit(time, "s" if result.is_physical else "1", 6)


def info(
    source: CaseLike,
    *,
    settings: Settings = (),
    plot: StrPath | None = None,
    overwrite: bool = False,
) -> Info:
    """Check a case or a run file and give its numbers. `plot` names a picture of its field."""
    picture = None if plot is None else check_output(plot, overwrite, FIGURE_SUFFIXES)
    outcome: dict[str, Any] = {}
    if not (isinstance(source, str | os.PathLike) and _is_run(source)):
        case = load_case(source, settings)
    elif settings:
        raise InputError(f"{Path(source)} is a run, whose case is fixed. Use --set with a case.")
    else:
        case, outcome = _read_run(source)
    if picture:
        from simulator.render.charts import draw_field

        draw_field(case, picture)
    model, scales = case.model, case.scales
    return Info(
        title=case.title,
        is_physical=case.is_physical,
        alpha=model.aspect_ratio,
        beta=model.beta,
        gamma=model.gamma,
        depth_ratio=model.depth_ratio,
        density_ratio=model.density_ratio,
        length_scale=scales.length,
        wave_speed=scales.speed,
        time_scale=scales.time,
        longest_period=description.longest_period(model) * scales.time,
        field=scales.field if case.is_physical else None,
        uniform_field=model.field is None,
        voltage=description.flat_voltage(case),
        current_note=case.current_note,
        nx=case.grid.nx,
        ny=case.grid.ny,
        end=case.time.end,
        frame_interval=case.output.frame_interval,
        series_interval=case.output.series_interval,
        warnings=[*outcome.pop("warnings", ()), *case.warnings()],
        parts=dict(description.parts(case)),
        maps=_maps(case),
        voltage_drop=voltage_drop(case),
        frames_from=case.output.frames_from,
        frame_fields=case.frame_fields,
        plot=picture,
        **outcome,
    )


def _is_run(path: StrPath) -> bool:
    name = os.fspath(path).lower()
    if name.endswith(".toml") or not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return name.endswith(RUN_SUFFIXES)
    from simulator.storage import is_run_file

    return name.endswith(RUN_SUFFIXES) or is_run_file(path)


def _read_run(path: StrPath) -> tuple[Case, dict]:
    from simulator.run.continuation import earlier_equations
    from simulator.storage import open_run

    with open_run(path) as run:
        outcome = run.outcome
        killed = "Its process is gone. Repeat the `run` command with --resume to go on."
        return run.case, {
            "warnings": filter(None, [earlier_equations(run)]),
            "status": outcome.status,
            "end_time": outcome.end_time,
            "steps": outcome.steps,
            "frames": len(run.time),
            "message": killed if run.abandoned else outcome.message,
            "shear_time": outcome.shear_time,
        }


def _maps(case: Case) -> dict[str, dict[str, Any]]:
    if not case.maps:
        return {}
    from simulator.case.maps.summary import map_summary

    radius = corner_radius(case)
    return {name: map_summary(samples, case.size, radius) for name, samples in case.maps.items()}
