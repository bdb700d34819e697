"""This module reads a file of rod currents: a list of anodes, or a block laid out as they are."""

import itertools
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simulator.case import limits
from simulator.case.maps.cells import decimal_mark, is_gap, read_numbers
from simulator.case.maps.reader import blaming, read_sheets
from simulator.case.maps.request import MapError, listed
from simulator.case.maps.statistics import is_label
from simulator.case.maps.table import DELIMITERS, LINES_ABOVE_HEADER, body, split, whole_lines
from simulator.reading import units
from simulator.reading.numbers import tidy
from simulator.reading.quoting import quoted
from simulator.support.arrays import Array

_HEADINGS = (
    r"(anode[ _-]?)?row",
    r"(anode[ _-]?)?col(umn|\.)?",
    r"((anode|rod|measured)[ _-]?)*(current|i)([ _,/(\[].*)?",
)
_UNIT = re.compile(r"(?:[(\[/_]|\bin ) ?([km]?A)\b|\b([km]A)\b", re.IGNORECASE)
_NUMBER = re.compile(r"'?[-+]? ?[.,]?\d[\d.,eE+' -]*([km]?A)?", re.IGNORECASE)
_COMMENT = re.compile(r"\W*?(#(?![A-Z/0]+[!?]|N/A)|%|//)")
_LAYOUTS = (
    "It needs the columns row, column and current (kA), or else a line of currents for each row of "
    "anodes."
)


class Rods(NamedTuple):
    currents: Array
    """The currents lie over (row, column), or over (column, row) if `may_be_turned`."""
    has_unit: bool
    """With a unit, the currents are in amperes. Without one they are as the file has them."""
    may_be_turned: bool = False


class _Line(NamedTuple):
    number: int
    cells: list[str]


def read_rods(path: Path, name: str) -> Rods:
    with blaming(name):
        sheets = read_sheets(path, "a table of currents", limits.CASE_BYTES)
        # A cover sheet has a few numbers too, such as a date.
        counts = {sheet: len(_NUMBER.findall(text)) for sheet, text in sheets.items()}
        full = [sheet for sheet in sheets if 2 * counts[sheet] >= max(counts.values())]
        if not full:
            raise MapError("is empty.")
        if len(full) > 1 and any(counts.values()):
            names = listed(list(map(quoted, full)))
            raise MapError(f"has numbers on the sheets {names}. Save one of them as CSV.")
        lines = whole_lines(sheets[full[0]])
        return _as_listed(lines) or _as_laid_out(lines)


def _as_listed(lines: list[str]) -> Rods | None:
    """Read a line for each anode, under a header that names the row, the column and the current."""
    for (start, line), delimiter in itertools.product(
        enumerate(lines[:LINES_ABOVE_HEADER], start=1), DELIMITERS
    ):
        header = [tidy(cell) for cell in split(line.lstrip("#% "), delimiter)]
        columns = [
            [k for k, cell in enumerate(header) if re.fullmatch(name, cell, re.IGNORECASE)]
            for name in _HEADINGS
        ]
        if all(columns):
            if twice := next((each for each in columns if len(each) > 1), None):
                names = listed([quoted(header[k]) for k in twice])
                raise MapError(f"has the columns {names}. Keep one of them.", start)
            rows = _lines(lines, start, delimiter)
            return _listed(rows, header, [each[0] for each in columns])
    return None


def _listed(rows: list[_Line], header: list[str], columns: list[int]) -> Rods:
    entries: dict[tuple[int, int], tuple[int, str]] = {}
    unit = _unit(header[columns[2]])
    for number, cells in rows:
        row, column, current = (cells[k] if k < len(cells) else "" for k in columns)
        if not any(map(_NUMBER.fullmatch, (row, column, current))):
            unit = unit if entries else unit or _unit(f"({current.strip('()[]')})")
            continue
        if any(cell and not _COMMENT.match(cell) for cell in cells[len(header) :][:1]):
            remedy = "With decimal commas, put semicolons between the columns."
            raise MapError(f"has more values than the header has names. {remedy}", number)
        if (place := (_count("row", row, number), _count("column", column, number))) in entries:
            again = f"row {place[0]}, column {place[1]}, as line {entries[place][0]} does"
            raise MapError(f"gives {again}. Keep one reading of each anode.", number)
        entries[place] = number, current
    if not entries:
        raise MapError("has a header, but no rows of numbers below it.")
    shape = [max(place[axis] for place in entries) for axis in (0, 1)]
    places = [(row + 1, column + 1) for row in range(shape[0]) for column in range(shape[1])]
    if missing := next((place for place in places if place not in entries), None):
        raise MapError(f"has no current for row {missing[0]}, column {missing[1]}.")
    currents, has_unit = _currents([entries[place] for place in places], unit)
    return Rods(currents.reshape(shape), has_unit)


def _count(name: str, cell: str, line: int) -> int:
    whole = re.fullmatch(r"'?0*([1-9]\d{0,2})([.,]0*)?", cell)
    if not whole or int(whole[1]) > limits.ANODES_A_SIDE:
        counted = f"a whole number from 1 to {limits.ANODES_A_SIDE}"
        raise MapError(f"the {name} must be {counted}, not {quoted(cell)}.", line)
    return int(whole[1])


def _as_laid_out(lines: list[str]) -> Rods:
    """Read a block of currents, which may have labels or numbers along its top and its side."""
    rows = max((_lines(lines, 0, delimiter) for delimiter in DELIMITERS), key=_regularity)
    widths = Counter(filter(None, map(_width, rows)))
    if not widths:
        raise MapError(f"has no currents. {_LAYOUTS}")
    width = max(widths, key=lambda each: each * widths[each])
    first = next(k for k, row in enumerate(rows) if _width(row) == width or _is_faulty(row, width))
    above, block = rows[:first], [row for row in rows[first:] if _width(row)]
    if odd := next((row for row in block if _width(row) != width), None):
        counts = f"has {_width(odd)} values, where other lines have {width}"
        raise MapError(f"{counts}. {_LAYOUTS}", odd.number)
    if len(block) > 1 and _are_counted(block[0].cells[-width:]):
        above.append(block.pop(0))
    if width > 1 and _are_counted([row.cells[-width] for row in block]):
        width -= 1
    top = above[-1].cells[-width:] if above else []
    side = [" ".join(row.cells[:-width]) for row in block]
    words = [cell for row in above for cell in row.cells] + side
    if len(stated := set(filter(None, map(_unit, words)))) > 1:
        raise MapError(f"names the units {listed(sorted(stated))}. Give all currents in one.")
    cells = [(row.number, cell) for row in block for cell in row.cells[-width:]]
    currents, has_unit = _currents(cells, min(stated, default=""))
    currents = currents.reshape(-1, width)[_order(side, len(block))][:, _order(top, width)]
    return Rods(currents, has_unit, may_be_turned=True)


def _lines(lines: list[str], start: int, delimiter: str) -> list[_Line]:
    """Split the lines from an index on, and leave out comments, totals and means."""
    kept = []
    for row, number in zip(*body(lines, start, delimiter), strict=True):
        cells = [tidy(cell[:200]) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        first = next(filter(None, cells), "")
        if not (_COMMENT.match(first) or is_label(first)):
            kept.append(_Line(number, cells))
    return kept


def _width(row: _Line) -> int:
    """Count a line's cells from its first number on."""
    numbers = (k for k, cell in enumerate(row.cells) if _NUMBER.fullmatch(cell))
    return len(row.cells) - next(numbers, len(row.cells))


def _is_faulty(row: _Line, width: int) -> bool:
    """Tell whether a line is one of currents that lacks its first, and so no title or header."""
    return width > 3 and _width(row) == width - 1 and not _are_counted(row.cells[1 - width :])


def _regularity(rows: list[_Line]) -> tuple[bool, bool]:
    """Rank a way to split the lines. The best leaves numbers side by side."""
    cells = [row.cells[len(row.cells) - _width(row) :] for row in rows]
    widest = max(cells, key=len, default=[])
    return sum(map(bool, map(_NUMBER.fullmatch, widest))) > 1, bool(widest)


def _are_counted(cells: list[str]) -> bool:
    numbers = [re.sub(r"^['0]+|[.,]0*$", "", cell) for cell in cells]
    return sorted(numbers) == sorted(str(k) for k in range(1, len(cells) + 1))


def _order(labels: list[str], count: int) -> list[int]:
    """Sort by the labels' numbers, as in "row 2" and "row 1", if each has its own."""
    numbers = ["".join(re.findall(r"(?<![.,\d])\d+", label)) for label in labels]
    is_numbered = len(numbers) == count and _are_counted(numbers)
    return sorted(range(count), key=lambda k: int(numbers[k]) if is_numbered else k)


def _unit(words: str) -> str:
    found = not is_gap(words) and _UNIT.search(words)
    return {"a": "A", "ka": "kA", "ma": "mA"}[(found[1] or found[2]).lower()] if found else ""


def _currents(cells: list[tuple[int, str]], unit: str) -> tuple[Array, bool]:
    """Read numbers, each given with its line, and tell whether all have a unit."""
    texts = [text for _, text in cells]
    values = (numbers := read_numbers(texts, decimal_mark([texts]))).values
    for k, (line, text) in enumerate(cells):
        try:
            if k in numbers.faults:
                raise ValueError(numbers.faults[k].replace(", or delete the row", ""))
            if values[k] < 0:
                raise ValueError(f"a current must be at least 0, not {quoted(text)}.")
            if own := numbers.units.get(k, unit):
                values[k] = values[k] * float(units.CURRENT.factor(own))
            elif numbers.units:
                raise ValueError(f"{quoted(text)} has no unit, and other currents have one.")
        except ValueError as error:
            raise MapError(str(error), line) from None
    return np.asarray(values), bool(unit or numbers.units)
