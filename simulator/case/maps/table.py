"""This module splits lines of text into the table that every layout's reader returns."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from simulator.case import limits
from simulator.case.maps.headings import Heading
from simulator.case.maps.request import MapError

DELIMITERS = ("\t", ";", ",", "|", " ")
LINES_ABOVE_HEADER = 200
_BLANK = ' \t;,|"\xa0'
_NUMBER = re.compile(r"""(?:^|(?<=[,;\t|]))[ "]*[-+−]?\d[\d.eE+-]*[ "]*(?=$|[,;\t|])""")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|]) *"[^"]*$')
_LINES_IN_A_CELL = 30
# A unit in brackets, and COMSOL's "@ t=0", belong to the word before them.
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[]\S*)?(?: @ \S+(?:(?<=,) \S+)*)?')


@dataclass(frozen=True)
class Table:
    layout: str
    headings: list[Heading]
    rows: list[list[str]]
    lines: Sequence[int]
    """Each row came from the line of the file that has this number."""
    header_line: int = 0
    has_gaps: bool = False
    """A layout with gaps has rows for positions at which it has no value."""
    is_spaced: bool = False
    """In a spaced table, spaces separate the values, so an empty one leaves no trace."""
    warnings: tuple[str, ...] = ()


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        if '"' not in line and "(" not in line and "[" not in line and "@" not in line:
            return line.split()
        return [cell.strip('"') for cell in _WORD.findall(line)]
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def body(lines: list[str], start: int, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """Return the rows that are not blank, from index `start` on, and their line numbers."""
    numbers = [k for k, line in enumerate(lines[start:], start + 1) if line.strip(_BLANK)]
    check_count(len(numbers))
    return [split(lines[number - 1], delimiter) for number in numbers], numbers


def check_count(points: int) -> None:
    if points > limits.MAP_POINTS:
        raise MapError(
            f"has more than {limits.MAP_POINTS:,} points, the limit. "
            "Thin it out, or export one height."
        )


def delimiter_of(line: str) -> str:
    """Find the delimiter of a line that holds numbers alone."""
    line = line.strip()
    if " " in line and not re.search(r"[\t;|]|,\s|\s,", line):
        return " "
    return next((mark for mark in DELIMITERS if mark in line), " ")


def looks_like_a_point(line: str) -> bool:
    return len(_NUMBER.findall(line[:10_000])) >= 3


def whole_lines(text: str) -> list[str]:
    """Split a text into lines, and join a quoted value that runs over several on its first.

    Two lines that each hold a point stay apart: their quotes are ditto marks, or slips.
    """
    lines = text.split("\n")
    if '"' not in text:
        return lines
    odd = [k for k, line in enumerate(lines) if line.count('"') % 2]
    while len(odd) > 1:
        last, first = odd.pop(), odd[-1]
        parts = lines[first : last + 1] if last - first < _LINES_IN_A_CELL else []
        opens = parts and _OPEN_QUOTE.search(parts[0].replace('""', ""))
        if opens and sum(map(looks_like_a_point, parts)) < 2:
            lines[first : last + 1] = [" ".join(parts)] + [""] * (last - first)
            odd.pop()
    return lines
