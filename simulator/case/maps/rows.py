"""This module turns a table's rows into points. A row is a point, a note, or an error."""

import itertools
import re
from fractions import Fraction

import numpy as np

from simulator.case.maps.cells import Numbers, decimal_mark, is_gap, read_numbers
from simulator.case.maps.headings import read_heading
from simulator.case.maps.points import Mask, Points
from simulator.case.maps.request import MapError, MapRequest
from simulator.case.maps.statistics import is_label, statistic_rows
from simulator.case.maps.table import Table, looks_like_a_point
from simulator.case.maps.units import column_unit, is_unit, si_factor
from simulator.reading.quoting import quoted
from simulator.support.arrays import Array

# A spreadsheet's #DIV/0! or #N/A is a bad value, not a comment.
_COMMENT = re.compile(r"\s*(?!#[A-Z/0¡¿]+[!?]|#N/?[ADV]\b|###+\s*$)(#|%|//)")
_STARTS_A_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,eE+-]* ?[^\W\d]{0,5}")


class Rows:
    """This class reads points from the columns at the `indices` of x, y, the quantity and z."""

    def __init__(self, table: Table, indices: dict[str, int], request: MapRequest) -> None:
        self.table, self.request = table, request
        width = len(table.headings)
        self.ragged = [k for k, row in enumerate(table.rows) if len(row) != width]
        self.rows = list(table.rows)
        for k in self.ragged:
            self.rows[k] = self.rows[k] + [""] * (width - len(self.rows[k]))
        if "z" in indices and not any(cell.strip() for cell in self._column(indices["z"])):
            indices = {name: index for name, index in indices.items() if name != "z"}
        self.indices = indices
        self.cells = {name: self._column(index) for name, index in indices.items()}
        self.units: dict[str, str] = {}
        self.gaps: dict[int, str] = {}
        """Each line whose point has no value has the error to give if that value is needed."""

    def points(self) -> Points:
        mark = decimal_mark(list(self.cells.values()))
        numbers = {name: read_numbers(cells, mark) for name, cells in self.cells.items()}
        comments = self._comments()
        odd = set(self.ragged).union(*(each.faults for each in numbers.values())) - comments
        notes = {k for k in odd if self._is_note(k)}
        for k in sorted(odd - notes):
            self._check(k, numbers)
        kept = np.ones(len(self.rows), bool)
        kept[[*comments, *notes]] = False
        if kept.sum() < 4:
            raise MapError(f"has {kept.sum()} points. A map needs at least 4.")
        columns = {name: self._in_case_units(name, each, kept) for name, each in numbers.items()}
        x, y, values = (columns[name] for name in ("x", "y", self.request.quantity))
        lines = np.array(self.table.lines)
        points = Points(x, y, values, columns.get("z"), lines, warnings=self.table.warnings)
        hidden = np.zeros(len(kept), bool)
        hidden[[k for k in comments if self._holds_a_point(k)]] = True
        if hidden.any():
            points = points.with_warning(
                f"has numbers in a comment, on {points.lines_of(hidden)}. They are not used."
            )
        return self._without_statistics(points.without(~kept, "comments and notes"), kept)

    def _column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def _comments(self) -> set[int]:
        """Find the rows that are comments. If most points start with #, it numbers the stations."""
        first = self._column(0)
        if not re.search("[#%/]", "".join(first)):
            return set()
        marked = {k for k, cell in enumerate(first) if _COMMENT.match(cell)}
        if 0 in self.indices.values():
            return marked
        stations = {k for k in marked if self._has_position(k)}
        numbered = {k for k in stations if re.match(r"\s*# ?\w+\s*$", first[k])}
        others = (k for k in range(len(first)) if k not in marked and self._has_position(k))
        plain = [k for k in others if first[k].strip()]
        return marked - numbered if len(numbered) > len(plain) else marked

    def _has_position(self, k: int) -> bool:
        return all(_STARTS_A_NUMBER.match(self.cells[name][k]) for name in "xy")

    def _holds_a_point(self, k: int) -> bool:
        cells = [self.rows[k][0].lstrip("#%/ "), *self.rows[k][1:]]
        return looks_like_a_point("\t".join(cells))

    def _is_note(self, k: int) -> bool:
        """Tell whether a row is words, the header again, or a statistic with no position."""
        row = [cell.strip() for cell in self.rows[k]]
        if self._has_position(k):
            return False
        if self._heads_another_table(row):
            raise MapError("starts another table. Keep one in the file.", self.table.lines[k])
        if any(map(is_label, row[: max(self.indices["x"], self.indices["y"]) + 1])):
            return True
        if looks_like_a_point("\t".join(row)):
            return False
        if row[0][:1].isalpha() and self.table.is_spaced:
            return not all(map(_STARTS_A_NUMBER.match, row[1:3]))
        return not any(_NUMBER.fullmatch(row[index]) for index in self.indices.values())

    def _heads_another_table(self, row: list[str]) -> bool:
        """Tell whether a row names the columns, or their units, otherwise than the header did."""
        pairs = [(self.table.headings[index], row[index]) for index in self.indices.values()]
        if all(read_heading(cell).name for _, cell in pairs[:2]):
            again = [(above, read_heading(cell)) for above, cell in pairs]
            return any(new.name != old.name or new.unit not in ("", old.unit) for old, new in again)
        units = [(above, cell.strip("()[]")) for above, cell in pairs]
        is_units = all(unit and is_unit("x", unit) for _, unit in units[:2])
        return is_units and any(unit != above.unit for above, unit in units)

    def _check(self, k: int, numbers: dict[str, Numbers]) -> None:
        line, row, width = self.table.lines[k], self.table.rows[k], len(self.table.headings)
        extra = " ".join(row[width:]).strip()
        if extra and not _COMMENT.match(extra):
            remedy = "With decimal commas, put semicolons between the columns."
            raise MapError(f"has more values than the header has names. {remedy}", line)
        if self.table.is_spaced and len(row) < width and self._ends_in_numbers():
            raise MapError(f"has {len(row)} values, and the header has {width} names.", line)
        for name, column in numbers.items():
            if fault := column.faults.get(k):
                if name != self.request.quantity or not is_gap(self.cells[name][k]):
                    raise MapError(f"{name}: {fault}", line)
                self.gaps[line] = f"{name}: {fault}"

    def _ends_in_numbers(self) -> bool:
        last = [row[-1] for row in self.rows[:100] if row[-1]]
        return not last or any(map(_STARTS_A_NUMBER.match, last))

    def _in_case_units(self, name: str, numbers: Numbers, kept: Mask) -> Array:
        """Convert a column to the case's units. A number's own unit overrides its column's."""
        values, request = numbers.values.copy(), self.request
        own = {k: unit for k, unit in numbers.units.items() if kept[k]}
        bare = kept & np.isfinite(values)
        bare[list(own)] = False
        if bare.any():
            stated = self.table.headings[self.indices[name]].unit
            if name == "z" and not (stated or request.length_unit):
                stated = self.table.headings[self.indices["x"]].unit
            self.units[name], factor = column_unit(name, stated, request)
            values[bare] = values[bare] * factor.numerator / factor.denominator
        for unit in dict.fromkeys(own.values()):
            rows = [k for k in own if own[k] == unit]
            try:
                factor = self._own_factor(name, unit, len(set(own.values())))
            except ValueError as error:
                raise MapError(f"{name}: {error}", self.table.lines[rows[0]]) from None
            values[rows] = values[rows] * factor.numerator / factor.denominator
            self.units.setdefault(name, unit)
        return values

    def _own_factor(self, name: str, unit: str, count: int) -> Fraction:
        if name == "current":
            if count > 1 or not is_unit(name, unit):
                raise ValueError(f"{quoted(unit)} follows the number. Give all in one unit.")
            return Fraction(1)
        if not self.request.physical:
            raise ValueError(f"it is in {quoted(unit)}, but a dimensionless case has no units.")
        return si_factor(name, unit)

    def _without_statistics(self, points: Points, kept: Mask) -> Points:
        numbers = np.column_stack([points.x, points.y, np.nan_to_num(points.values)])
        found = np.zeros(len(numbers), bool)
        for index, heading in enumerate(self.table.headings):
            if index not in self.indices.values() and not (heading.name or self.table.has_gaps):
                words = list(itertools.compress(self._column(index), kept))
                found |= statistic_rows(numbers, words, index < min(self.indices.values()))
        if found.any():
            points = points.with_warning(
                f"has totals, means or the like on {points.lines_of(found)}. They are not used. "
                "Remove the label from any that is a reading."
            )
        return points.without(found, "totals and means")
