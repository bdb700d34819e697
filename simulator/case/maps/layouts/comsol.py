"""This module reads COMSOL's spreadsheet, sectionwise and grid exports, below their % lines."""

import itertools
import math
import re
from dataclasses import replace

from simulator.case.maps.headings import Heading, read_heading
from simulator.case.maps.layouts import plain
from simulator.case.maps.request import MapError, MapRequest
from simulator.case.maps.table import LINES_ABOVE_HEADER, Table, body, check_count, delimiter_of

_SIGN = re.compile(r'"?% ?(Model[:,;\t]|Length unit|Version\W+COMSOL|(Grid|Coordinates)\W*$)')
_LENGTH_UNIT = re.compile(r'% ?Length unit[:,;\s"]+([^\s,;"]+)')
_SECTION = re.compile(r"% ?(Grid|Coordinates|Elements(?= \(|\W*$)|Data)\b(.*)")
# A cut plane's own coordinates, and a mirrored or repeated data set's.
_DATA_SET = re.compile(r"(?:cpl|mir|arr|sec)\d+([xyz])")


def read(lines: list[str], request: MapRequest) -> Table | None:
    top = lines[:LINES_ABOVE_HEADER]
    if not any(map(_SIGN.match, top)):
        return None
    unit = next((found[1] for line in top if (found := _LENGTH_UNIT.search(line))), "")

    def naming(cell: str) -> Heading:
        heading = read_heading(cell)
        if own := _DATA_SET.fullmatch(heading.text):
            heading = Heading(heading.text, own[1])
        is_place = heading.name in ("x", "y", "z")
        return heading._replace(unit=heading.unit or unit) if is_place else heading

    if any(re.fullmatch(r"% ?(Grid|Coordinates)\W*", line) for line in top):
        return _from_sections(lines, unit)
    table = plain.read(lines, request, naming)
    return table and replace(table, layout="COMSOL spreadsheet", has_gaps=True)


def _from_sections(lines: list[str], unit: str) -> Table:
    marks = [(k, found) for k, line in enumerate(lines) if (found := _SECTION.match(line))]
    ends = [k for k, _ in marks[1:]] + [len(lines)]
    places: list[list[str]] = []
    headings, columns, numbers, layout = [], [], [], "sectionwise"
    for (start, mark), end in zip(marks, ends, strict=True):
        if mark[1] == "Elements":
            continue
        name = mark[2].strip(" ,;\t").removeprefix("(").removesuffix(")")
        if start + 1 < end and lines[start + 1].startswith("%"):
            start += 1
            name = name or lines[start].strip('% ,;"')
        delimiter = delimiter_of(lines[start + 1]) if start + 1 < end else " "
        rows, at = body(lines[:end], start + 1, delimiter)
        rows = [[cell for cell in row if cell.strip()] for row in rows]
        if mark[1] == "Grid":  # A line for each axis. In the data, x runs fastest.
            check_count(math.prod(map(len, rows)))
            places, layout = [list(p[::-1]) for p in itertools.product(*rows[2::-1])], "grid"
        elif mark[1] == "Coordinates":
            places = rows
        else:
            headings.append(read_heading(name))
            columns.append([cell for row in rows for cell in row])
            numbers = [line for row, line in zip(rows, at, strict=True) for _ in row]
            if len(numbers) != len(places):
                raise MapError(f"has {len(numbers)} values for {len(places)} points.", start + 1)
    if not (places and columns):
        raise MapError("has no % Data below its points. Is it cut short?")
    axes = [Heading(axis, axis, unit) for axis in "xyz"[: len(places[0])]]
    rows = [[*place, *values] for place, *values in zip(places, *columns, strict=True)]
    return Table(f"COMSOL {layout}", axes + headings, rows, numbers, has_gaps=True)
