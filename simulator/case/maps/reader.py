"""A field map's CSV → samples in the case's units, measured from the cell's corner."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np

from simulator.case import limits
from simulator.case.maps.placement import placed
from simulator.case.maps.table import NAMES, MapError, MapTable, find_table
from simulator.case.scaling import cell_size
from simulator.case.schema import Tables
from simulator.cell.field_map import FieldMap
from simulator.reading import units
from simulator.reading.numbers import leading_literal, shown_decimal_mark, tidy
from simulator.reading.quoting import quoted
from simulator.reading.text import read_text
from simulator.support.arrays import Array
from simulator.support.errors import InputError

ROUND_OFF = 1e-9
"""Of a column's range. Values closer than this are the same value."""

_PLAIN = {mark: re.compile(rf"-?[0-9]+([{mark}][0-9]+)?([eE][-+]?[0-9]+)?") for mark in ".,"}
_QUANTITIES = {"x": units.LENGTH, "y": units.LENGTH, "bz": units.FIELD}
_UNIT_KEYS = {"x": "map_length_unit", "y": "map_length_unit", "bz": "map_unit"}


def read_field_map(tables: Tables, folder: Path) -> FieldMap:
    name = str(tables.field.map)
    text = read_text(folder / name, "a field map", limits.MAP_BYTES)
    try:
        table = find_table(text)
        if len(table.lines) < 4:
            raise MapError(f"has {len(table.lines)} points. A map needs at least 4.")
        mark = _decimal_mark(table)
        x, y, bz = (_column(table, column, mark, tables) for column in NAMES)
        samples = _distinct(_merged(x), _merged(y), bz, table)
        unit = " m" if tables.cell else ""
        return placed(samples, cell_size(tables), tables.field.map_origin, unit)
    except MapError as error:
        place = f"{name}, line {error.line}:" if error.line else name
        raise InputError(f"{place} {error}") from None


def _decimal_mark(table: MapTable) -> str:
    """One 0,5 anywhere in the table shows that its 1,250 is no thousand."""
    cells = {cell for column in table.columns.values() for cell in column}

    def shows(mark: str) -> bool:
        return any(shown_decimal_mark(tidy(cell)) == mark for cell in cells if mark in cell)

    return "," if shows(",") and not shows(".") else "."


def _column(table: MapTable, name: str, mark: str, tables: Tables) -> Array:
    cells = table.columns[name]
    values: dict[str, float] = {}
    factors: dict[str, Fraction] = {}
    for line, cell in zip(table.lines, cells, strict=True):
        if cell in values:
            continue
        try:
            number, unit = _number(cell, mark)
            if unit not in factors:
                factors[unit] = _factor(name, unit, table, tables)
        except MapError:
            raise
        except ValueError as error:
            raise MapError(f"{name}: {error}", line) from None
        values[cell] = number * factors[unit].numerator / factors[unit].denominator
    return np.array([values[cell] for cell in cells])


def _number(cell: str, mark: str) -> tuple[float, str]:
    """A cell's number, and the unit that follows it, if any."""
    if not cell:
        raise ValueError("the value is missing. Fill it in, or delete the row.")
    if plain := _PLAIN[mark].fullmatch(cell):  # Nearly every cell, and many times quicker.
        literal, unit = plain[0].replace(",", "."), ""
    else:
        literal, unit = leading_literal(tidy(cell), mark)
    number = float(literal)
    if abs(number) > limits.LARGEST:
        raise ValueError(f"{quoted(cell)} is past the limit, {limits.LARGEST:g}.")
    return number, unit


def _factor(name: str, own_unit: str, table: MapTable, tables: Tables) -> Fraction:
    """What a column's 1 is in the case's units, by the cell's, the header's or the case's word."""
    key, quantity = _UNIT_KEYS[name], _QUANTITIES[name]
    stated = {"its header": table.units[name], f"field.{key}": getattr(tables.field, key)}
    stated = {where: unit for where, unit in stated.items() if unit and unit not in ("1", "-")}
    if tables.dimensionless:
        if unit := own_unit or next(iter(stated.values()), None):
            raise MapError(f"has {name} in {quoted(unit)}, but a dimensionless case has no units.")
        return Fraction(1)
    if own_unit:
        return quantity.factor(own_unit)
    if not stated:
        usual = "mT" if name == "bz" else "m"
        cure = f'Write "{name} ({usual})" in its header, or {key} = "{usual}" under [field].'
        raise MapError(f"gives no unit for {name}. {cure}")
    try:
        factors = {quantity.factor(unit) for unit in stated.values()}
    except ValueError as error:
        raise MapError(f"has no usable unit for {name}: {error}") from None
    if len(factors) > 1:
        both = " and ".join(f"in {unit} by {where}" for where, unit in stated.items())
        raise MapError(f"has {name} {both}. Remove the wrong one.")
    return factors.pop()


def _merged(coordinates: Array) -> Array:
    """With 0.30000000000000004 made 0.3 if both occur, so that a grid stays a grid."""
    distinct, index = np.unique(coordinates, return_inverse=True)
    is_first = np.diff(distinct, prepend=-np.inf) > ROUND_OFF * np.ptp(distinct)
    return distinct[is_first][np.cumsum(is_first) - 1][index]


def _distinct(x: Array, y: Array, bz: Array, table: MapTable) -> FieldMap:
    """Each point once, in an order that does not depend on the file's."""
    order = np.lexsort((x, y))
    x, y, bz = x[order], y[order], bz[order]
    repeats = (np.diff(x) == 0) & (np.diff(y) == 0)
    conflicts = np.flatnonzero(repeats & (np.abs(np.diff(bz)) > ROUND_OFF * np.abs(bz).max()))
    if conflicts.size:
        first, second = order[conflicts[0] : conflicts[0] + 2]
        values = " and ".join(quoted(table.columns["bz"][row]) for row in (first, second))
        raise MapError(
            f"duplicates the point of line {table.lines[first]}, but their bz conflict: {values}. "
            "Keep one value for each point, at one height.",
            table.lines[second],
        )
    keep = np.append(True, ~repeats)
    return FieldMap(x[keep], y[keep], bz[keep])
