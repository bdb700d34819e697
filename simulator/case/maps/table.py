"""Finding the columns x, y and bz in a table as a spreadsheet or a magnetic model wrote it."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from simulator.case import limits
from simulator.reading.numbers import tidy
from simulator.reading.quoting import quoted

NAMES = ("x", "y", "bz")
_DELIMITERS = ("\t", ";", ",", "|", " ")
# A spreadsheet's #DIV/0! or #N/A is a bad value, not a comment.
_COMMENT = re.compile(r"\s*(?!#[A-Z/0¡¿]+[!?]|#N/?[ADV]\b|###+\s*[,;\t])[#%]")
# The label of a spreadsheet's row of statistics, whose numbers could pass for a point.
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|somme|gesamt|mean|average|avg|mittelwert|moyenne|median"
    r"|min(imum)?|max(imum)?|rms|std|stdev|итого|среднее|合计|平均)[.:]?",
    re.IGNORECASE,
)
_BLANK = " \t;,|"
_LINES_ABOVE_HEADER = 200
_HEADING = re.compile(
    r"(?:\w+\.)?(?P<name>x|y|b[ _]?z)(?:[ _-]?(?:coord(?:inate)?|pos(?:ition)?|location))?"
    r"(?:[ _]?[(\[](?P<bracketed>.*)[)\]]|(?: in |[ _/,]+)(?P<bare>[^\W\d_]+))?",
    re.IGNORECASE,
)


class MapError(ValueError):
    """What is wrong with a field map, and the line that shows it."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


@dataclass(frozen=True)
class MapTable:
    units: dict[str, str]
    """Each column's unit as the header gives it, or ""."""
    columns: dict[str, list[str]]
    lines: list[int]
    """The line of the file that each row came from."""


def find_table(text: str) -> MapTable:
    lines = text.split("\n")
    start, delimiter, header = _find_header(lines)
    filled = (line for line in islice(lines, start, None) if line.strip(_BLANK))
    if any(islice(filled, limits.MAP_POINTS, None)):
        raise MapError(f"has more than {limits.MAP_POINTS:,} points, the limit. Thin it out.")
    places, units = _find_columns(header, start)
    table = MapTable(units, {name: [] for name in NAMES}, [])
    for line, cells in _rows(lines, start, delimiter):
        if cells == header or _is_note(cells):
            continue
        if any(cells[len(header) :]):
            cure = "With decimal commas, put semicolons between the columns."
            raise MapError(f"has more values than the header has names. {cure}", line)
        row = {name: cells[place] if place < len(cells) else "" for name, place in places.items()}
        if not table.lines and (below := _units_row(row, units)) is not None:
            units.update(below)
            continue
        for name, cell in row.items():
            table.columns[name].append(cell)
        table.lines.append(line)
    return table


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The header's line number, its delimiter and its cells."""
    most_found: set[str] = set()
    for number, line in enumerate(lines[:_LINES_ABOVE_HEADER], start=1):
        for delimiter in _DELIMITERS:
            cells = _split(line[:10_000].lstrip("#%"), delimiter)
            found = {heading[0] for heading in map(_heading, cells) if heading}
            # With spaces alone between columns, a title such as "Bz at x and y" would match.
            if len(found) == len(NAMES) and _numbers_follow(lines[number:], delimiter, len(cells)):
                return number, delimiter, cells
            most_found = max(most_found, found, key=len)
    if len(most_found) == len(NAMES):
        raise MapError("has a header, but no rows of numbers right below it.")
    missing = ", ".join(name for name in NAMES if name not in most_found)
    raise MapError(f"has no column for {missing}. It needs a header such as x (m),y (m),bz (mT).")


def _numbers_follow(lines: list[str], delimiter: str, width: int) -> bool:
    """Whether the next row can be this header's units or its first values."""
    _, cells = next(_rows(lines[:_LINES_ABOVE_HEADER], 0, delimiter), (0, []))
    is_header = len({heading[0] for heading in map(_heading, cells) if heading}) == len(NAMES)
    return len(cells) >= (width if delimiter == " " else 2) and not is_header


def _find_columns(header: list[str], line: int) -> tuple[dict[str, int], dict[str, str]]:
    places: dict[str, int] = {}
    units: dict[str, str] = {}
    for place, cell in enumerate(header):
        if heading := _heading(cell):
            name, units[name] = heading
            if name in places:
                both = f"{quoted(header[places[name]])} and {quoted(cell)}"
                raise MapError(f"two columns could be {name}: {both}. Rename one.", line)
            places[name] = place
    return places, units


def _heading(cell: str) -> tuple[str, str] | None:
    """The name and the unit in "x (mm)", "Bz [mT]", "bz_G", "y/m" or "mf.Bz (T)"."""
    match = _HEADING.fullmatch(tidy(cell))
    if not match:
        return None
    unit = (match["bracketed"] or match["bare"] or "").strip()
    return re.sub("[ _]", "", match["name"].lower()), unit


def _rows(lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines[start:], start=start + 1):
        if (
            line.strip(_BLANK)
            and any(cells := _split(line, delimiter))
            and not _COMMENT.match(line)
        ):
            yield number, cells


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?: [(\[]\S*)?', line)]
    if '"' not in line or len(line) > csv.field_size_limit():
        return [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _is_note(cells: list[str]) -> bool:
    """A line of words alone, such as a footnote, or a row of totals."""
    words = [cell for cell in cells if cell[:1].isalpha()]
    return (words == cells[:1] and not any(cells[1:])) or any(map(_SUMMARY.fullmatch, words))


def _units_row(row: dict[str, str], above: dict[str, str]) -> dict[str, str] | None:
    """The units in a row below the header, if that is what it holds."""
    units = {name: cell.strip("()[]") for name, cell in row.items()}
    units = {name: unit for name, unit in units.items() if unit not in ("", "-")}
    if not (any(row.values()) and all(unit.isalpha() for unit in units.values())):
        return None
    for name, unit in units.items():
        if above[name].lower() not in ("", unit.lower()):
            both = f"{quoted(above[name])} by its header and in {quoted(unit)} by the row below"
            raise MapError(f"has {name} in {both}. Remove the wrong one.")
    return units
