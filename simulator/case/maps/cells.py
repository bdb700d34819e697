"""This module reads the numbers in a table's column, as people and programs write them."""

import re
from dataclasses import dataclass

import numpy as np

from simulator.case import limits
from simulator.reading.numbers import leading_literal, shown_decimal_mark, tidy
from simulator.reading.quoting import quoted
from simulator.support.arrays import Array
from simulator.support.formatting import as_given

_GAP = re.compile(r"[-+]?(nan|nan\(ind\))|#?n/?a|-*", re.IGNORECASE)
_REMARK = re.compile(r"\s+[#%!]\s*\D.*|\s+#.*")


@dataclass(frozen=True)
class Numbers:
    values: Array
    """A value is NaN where the table's cell holds no number."""
    units: dict[int, str]
    """These are the units that follow the numbers in single cells, by row."""
    faults: dict[int, str]
    """Each fault says why the cell in that row holds no number."""


def decimal_mark(columns: list[list[str]]) -> str:
    """Find a table's decimal mark: one 0,5 anywhere shows that its 1,250 is no thousand."""
    if not any("," in "".join(column) for column in columns):
        return "."

    def shows(mark: str) -> bool:
        cells = (cell for column in columns for cell in column if mark in cell)
        return any(shown_decimal_mark(tidy(cell)) == mark for cell in cells)

    return "," if shows(",") and not shows(".") else "."


def is_gap(cell: str) -> bool:
    return bool(_GAP.fullmatch(cell.strip()))


def read_numbers(cells: list[str], mark: str) -> Numbers:
    plain = cells
    if mark == ",":  # A point then needs the careful reading below.
        plain = "\n".join(cells).replace(".", "?").replace(",", ".").split("\n")
    try:
        values = np.fromiter(map(float, plain), float, len(cells))
    except ValueError:
        values = np.fromiter(map(_float_or_nan, plain), float, len(cells))
    numbers = Numbers(values, {}, {})
    known: dict[str, tuple[float, str, str]] = {}
    for row in np.flatnonzero(~(np.abs(values) <= limits.LARGEST)).tolist():
        if (cell := cells[row]) not in known:
            known[cell] = _carefully(cell, mark)
        values[row], unit, fault = known[cell]
        if unit:
            numbers.units[row] = unit
        if fault:
            numbers.faults[row] = fault
    return numbers


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _carefully(cell: str, mark: str) -> tuple[float, str, str]:
    """Return the number in a table's cell, the unit that follows it, and any fault."""
    cell = tidy(_REMARK.sub("", cell[:500])).removeprefix("'")
    if not cell:
        return np.nan, "", "the value is missing. Fill it in, or delete the row."
    try:
        literal, unit = leading_literal(cell, mark)
    except ValueError as error:
        return np.nan, "", str(error)
    if abs(float(literal)) > limits.LARGEST:
        return np.nan, "", f"{quoted(cell)} is past the limit, {as_given(limits.LARGEST)}."
    return float(literal), unit, ""
