"""This module fills in the defaults that follow from other keys."""

import math
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

from simulator.case import limits
from simulator.case.scaling import cell_size, layer_depths, ramp_width, step_keys, time_scale
from simulator.case.schema import FOLLOWERS, Grid, Initial, Noise, Output, Table, Tables
from simulator.support.formatting import rounded, scientific

CELLS_PER_LENGTH_SCALE = 64
SERIES_INTERVAL = 0.05
"""The series' default interval, in time scales, gives 40 rows to the square cell's period."""
FRAMES_PER_PERIOD = 16
"""The wave across the shorter side, as fast as those that grow, gets at least this many frames."""
NARROWEST = 0.2
"""A cell narrower than this many length scales is a channel, whose waves run along it."""
CELLS_PER_EDGE = 4
CELLS_AT_STEPS, STRETCH = 80, 2.5
"""Under a lid with sharp steps each side has at least this many grid cells, stretched this much
at most. The long channels' edges make most of the error."""
NOISE = 1e-4
"""The default noise is this share of the thinnest layer's depth."""

T = TypeVar("T", bound=Table)


def with_defaults(tables: Tables, folder: Path) -> Tables:
    filled: dict[str, Table] = {
        "grid": default_grid(tables),
        "initial": _initial(tables, folder),
        "output": default_output(tables),
    }
    if numbers := tables.dimensionless:
        followers = {name: numbers.get(leader) for name, leader in FOLLOWERS.items()}
        filled["dimensionless"] = _filled(numbers, **followers)
        has_no_terms = tables.field.model_fields_set == {"follows_current"}
        if has_no_terms or "field" not in tables.model_fields_set:
            filled["field"] = _filled(tables.field, bz=1.0)
    return tables.model_copy(update=filled)


def default_grid(tables: Tables) -> Grid:
    """Choose a grid. If one of nx and ny is given, the other makes its grid cells near square."""
    length, width = cell_size(tables)
    aspect, grid = length / width, tables.grid
    if grid.nx or grid.ny:
        nx, ny = grid.ny * aspect, grid.nx / aspect
    else:
        # Multiples of four can be halved, to see the grid's error.
        nx, ny = (4 * max(2, round(CELLS_PER_LENGTH_SCALE * aspect**p / 4)) for p in (0.5, -0.5))
        if edge := ramp_width(tables):
            nx, ny = max(nx, cells_for_edges(length, edge)), max(ny, cells_for_edges(width, edge))
        elif step_keys(tables):
            nx, ny = (
                4 * math.ceil(CELLS_AT_STEPS * max(1, aspect**p / STRETCH) / 4) for p in (1, -1)
            )
    return _filled(grid, nx=_cell_count(nx), ny=_cell_count(ny))


def cells_for_edges(side: float, edge: float) -> int:
    return 4 * math.ceil(_digits(CELLS_PER_EDGE * side / edge / 4))


def default_output(tables: Tables) -> Output:
    """Choose round output intervals, of which the frames' is a multiple of the series'."""
    output, time = tables.output, time_scale(tables)
    short, long = sorted(cell_size(tables))
    period = 2 * max(math.sqrt(short / long), NARROWEST) * time
    usual_series = _round_down(2 * SERIES_INTERVAL * time) / 2
    usual_frame = min(_round_down(period / FRAMES_PER_PERIOD), 2 * usual_series)
    frame, series = output.frame_interval, output.series_interval
    if not frame:
        frame = (
            _digits(series * max(1, math.floor(usual_frame / series))) if series else usual_frame
        )
    if not series:
        series = float(Fraction(str(frame)) / math.ceil(_digits(frame / usual_series)))
    probes = tuple(
        probe if probe.name else probe.model_copy(update={"name": f"probe {number}"})
        for number, probe in enumerate(output.probes or (), start=1)
    )
    filled = {"frame_interval": frame, "series_interval": series, "probes": probes}
    return output.model_copy(update=filled)


def _initial(tables: Tables, folder: Path) -> Initial:
    initial = tables.initial
    noise = initial.noise if initial.model_fields_set else Noise.model_construct()
    if noise:
        noise = _filled(noise, amplitude=_digits(NOISE * min(layer_depths(tables))))
    run = initial.run and str((folder / initial.run).absolute())
    return initial.model_copy(update={"noise": noise, "run": run})


def _filled(table: T, **defaults: object) -> T:
    missing = {key: value for key, value in defaults.items() if key not in table.model_fields_set}
    return table.model_copy(update=missing)


def _cell_count(count: float) -> int:
    return min(max(1, round(count)), limits.CELLS_A_SIDE)


def _round_down(value: float) -> float:
    """Round a value down to 1, 2 or 5 times a power of ten."""
    mantissa, exponent = scientific(value, 10).split("e")
    return float(f"{max(n for n in (1, 2, 5) if n <= float(mantissa))}e{exponent}")


def _digits(value: float) -> float:
    """Remove the round-off that makes 3 × 0.1 more than 0.3."""
    return rounded(value, 15)
