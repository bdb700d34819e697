"""This module reads Opera's tables: counts, a numbered line for each column, a 0, and the rows."""

import re

from simulator.case.maps.headings import read_heading
from simulator.case.maps.request import MapRequest
from simulator.case.maps.table import Table, body

_COLUMN = re.compile(r"\s*(\d+)\s+([A-Za-z]\S*)\s*(?:\[(.*)\])?\s*")
_END = re.compile(r"\s*0\s*(?:\[(.*)\])?\s*")
# These stand for "the unit that was set at the time", which the file does not give.
_UNSTATED = ("LENGU", "FLUXU", "FIELU", "CURDU", "1")


def read(lines: list[str], request: MapRequest) -> Table | None:
    top = [(k, line) for k, line in enumerate(lines[:200], 1) if line.strip()]
    columns: list[tuple[str, str]] = []
    for number, line in top:
        if (column := _COLUMN.fullmatch(line)) and column[1] == str(len(columns) + 1):
            columns.append((column[2], column[3] or ""))
        elif len(columns) >= 3 and (end := _END.fullmatch(line)):
            headings = []
            for name, unit in columns:
                heading = read_heading(name)
                unit = "" if unit.upper() in _UNSTATED else unit
                if heading.name in ("x", "y", "z") and (end[1] or "").upper() not in _UNSTATED:
                    unit = unit or end[1] or ""
                headings.append(heading._replace(unit=unit))
            rows, numbers = body(lines, number, " ")
            return Table("Opera", headings, rows, numbers, number, has_gaps=True, is_spaced=True)
        elif columns:
            break
    return None
