"""This module reads each sheet of an .xlsx workbook as the text that it would be saved as."""

import itertools
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from simulator.case import limits
from simulator.case.maps.headings import choose_columns
from simulator.case.maps.layouts import find_table
from simulator.case.maps.request import MapError, MapRequest, NoTableError, listed
from simulator.case.maps.table import Table
from simulator.reading.quoting import quoted
from simulator.support.formatting import size_text

MOST_UNPACKED = 8 * limits.MAP_BYTES
_ROWS_IN_A_SHEET = 2**20


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def read(path: Path, request: MapRequest) -> Table:
    sheets = read_sheets(path, request.sheet)
    tables, errors = {}, []
    for name, text in sheets.items():
        try:
            table = find_table(text, request)
            choose_columns(table.headings, request, table.header_line)
            tables[name] = replace(table, layout=f"{table.layout}, on the sheet {quoted(name)}")
        except NoTableError as error:
            errors.append((len(text), error))
    if len(tables) > 1:
        sheet = request.remedy("sheet", next(iter(tables)))
        names = listed(list(map(quoted, tables)))
        raise MapError(f"has a map on the sheets {names}. Choose one: {sheet}.")
    if not tables:
        raise max(errors, key=lambda each: each[0])[1] if errors else MapError("is empty.")
    return tables.popitem()[1]


def read_sheets(path: Path, wanted: str | None) -> dict[str, str]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
            raise MapError(f"unpacks to over {size_text(MOST_UNPACKED)}. Save the map as CSV.")
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which are not read.
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            chosen = [each for each in sheets if each.sheet_state == "visible"]
            if wanted:
                chosen = [
                    each for each in sheets if each.title.strip().lower() == wanted.strip().lower()
                ]
                if not chosen:
                    names = listed([quoted(each.title) for each in sheets])
                    raise MapError(f"has no sheet {quoted(wanted)}, only {names}.")
            return {each.title: _text(each) for each in chosen}
    except MapError:
        raise
    except Exception:  # A damaged workbook raises nearly anything.
        raise MapError("is a workbook that cannot be read. Save it anew, or as CSV.") from None


def _text(sheet: Any) -> str:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows = [
        ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        for row in itertools.islice(sheet.iter_rows(values_only=True), _ROWS_IN_A_SHEET)
    ]
    margin = min(
        (next(k for k, cell in enumerate(row) if cell) for row in rows if any(row)), default=0
    )
    return "\n".join("\t".join(row[margin:]) for row in rows)
