"""Each layout has a small reader, which returns None for lines that are not in that layout."""

from simulator.case.maps.layouts import comsol, cst, matrix, maxwell, opera, paraview, plain
from simulator.case.maps.request import MapRequest
from simulator.case.maps.table import Table, whole_lines

_LAYOUTS = (comsol, maxwell, opera, cst, paraview, plain, matrix)


def find_table(text: str, request: MapRequest) -> Table:
    lines = whole_lines(text)
    for layout in _LAYOUTS:
        if table := layout.read(lines, request):
            return table
    raise plain.what_is_missing(lines, request)
