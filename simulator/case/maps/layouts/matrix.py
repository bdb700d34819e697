"""This module reads a matrix with one coordinate along its top and the other down its side."""

import re
from dataclasses import dataclass

from simulator.case.maps import table
from simulator.case.maps.headings import Heading, read_heading
from simulator.case.maps.request import MapError, MapRequest, NoTableError, listed
from simulator.case.maps.table import Table, body, check_count, split
from simulator.case.maps.units import is_unit
from simulator.reading.numbers import tidy
from simulator.reading.quoting import quoted

_POSITION = re.compile(r"(?:([xyXY]) ?= ?)?([-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?) ?([a-z]{1,4})?")
_UNIT = r"(?: ?[(\[](?:in )?([^)\]]*)[)\]]|(?: in |[_/]|, )([^\W\d_]+))?"
_AXIS = re.compile(rf"(?<![^\W_])([xy])(?![^\W_]){_UNIT}", re.IGNORECASE)
_TITLE = re.compile(rf"\b(b[ _]?[xyz]|height|current)(?![^\W_]){_UNIT}", re.IGNORECASE)
CLEARLY_LONGER = 1.5


@dataclass
class _Block:
    title: str
    top: list[str]
    line: int
    rows: list[tuple[int, list[str]]]


def read(lines: list[str], request: MapRequest) -> Table | None:
    for delimiter in table.DELIMITERS:
        if any(_is_top(_cells(line, delimiter)) for line in lines[: table.LINES_ABOVE_HEADER]):
            _, numbers = body(lines, 0, delimiter)
            cells = [_cells(lines[number - 1], delimiter) for number in numbers]
            if blocks := _blocks(cells, numbers):
                return _table(*_chosen(blocks, request), request, delimiter)
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    cells = [cell.strip() for cell in split(line, delimiter)]
    if delimiter == " ":  # The corner's words are one cell.
        words = next((k for k, cell in enumerate(cells) if _position(cell)), len(cells))
        cells = [" ".join(cells[:words]), *cells[words:]] if words else cells
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _position(cell: str) -> re.Match[str] | None:
    return _POSITION.fullmatch(tidy(cell))


def _is_top(cells: list[str]) -> bool:
    return len(cells) > 2 and not _position(cells[0]) and all(map(_position, cells[1:]))


def _blocks(rows: list[list[str]], lines: list[int]) -> list[_Block]:
    """Find each matrix in the rows, with the words above it."""
    blocks: list[_Block] = []
    title = ""
    for k, (line, cells) in enumerate(zip(lines, rows, strict=True)):
        below = rows[k + 1] if k + 1 < len(rows) else []
        is_label = cells and (not cells[0] or _AXIS.search(cells[0]) or _TITLE.search(cells[0]))
        if is_label and _is_top(cells) and below and _position(below[0]):
            blocks.append(_Block(title, cells, line, []))
            title = ""
        elif blocks and (any(map(_position, cells[:1])) or len([*filter(_position, cells)]) > 1):
            blocks[-1].rows.append((line, cells))
        else:
            title += " " + " ".join(cells)
    return blocks


def _chosen(blocks: list[_Block], request: MapRequest) -> tuple[_Block, Heading]:
    """Choose the matrix whose title names the quantity, or the only one if it names none."""
    fitting = []
    for block in blocks:
        words = tidy(f"{block.title} {block.top[0]}")
        named = [
            (read_heading(each[1]).name, each[2] or each[3] or "")
            for each in _TITLE.finditer(words)
        ]
        units = [unit for name, unit in named if name == request.quantity]
        is_horizontal = request.quantity in ("bx", "by")
        is_other = is_horizontal or any(name.startswith("b") for name, _ in named)
        if request.column:
            fits = tidy(request.column).lower() in words.lower()
        else:
            fits = bool(units) or (len(blocks) == 1 and not is_other)
        if fits:
            unit = next((unit for unit in units if unit and is_unit(request.quantity, unit)), "")
            fitting.append((block, Heading(tidy(block.title) or "values", request.quantity, unit)))
    titles = listed([quoted(tidy(block.title)) for block in blocks])
    if not fitting:
        raise NoTableError(
            f"has no matrix titled {request.column or request.quantity}, only {titles}."
        )
    if len(fitting) > 1:
        remedy = request.remedy("column", fitting[0][1].text)
        raise MapError(f"has several matrices: {titles}. Choose one by its title: {remedy}.")
    return fitting[0]


def _table(block: _Block, value: Heading, request: MapRequest, delimiter: str) -> Table:
    corner, *top = block.top
    check_count(len(top) * len(block.rows))
    rows, lines = [], []
    for line, (side, *values) in block.rows:
        if len(values) > len(top) or (delimiter == " " and len(values) < len(top)):
            raise MapError(f"has {len(values)} values below {len(top)} places.", line)
        values += [""] * (len(top) - len(values))
        rows += [[_bare(side), _bare(at), cell] for at, cell in zip(top, values, strict=True)]
        lines += [line] * len(top)
    down, warnings = _down(block, request)
    stated = _AXIS.findall(tidy(f"{block.title} {corner}"))
    units = {axis.lower(): a or b for axis, a, b in stated if is_unit("x", a or b)}
    shared = next(iter(units.values()), "")
    axes = [Heading(axis, axis, units.get(axis, shared)) for axis in (down, "xy".replace(down, ""))]
    layout = f"matrix, with {down} down its side"
    headings = [*axes, value._replace(text=request.quantity)]
    return Table(layout, headings, rows, lines, block.line, has_gaps=True, warnings=warnings)


def _bare(cell: str) -> str:
    return cell.rpartition("=")[2]


def _down(block: _Block, request: MapRequest) -> tuple[str, tuple[str, ...]]:
    """Return the coordinate that runs down a matrix's side, and a warning if it is a guess."""
    corner, *top = block.top
    named = re.findall(r"(?<![^\W_])[xy](?![^\W_])", corner.lower())
    if sorted(named) == ["x", "y"] and re.search(r"[\\/|]", corner):
        return named[0], ()
    positions = [
        [found for cell in cells if (found := _position(cell))]
        for cells in (top, [row[0] for _, row in block.rows])
    ]
    if axis := positions[0][0][1]:
        return "xy".replace(axis.lower(), ""), ()
    remedy = r'Write "y (m) \ x (m)" in its corner if y runs down the side.'
    try:
        numbers = [[float(each[2].replace(",", ".")) for each in part] for part in positions]
    except ValueError:
        numbers = [[0.0], [0.0]]
    along, down = (max(part) - min(part) for part in numbers)
    if max(along, down) <= CLEARLY_LONGER * min(along, down):
        raise MapError(f"does not say which way x runs. {remedy}", block.line)
    axis = "y" if (along > down) == (request.size[0] > request.size[1]) else "x"
    return axis, (f"is read with {axis} down its side, as that fits the cell's shape. {remedy}",)
