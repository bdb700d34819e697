"""This module turns a case file's entries into checked tables, and records errors by key.

A check of several keys runs if those keys were read, so that one message lists every error.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from simulator.case import combinations, electrode_checks, limits
from simulator.case.defaults import default_grid, default_output
from simulator.case.errors import Errors, Found
from simulator.case.initial_shapes import SEARCH, height_bound, interface_shape
from simulator.case.keys import dotted, find_node
from simulator.case.scaling import cell_outline, cell_size, layer_depths, ramp_width
from simulator.case.schema import PHYSICAL_TABLES, Tables
from simulator.case.values import described
from simulator.cell.terms import declared_terms
from simulator.reading.quoting import quoted
from simulator.support.formatting import as_given, number

ASPECT = ("dimensionless.aspect_ratio", "dimensionless.aspect_ratio_squared")
SIZE = ("cell.length", "cell.width", "cell.diameter", *ASPECT, "dimensionless.rounding")
OUTLINE = (*SIZE, "cell.corner_radius")
DEPTHS = ("metal.depth", "bath.depth", "top_metal.depth", "dimensionless.depth_ratio")
DENSITIES = ("metal.density", "bath.density", "top_metal.density", "dimensionless.density_ratio")
TERMS = ("field", "anodes", "cathode", "physics")
GRID = (*SIZE, "grid", "anodes", "cathode")


def validated(entries: dict[str, Any], errors: Errors) -> Tables:
    """Return the checked tables, in which each value that has an error is None."""
    is_physical = "dimensionless" not in entries
    physical_tables = [name for name in PHYSICAL_TABLES if name in entries]
    kinds = "a case has either [cell], [metal] and [bath], or [dimensionless]"
    if is_physical:
        for name in PHYSICAL_TABLES:
            if name not in entries:
                errors.add(name, f"is missing: {kinds}.")
    else:
        for name in physical_tables + ["top_metal"] * ("top_metal" in entries):
            errors.add(name, f"cannot stand beside [dimensionless]: {kinds}.")
    context = {"physical": is_physical or len(physical_tables) == len(PHYSICAL_TABLES)}
    try:
        tables = Tables.model_validate(entries, context=context)
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            errors.add(dotted(detail["loc"]), _message(detail))
        tables = Tables.model_validate(entries, context=context | {"salvage": True})
    if isinstance(cell := entries.get("cell"), dict):
        _one_size(cell, errors)
    _check_together(tables, errors)
    return tables


def _one_size(cell: dict[str, Any], errors: Errors) -> None:
    if "diameter" not in cell:
        for name in ("length", "width"):
            if cell.get(name) is None:
                errors.add(f"cell.{name}", "is missing. Give length and width, or diameter.")
    elif others := [name for name in ("length", "width", "corner_radius") if name in cell]:
        errors.add("cell.diameter", f"makes a disc, so leave out cell.{' and cell.'.join(others)}.")


def _message(detail: ErrorDetails) -> str:
    if detail["type"] == "value_error":
        return str(detail["ctx"]["error"])
    if detail["type"] == "missing":
        return "is missing."
    node = find_node(detail["loc"])
    wanted = f"a table of {', '.join(node)}" if isinstance(node, dict) else "a list in [brackets]"
    return f"must be {wanted}, not {described(detail['input'])}."


def _check_together(tables: Tables, errors: Errors) -> None:
    checks: list[tuple[Callable[[Tables], Found], tuple[str, ...]]] = [
        (_aspect_ratio, SIZE),
        (_corners, OUTLINE),
        (_densities, DENSITIES),
        (_current, ("current", "cell.current")),
        (combinations.physical_only, ("dimensionless", "field", "anodes", "physics")),
        (combinations.battery, ("top_metal", "field", "anodes", "cathode", "bath.level")),
        (combinations.no_battery, ("top_metal", "initial", "output.fields")),
        *((partial(combinations.of_term, term), TERMS) for term in declared_terms()),
        (combinations.needs, ("anodes", "cathode", "bath.conductivity")),
        (electrode_checks.level, ("bath.depth", "bath.level", "anodes")),
        (electrode_checks.widths, (*SIZE, "anodes", "cathode")),
        (electrode_checks.changes, ("anodes",)),
        (_grid, GRID),
        (_wave_height, (*DEPTHS, "initial", "solver.contact")),
        (_modes, (*GRID, "initial.modes")),
        (_probes, (*OUTLINE, "output.probes")),
        (_first_frame, ("time", "output.frames_from")),
        (_output_size, (*OUTLINE, *DEPTHS, *DENSITIES, "time", "output")),
    ]
    for check, needs in checks:
        if errors.none_at(*needs):
            for key, message in check(tables):
                errors.add(key, message)


def _aspect_ratio(tables: Tables) -> Found:
    key = "cell.length"
    if numbers := tables.dimensionless:
        key = "dimensionless.aspect_ratio" + ("_squared" if numbers.aspect_ratio_squared else "")
        if numbers.aspect_ratio and numbers.aspect_ratio_squared:
            yield key, "give this or dimensionless.aspect_ratio, not both."
        if not (numbers.aspect_ratio or numbers.aspect_ratio_squared):
            yield key, "is missing. Give it or aspect_ratio_squared; a square cell has 1."
    length, width = cell_size(tables)
    ratio, limit = max(length / width, width / length), limits.ASPECT_RATIO
    if ratio > limit * (1 + 1e-9):
        yield key, f"one side is {number(ratio)} times the other. The limit is {limit}."


def _corners(tables: Tables) -> Found:
    most = min(cell_size(tables)) / 2
    if tables.cell and (radius := tables.cell.corner_radius) > most * (1 + 1e-9):
        limit = f"half the shorter side, {as_given(most)} m"
        yield "cell.corner_radius", f"can be {limit}, at most, not {as_given(radius)} m."


def _densities(tables: Tables) -> Found:
    rule = "the bath must be lighter than the metal that it floats on"
    if tables.metal and tables.bath and tables.bath.density >= tables.metal.density:
        bath, metal = as_given(tables.bath.density), as_given(tables.metal.density)
        yield "bath.density", f"{rule}, but it has {bath} kg/m³ and metal.density is {metal}."
    if tables.top_metal and tables.bath and tables.top_metal.density >= tables.bath.density:
        top, bath = as_given(tables.top_metal.density), as_given(tables.bath.density)
        values = f"it has {top} kg/m³ and bath.density is {bath}"
        yield "top_metal.density", f"the top metal must be lighter than the bath, but {values}."
    if tables.dimensionless and tables.dimensionless.density_ratio >= 1:
        yield "dimensionless.density_ratio", f"must be below 1: {rule}."


def _current(tables: Tables) -> Found:
    current = tables.current
    if current is None:
        return
    if len(current.times) != len(current.values):
        counts = f"it has {len(current.values)}, and current.times has {len(current.times)}"
        yield "current.values", f"needs one value for each time: {counts}."
    for index, (before, time) in enumerate(itertools.pairwise(current.times), start=1):
        if time <= before:
            earlier = as_given(before)
            yield f"current.times[{index}]", f"must be later than the time before it, {earlier}."
    if current.amplitude and not current.period:
        yield "current.period", "is missing. A sinusoid needs an amplitude and a period."
    if current.period and "amplitude" not in current.model_fields_set:
        yield "current.amplitude", "is missing. A sinusoid needs an amplitude and a period."
    mean = tables.cell.current if tables.cell else 1.0
    if mean < limits.SMALLEST and (current.times or current.amplitude):
        yield "cell.current", "must be above 0 when the current changes: β is formed with it."
    elif abs(current.amplitude) > (least := min(current.values, default=mean)):
        most = as_given(least)
        yield "current.amplitude", f"would reverse the current. It can be {most} at most."


def _grid(tables: Tables) -> Found:
    grid = default_grid(tables)
    if grid.nx * grid.ny > limits.CELLS:
        size = f"grid.nx × grid.ny is {grid.nx} × {grid.ny}"
        is_for_edges = ramp_width(tables) and not (tables.grid.nx or tables.grid.ny)
        remedy = " The default grid follows anodes.edge: widen that." if is_for_edges else ""
        yield "grid", f"{size}. The limit is {limits.CELLS:,} grid cells.{remedy}"


def _wave_height(tables: Tables) -> Found:
    initial, depths = tables.initial, layer_depths(tables)
    room = 1 - tables.solver.contact
    if height_bound(initial) < room * min(depths):
        return
    keys = [f"modes[{index}]" for index in range(len(initial.modes))]
    keys += [name for name in ("noise", "step", "tilt", "eigenmode") if getattr(initial, name)]
    key = f"initial.{keys[0]}.amplitude" if len(keys) == 1 else "initial"
    unit = " m" if tables.cell else ""
    lower, upper = (interface_shape(initial, SEARCH, SEARCH, k) for k in range(2))
    eigenmode = abs(initial.eigenmode.amplitude) if initial.eigenmode else 0.0
    thinning = [("bath", 1, lower - upper), ("metal", 0, -lower), ("top metal", 2, upper)]
    for name, layer, loss in thinning[: len(depths)]:
        reach, depth = loss.max() + eigenmode, depths[layer]
        if reach >= room * depth:
            sizes = f"{number(reach)}{unit} into the {name}, which is {number(depth)}{unit} deep"
            remedy = f"Lower the amplitude, to reach less than {number(room * depth)}{unit}."
            yield key, f"the wave is too tall for its layer: it reaches {sizes}. {remedy}"


def _modes(tables: Tables) -> Found:
    grid = default_grid(tables)
    for index, mode in enumerate(tables.initial.modes):
        key = f"initial.modes[{index}]"
        if mode.m == mode.n == 0:
            yield key, "m = n = 0 is no wave. To move the whole interface, change the depths."
        elif mode.m >= grid.nx or mode.n >= grid.ny:
            misfit = f"({mode.m}, {mode.n}) does not fit on {grid.nx} × {grid.ny} grid cells"
            yield key, f"{misfit}. Keep m below grid.nx and n below grid.ny."


def _probes(tables: Tables) -> Found:
    unit = " m" if tables.cell else ""
    names, outline = set(), cell_outline(tables)
    for index, probe in enumerate(tables.output.probes):
        key, name = f"output.probes[{index}]", probe.name or f"probe {index + 1}"
        for axis, position, size in zip("xy", (probe.x, probe.y), cell_size(tables), strict=True):
            if not 0 <= position <= size * (1 + 1e-9):
                span = f"{axis} runs from 0 in a corner to {as_given(size)}{unit}"
                yield f"{key}.{axis}", f"{as_given(position)}{unit} is outside the cell: {span}."
        x, y = np.divide((probe.x, probe.y), cell_size(tables)) * outline.size
        is_in_box = max(x / outline.length, y / outline.width) <= 1 and min(x, y) >= 0
        if is_in_box and outline.distance(x, y) > 1e-4:
            yield key, "is outside the round wall. x and y run from a corner of the box around it."
        if name in names:
            yield f"{key}.name", f"another probe is named {quoted(name)} too."
        names.add(name)


def _first_frame(tables: Tables) -> Found:
    start, end = tables.output.frames_from, tables.time.end
    if end and start > end:
        times = f"{as_given(start)}, after time.end, {as_given(end)}"
        yield "output.frames_from", f"is {times}. Lower it."


def _output_size(tables: Tables) -> Found:
    end, output = tables.time.end or 0, default_output(tables)
    for key, interval, rows, limit in (
        ("output.frame_interval", output.frame_interval, "frames", limits.FRAMES),
        ("output.series_interval", output.series_interval, "rows", limits.SERIES_ROWS),
    ):
        if end / interval > limit:
            count = f"{as_given(interval)} gives {number(end / interval, 3)} {rows} up to time.end"
            yield key, f"{count}. The limit is {limit:,}: raise the interval, or lower time.end."
