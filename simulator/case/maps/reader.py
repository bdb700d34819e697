"""This module turns a map's file or arrays into samples, measured from the cell's corner."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from simulator.case import limits
from simulator.case.maps import coverage
from simulator.case.maps.headings import choose_columns
from simulator.case.maps.layouts import find_table, workbook
from simulator.case.maps.origin import ORIGINS, find_origin
from simulator.case.maps.points import Points, at_one_height, distinct, merged
from simulator.case.maps.request import MapError, MapRequest
from simulator.case.maps.rows import Rows
from simulator.case.maps.table import Table, check_count
from simulator.case.maps.units import column_unit
from simulator.cell.field_map import FieldMap, Reading
from simulator.reading.quoting import quoted
from simulator.reading.text import read_text
from simulator.support.arrays import Array
from simulator.support.errors import InputError
from simulator.support.formatting import as_given
from simulator.support.garbage import without_collecting


def read_map(path: Path, request: MapRequest, name: str = "") -> FieldMap:
    """Read a map's file, which messages call `name`."""
    name = name or str(path)
    with blaming(name), without_collecting():
        table = _table(path, request)
        rows = Rows(table, choose_columns(table.headings, request, table.header_line), request)
        points = rows.points()
        for other in table.headings:
            if other.name == request.quantity and other.qualifier and not request.column:
                remedy = f"To use that, write {request.remedy('column', other.text)}."
                points = points.with_warning(f"has {quoted(other.text)} too. {remedy}")
        columns = {name: table.headings[index].text for name, index in rows.indices.items()}
        reading = Reading(name, table.layout, columns, rows.units)
        return _placed(points, request, reading, None if table.has_gaps else rows.gaps)


def map_from_arrays(
    x: ArrayLike | None, y: ArrayLike | None, values: ArrayLike, request: MapRequest
) -> FieldMap:
    """Make a map of points, or of values over (y, x), which without x and y span the cell."""
    with blaming("the array"):
        try:
            grid = np.ma.filled(np.ma.asarray(values).astype(float, casting="same_kind"), np.nan)
            axes = [np.asarray(each, dtype=float) for each in (x, y) if each is not None]
        except (TypeError, ValueError):
            raise MapError("must hold real numbers.") from None
        if not axes and grid.ndim == 2:
            axes = [
                np.linspace(0, *each) for each in zip(request.size, grid.shape[::-1], strict=True)
            ]
            request = replace(request, origin="corner", length_unit=None)
        if [each.shape for each in axes] == [grid.shape[1:], grid.shape[:1]] and grid.ndim == 2:
            axes = list(np.meshgrid(*axes))
        if [each.shape for each in axes] != [grid.shape] * 2:
            shapes = "".join(f", {n} {each.shape}" for n, each in zip("xy", axes, strict=False))
            raise MapError(
                f"has the shape {grid.shape}{shapes}. "
                "Give values over (y, x), or one for each point."
            )
        check_count(grid.size)
        if not np.all(np.abs(axes) <= limits.LARGEST) or np.any(np.abs(grid) > limits.LARGEST):
            raise MapError(f"must hold finite numbers below {as_given(limits.LARGEST)}.")
        columns, units = [], {}
        for name, column in zip(("x", "y", request.quantity), (*axes, grid), strict=True):
            stated = request.unit if name == request.quantity else request.length_unit
            units[name], factor = column_unit(name, "", request) if stated else ("", 1)
            columns.append(column.ravel() * float(factor))
        points = Points(columns[0], columns[1], columns[2], None, np.arange(1, grid.size + 1))
        return _placed(points, request, Reading("", "array", {}, units), None)


def _table(path: Path, request: MapRequest) -> Table:
    if workbook.is_workbook(path):
        return workbook.read(path, request)
    return find_table(read_sheets(path, "a map", limits.MAP_BYTES)[""], request)


def read_sheets(path: Path, expected: str, most_bytes: int) -> dict[str, str]:
    """Return the text of a workbook's sheets by their names, or that of a text file by none."""
    if workbook.is_workbook(path):
        return workbook.read_sheets(path, None)
    if path.suffix.lower() in (".xls", ".ods", ".xlsb", ".numbers") and _is_binary(path):
        raise MapError("is a kind of spreadsheet that cannot be read. Save it as .xlsx or CSV.")
    return {"": read_text(path, expected, most_bytes)}


def _is_binary(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(2) in (b"PK", b"\xd0\xcf")
    return False


def _placed(
    points: Points, request: MapRequest, reading: Reading, gaps: dict[int, str] | None
) -> FieldMap:
    """Place points in the cell. `gaps` has each empty line's error, unless those are allowed."""
    size = request.size
    if np.isfinite(points.values).sum() >= 4:
        points = at_one_height(replace(points, x=merged(points.x), y=merged(points.y)), request)
    known = np.isfinite(points.values)
    if known.sum() < 4:
        raise MapError(f"has {known.sum()} points with a value. A map needs at least 4.")
    origin = find_origin(points.x[known], points.y[known], request)
    x, y = (
        axes + zero * side
        for axes, zero, side in zip((points.x, points.y), ORIGINS[origin], size, strict=True)
    )
    points = _with_placement_warnings(replace(points, x=x, y=y), request, origin)
    holes = ~known & (coverage.beyond_wall(x, y, size, request.radius) <= coverage.ON_THE_WALL)
    if holes.any():
        if gaps:
            raise MapError(gaps[points.lines[holes][0]], int(points.lines[holes][0]))
        where = f", on {points.lines_of(holes)}" if reading.file else ""
        points = points.with_warning(
            f"has no value at {holes.sum():,} of its points in the cell{where}. "
            "Their neighbours fill in."
        )
    points = points.without(~known, "with no value")
    points = distinct(points, request.quantity, gaps is None)
    points = coverage.in_the_cell(points, request)
    reading = replace(
        reading,
        origin=origin,
        is_origin_stated=bool(request.origin),
        height=None if points.z is None else float(np.median(points.z)),
        skipped=points.skipped,
        warnings=points.warnings,
    )
    values = _one_way(points) if request.quantity == "current" else points.values
    return FieldMap(points.x, points.y, values, request.quantity, reading)


def _with_placement_warnings(points: Points, request: MapRequest, origin: str) -> Points:
    size = request.size
    x, y = points.x / size[0], points.y / size[1]
    if min(*coverage.margins(x), *coverage.margins(y)) < -coverage.QUIET_OVERHANG:
        points = points.with_warning(
            f"spans {as_given(np.ptp(points.x).item())} × "
            f"{as_given(np.ptp(points.y).item())}{request.metres}, and the cell "
            f"{as_given(size[0])} × {as_given(size[1])}{request.metres}. Only the part inside the "
            f"cell is used. Are its units right, and is its origin the {origin}?"
        )
    if origin in ("end", "side") and not request.origin:
        points = points.with_warning(
            f"is taken to start at the middle of the cell's {origin} wall. If it does, write "
            f"{request.remedy('origin', origin)}. Half of a symmetric model will not do."
        )
    return points


def _one_way(points: Points) -> Array:
    """Return the magnitude of a current, which models give as negative if it runs downward."""
    values = points.values if points.values.sum() > 0 else -points.values
    if not values.any():
        raise MapError("has no current anywhere.")
    if values.min() < 0:
        line = int(points.lines[values.argmin()])
        raise MapError("has a current of the other sign than the rest.", line)
    return np.abs(values)


@contextlib.contextmanager
def blaming(name: str) -> Iterator[None]:
    try:
        yield
    except MapError as error:
        place = f"{name}, line {error.line}:" if error.line else name
        raise InputError(f"{place} {error}") from None
