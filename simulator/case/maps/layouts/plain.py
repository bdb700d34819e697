"""This module reads a header that names x, y and the quantity, and a row for each point below."""

import re
from collections.abc import Callable, Iterator

from simulator.case.maps.headings import Heading, read_heading
from simulator.case.maps.request import MapError, MapRequest, NoTableError
from simulator.case.maps.table import DELIMITERS, LINES_ABOVE_HEADER, Table, body, split
from simulator.case.maps.units import is_unit
from simulator.reading.quoting import quoted

Naming = Callable[[str], Heading]


def read(lines: list[str], request: MapRequest, naming: Naming = read_heading) -> Table | None:
    headers = [each for each in _headers(lines, naming) if _has_rows(lines, *each)]
    if not headers:
        return None
    with_quantity = (each for each in headers if request.quantity in _names(each[2]))
    start, delimiter, headings = next(with_quantity, headers[0])
    rows, numbers = body(lines, start, delimiter)
    if (below := _with_units(headings, rows[0])) is not None:
        headings, rows, numbers = below, rows[1:], numbers[1:]
    return Table("table", headings, rows, numbers, start, is_spaced=delimiter == " ")


def what_is_missing(lines: list[str], request: MapRequest) -> MapError:
    found = max((_names(each[2]) for each in _candidates(lines, read_heading)), key=len, default=())
    if not (missing := [name for name in ("x", "y", request.quantity) if name not in found]):
        return NoTableError("has a header, but no rows of numbers right below it.")
    unit = {"height": " (mm)", "current": ""}.get(request.quantity, " (mT)")
    example = f"x (m),y (m),{request.quantity}{unit}"
    return NoTableError(
        f"has no column for {', '.join(missing)}. It needs a header such as {example}, "
        "or a matrix with a number for each place along its top and down its side."
    )


def _candidates(lines: list[str], naming: Naming) -> Iterator[tuple[int, str, list[Heading]]]:
    """Split each line near the top by each delimiter, as a possible header."""
    for number, line in enumerate(lines[:LINES_ABOVE_HEADER], start=1):
        if not re.search("[xyz]|point|cent|coord", line, re.IGNORECASE):
            continue
        for delimiter in DELIMITERS:
            cells = split(re.sub(r'^(\s*"?)[#%]+(?![,;\t])', r"\1", line[:20_000]), delimiter)
            if len(cells) > 1:
                yield number, delimiter, [naming(cell) for cell in cells]


def _headers(lines: list[str], naming: Naming) -> Iterator[tuple[int, str, list[Heading]]]:
    for number, delimiter, headings in _candidates(lines, naming):
        if len(headings) > 2 and _names(headings) >= {"x", "y"}:
            yield number, delimiter, headings


def _names(headings: list[Heading]) -> set[str]:
    return {heading.name for heading in headings}


def _has_rows(lines: list[str], start: int, delimiter: str, headings: list[Heading]) -> bool:
    """Tell whether numbers follow a line, which is not so for a title like "Bz at x and y"."""
    for line in lines[start : start + LINES_ABOVE_HEADER]:
        cells = split(line[:20_000], delimiter)
        if sum(bool(re.match(r"\W*\d", cell)) for cell in cells) >= 2:
            if not line.lstrip().startswith(("# ", "%")):
                return len(cells) >= (len(headings) - 1 if delimiter == " " else 2)
        elif any(_headers([line], read_heading)):
            return False
    return False


def _with_units(headings: list[Heading], row: list[str]) -> list[Heading] | None:
    """Add to the headings the units in the row below them, if that is what it holds."""
    cells = [cell.strip().strip("#%()[] ") for cell in row] + [""] * len(headings)
    pairs = list(zip(headings, cells, strict=False))
    if any(re.match(r"\W*\d", cell) for each, cell in pairs if each.name in ("x", "y")):
        return None
    if not any(each.name and cell and is_unit(each.name, cell) for each, cell in pairs):
        return None
    for each, cell in pairs:
        if each.name and cell not in ("", "-") and each.unit.lower() not in ("", cell.lower()):
            both = f"{quoted(each.unit)} by its header and in {quoted(cell)} by the row below"
            raise MapError(f"has {each.name} in {both}. Remove the wrong one.")
    return [each._replace(unit=each.unit or cell) for each, cell in pairs]
