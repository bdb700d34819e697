"""This module reads CST's ASCII export, whose names and [units] stand over a line of dashes."""

import itertools
import re

from simulator.case.maps.headings import Heading, read_heading
from simulator.case.maps.request import MapError, MapRequest
from simulator.case.maps.table import Table, body
from simulator.case.maps.units import is_unit

_COLUMN = re.compile(r"\s*([^\s,;|\[]+) ?\[([^\]]*)\]")


def read(lines: list[str], request: MapRequest) -> Table | None:
    top = [(k, line) for k, line in enumerate(lines[:20], 1) if line.strip()]
    for (_, header), (start, rule) in itertools.pairwise(top):
        if re.fullmatch(r"\s*-{5,}\s*", rule) and not _COLUMN.sub("", header[:5000]).strip():
            headings = [_heading(name, unit) for name, unit in _COLUMN.findall(header)]
            rows, numbers = body(lines, start, " ")
            _check_real(headings, rows, numbers)
            return Table("CST", headings, rows, numbers, start - 1, has_gaps=True, is_spaced=True)
    return None


def _heading(name: str, unit: str) -> Heading:
    """Read a CST heading, in which a component of B is Bz, BzRe, or z with a field's unit."""
    plain = name.removesuffix("Re")
    if plain in ("x", "y", "z") and not is_unit("x", unit):
        plain = f"b{plain}" if is_unit("bz", unit) else ""
    return read_heading(plain)._replace(text=f"{name} [{unit}]", unit=unit)


def _check_real(headings: list[Heading], rows: list[list[str]], lines: list[int]) -> None:
    for place, heading in enumerate(headings):
        if re.match(r"B?[xyz]Im ", heading.text):
            for row, line in zip(rows, lines, strict=True):
                if re.match(r"[^eE]*[1-9]", "".join(row[place : place + 1])):
                    raise MapError("holds a complex field. Export the steady, real one.", line)
