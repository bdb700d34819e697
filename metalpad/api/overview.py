"""Work out the numbers of a case, or of a run and its case."""

import os
from pathlib import Path
from typing import Any

from metalpad.api.cases import CaseLike, load_case
from metalpad.api.info_result import Info
from simulator.case import Case, Settings, description
from simulator.case.left_out import voltage_drop
from simulator.case.map_keys import corner_radius
from simulator.support.errors import InputError
from simulator.support.outputs import FIGURE_SUFFIXES, StrPath, check_output

RUN_SUFFIXES = (".h5", ".hdf5", ".nc")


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
        from simulator.render.field import draw_field

        draw_field(case, picture)
    return Info(**_numbers(case), plot=picture, **outcome)


def _is_run(path: StrPath) -> bool:
    name = os.fspath(path).lower()
    if name.endswith(".toml") or not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return name.endswith(RUN_SUFFIXES)
    from simulator.storage import is_run_file

    return name.endswith(RUN_SUFFIXES) or is_run_file(path)


def _read_run(path: StrPath) -> tuple[Case, dict]:
    from simulator.storage import open_run

    with open_run(path) as run:
        outcome = run.outcome
        killed = "Its process is gone. Repeat the `run` command with --resume to go on."
        return run.case, {
            "status": outcome.status,
            "end_time": outcome.end_time,
            "steps": outcome.steps,
            "frames": len(run.time),
            "message": killed if run.abandoned else outcome.message,
            "shear_time": outcome.shear_time,
        }


def _numbers(case: Case) -> dict:
    model, scales = case.model, case.scales
    return {
        "title": case.title,
        "is_physical": case.is_physical,
        "alpha": model.aspect_ratio,
        "beta": model.beta,
        "gamma": model.gamma,
        "depth_ratio": model.depth_ratio,
        "density_ratio": model.density_ratio,
        "length_scale": scales.length,
        "wave_speed": scales.speed,
        "time_scale": scales.time,
        "longest_period": description.longest_period(model) * scales.time,
        "field": scales.field if case.is_physical else None,
        "uniform_field": model.field is None,
        "voltage": description.flat_voltage(case),
        "current_note": case.current_note,
        "nx": case.grid.nx,
        "ny": case.grid.ny,
        "end": case.time.end,
        "frame_interval": case.output.frame_interval,
        "series_interval": case.output.series_interval,
        "warnings": case.warnings(),
        "parts": dict(description.parts(case)),
        "maps": _maps(case),
        "voltage_drop": voltage_drop(case),
        "frames_from": case.output.frames_from,
        "frame_fields": case.frame_fields,
    }


def _maps(case: Case) -> dict[str, dict[str, Any]]:
    if not case.maps:
        return {}
    from simulator.case.maps.summary import map_summary

    radius = corner_radius(case)
    return {name: map_summary(samples, case.size, radius) for name, samples in case.maps.items()}
