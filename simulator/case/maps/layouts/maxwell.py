"""This module reads the .fld files of Ansys Maxwell's field calculator.

Their numbers are in SI, whatever units the grid's line shows, unless that line ends in a Unit.
"""

import math
import re

from simulator.case.maps.headings import Heading, read_heading
from simulator.case.maps.request import MapError, MapRequest
from simulator.case.maps.table import Table, body, delimiter_of
from simulator.case.maps.units import is_unit, si_factor

_DATA = re.compile(r'(Complex )?(Vector|Scalar|Complex) data\s+"+([^"]*)"', re.IGNORECASE)
_B = r"(?:Smooth\()?(?:<Bx, ?By, ?Bz>|B_Vector|B)\)?"
_CORNER = re.compile(r"(?:Min|Max): *\[([^\]]*)\]")
_LENGTH = re.compile(r"([-+]?\d+\.?\d*(?:[eE][-+]?\d{1,2})?)([a-z]+)")


def read(lines: list[str], request: MapRequest) -> Table | None:
    found = [(k, match) for k, line in enumerate(lines[:10], 1) if (match := _DATA.search(line))]
    if not found:
        return None
    start, (is_complex, kind, expression) = found[0][0], found[0][1].groups()
    if is_complex or kind.lower() == "complex":
        raise MapError("holds a complex field. Export the steady, real one.", start)
    start += "".join(lines[start : start + 1]).startswith("NumElems")
    first = next((line for line in lines[start:] if line.strip()), "")
    rows, numbers = body(lines, start, delimiter_of(first))
    unit = _length_unit(" ".join(lines[:start]), rows)
    headings = [Heading(axis.upper(), axis, unit) for axis in "xyz"]
    headings += _values(kind.lower() == "vector", expression, request)
    return Table("Ansys Maxwell", headings, rows, numbers, start, has_gaps=True, is_spaced=True)


def _values(is_vector: bool, expression: str, request: MapRequest) -> list[Heading]:
    if is_vector and re.fullmatch(_B, expression):
        return [Heading(f"B{axis}", f"b{axis}", "T") for axis in "xyz"]
    if is_vector:
        return [Heading(f"{expression}:{axis}") for axis in "xyz"]
    if part := re.fullmatch(rf"(?:Smooth\()?Scalar([XYZ])\({_B}\)+", expression):
        return [Heading(expression, f"b{part[1].lower()}", "T")]
    name = read_heading(expression).name
    return [Heading(expression, name, "T" if name and request.is_field else "")]


def _length_unit(header: str, rows: list[list[str]]) -> str:
    """Return the stated unit if the points fit the grid's corners better in it than in metres."""
    stated = re.search(r'Unit: *"+(\w+)"', header)
    if not stated or not is_unit("x", stated[1]):
        return "m"
    corners = _LENGTH.findall(" ".join(_CORNER.findall(header)))
    try:
        reach = max(abs(float(number)) * si_factor("x", unit) for number, unit in corners)
        largest = max(abs(float(cell)) for row in (rows[0], rows[-1]) for cell in row[:3])
        return min("m", stated[1], key=lambda u: abs(math.log(largest * si_factor("x", u) / reach)))
    except (ValueError, IndexError, ZeroDivisionError):
        return ""
