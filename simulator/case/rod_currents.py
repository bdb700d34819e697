"""Measured rod currents are read here, and compared with the anodes and the cell's current.

A case holds them as numbers, however they were given. So a run file has them in its case's text.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from simulator.case.errors import Errors
from simulator.case.schema import Tables
from simulator.case.values import Number
from simulator.reading import units
from simulator.support.arrays import Array
from simulator.support.errors import InputError
from simulator.support.formatting import percent, quoted, rounded

if TYPE_CHECKING:
    from simulator.case.maps.rods import Rods

ROD_CURRENTS = "anodes.currents"
QUIET, MOST = 0.01, 0.05
"""A sum that is off by the first share is warned of, and one off by the second is refused."""


class RodFile(str):
    """A file's name carries what was read from it, so a changed case need not read it again."""

    rods: "Rods"


def with_file_read(entries: dict[str, Any], folder: Path, errors: Errors) -> dict[str, Any]:
    anodes = entries.get("anodes")
    name = anodes.get("currents") if isinstance(anodes, dict) else None
    if not (anodes and isinstance(name, str | os.PathLike)) or isinstance(name, RodFile):
        return entries
    from simulator.case.maps.rods import read_rods

    file = RodFile(os.fspath(name).strip())
    try:
        file.rods = read_rods(folder / file, file)
    except (InputError, ValueError) as error:
        errors.add(ROD_CURRENTS, str(error))
        return entries
    return entries | {"anodes": anodes | {"currents": file}}


def with_currents(
    tables: Tables, entries: dict[str, Any], first_current: object, errors: Errors
) -> tuple[Tables, float]:
    """Check the rod currents. Return tables that hold them in the case's units, and their sum.

    They may add up to the `first_current`, which the case had before a setting changed it.
    """
    anodes = tables.anodes
    if not (anodes and errors.none_at("anodes", "cell.current") and anodes.currents):
        return tables, 0.0
    current, typed = _cell_current(tables), entries["anodes"]["currents"]
    totals = [current]
    with suppress(ValueError):
        totals += [Number(units.CURRENT).read(first_current, physical=True)]
    try:
        measured = _shaped(anodes.currents, (anodes.rows, anodes.columns), typed)
        if tables.cell and isinstance(typed, RodFile) and not typed.rods.has_unit:
            measured *= 1000 if _adds_up(1000 * measured.sum(), totals) else 1
        if not _adds_up(total := float(measured.sum()), totals):
            raise ValueError(_mismatch(tables, total, _adds_up(1000 * total, totals)))
    except ValueError as error:
        errors.add(ROD_CURRENTS, str(error))
        return tables, 0.0
    if not _adds_up(total, [current]):
        measured *= current / total
    rows = tuple(tuple(rounded(each, 12) for each in row) for row in measured) if current else ()
    return tables.model_copy(update={"anodes": anodes.model_copy(update={"currents": rows})}), total


def rod_warnings(tables: Tables, total: float) -> Iterator[str]:
    anodes, current = tables.anodes, _cell_current(tables)
    if not (anodes and anodes.currents):
        return
    if abs(total / current - 1) > QUIET:
        scaled = f"Each is scaled to {percent(current / total)} of itself."
        yield f"{ROD_CURRENTS} {_sums(tables, total)}. {scaled}"
    for index, change in enumerate(anodes.changes):
        if not change.start and anodes.currents[change.row - 1][change.column - 1]:
            yield (
                f"{ROD_CURRENTS} are met without anodes.changes, and anodes.changes[{index}] holds "
                "from the start. So the steady currents will differ from the measured ones."
            )
            return


def _shaped(rows: tuple[tuple[float, ...], ...], shape: tuple[int, int], typed: object) -> Array:
    is_file = isinstance(typed, RodFile)
    if isinstance(typed, RodFile) and typed.rods.may_be_turned and len(rows) != shape[0]:
        rows = tuple(zip(*rows, strict=True)) if (len(rows[0]), len(rows)) == shape else rows
    lengths = sorted({len(row) for row in rows})
    if (len(rows), *lengths) != shape:
        has = f"{len(rows)} row{'s' * (len(rows) != 1)} of {' or '.join(map(str, lengths))}"
        remedy = "Give a list for each row, from y = 0, with its currents from x = 0."
        if is_file:
            has, remedy = f"{typed} has {has}", "Give the columns row, column and current (kA)."
        counts = f"anodes.rows is {shape[0]} and anodes.columns is {shape[1]}"
        raise ValueError(f"{'has ' * (not is_file)}{has} currents, but {counts}. {remedy}")
    return np.array(rows)


def _cell_current(tables: Tables) -> float:
    return tables.cell.current if tables.cell else 1.0


def _adds_up(total: float, totals: list[float]) -> bool:
    return total > 0 and any(abs(total - each) <= MOST * each for each in totals)


def _sums(tables: Tables, total: float) -> str:
    unit, whole = ("A", "cell.current") if tables.cell else ("1", "the cell's current")
    return f"add up to {quoted(total, unit)}, but {whole} is {quoted(_cell_current(tables), unit)}"


def _mismatch(tables: Tables, total: float, is_in_kiloamperes: bool) -> str:
    remedy = f"They must agree within {percent(MOST)}: check the readings and their unit."
    if is_in_kiloamperes:
        remedy = 'A bare number is in amperes: for kiloamperes write "8.7 kA".'
    return f"{_sums(tables, total)}. {remedy}"
