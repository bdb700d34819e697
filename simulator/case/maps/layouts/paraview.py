"""This module reads ParaView's CSV, which has no units and names components "B:0" or "B_0"."""

import re
from dataclasses import replace

from simulator.case.maps.headings import Heading, read_heading
from simulator.case.maps.layouts import plain
from simulator.case.maps.request import MapRequest
from simulator.case.maps.table import Table

_POINTS = r"(?i:Points|(?:Structured )?Coordinates|CellCenters)"
_PART = re.compile(r"(.+)[:_]([012XYZxyz])")
_FIELD = re.compile(r"(?:b|b[ _]?field|(?:magnetic[ _]?)?flux[ _]?density)(?: e)?", re.IGNORECASE)
_MASK = "vtkValidPointMask"


def read(lines: list[str], request: MapRequest) -> Table | None:
    if not any(re.search(rf"({_POINTS})[:_]0", line[:20_000]) for line in lines[:20]):
        return None

    def naming(cell: str) -> Heading:
        heading = read_heading(cell)
        if not (part := _PART.fullmatch(heading.text)):
            return heading
        vector, axis = read_heading(part[1]), "xyz"["012XYZ".index(part[2].upper()) % 3]
        name = re.sub(r" ?[(\[].*", "", part[1])
        if re.fullmatch(_POINTS, name):
            return Heading(heading.text, axis)
        if _FIELD.fullmatch(name) or name.lower() == (request.column or "").lower():
            return Heading(heading.text, f"b{axis}", vector.unit)
        return Heading(heading.text)

    table = plain.read(lines, request, naming)
    return table and replace(_masked(table), layout="ParaView", has_gaps=True)


def _masked(table: Table) -> Table:
    """Blank the zeros that a probe writes outside the model and marks in a column of its own."""
    texts = [heading.text for heading in table.headings]
    if _MASK in texts:
        mask = texts.index(_MASK)
        values = [k for k, each in enumerate(table.headings) if each.name not in ("x", "y", "z")]
        for row in table.rows:
            if len(row) == len(texts) and row[mask].strip() in ("0", "0.0", ""):
                for place in values:
                    row[place] = "NaN"
    return table
