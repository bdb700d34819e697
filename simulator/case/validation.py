"""A case file's entries → checked tables, with every problem noted by its key."""

from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from simulator.case.checks import check_together
from simulator.case.keys import dotted, find_node
from simulator.case.problems import Problems
from simulator.case.schema import PHYSICAL_TABLES, Tables
from simulator.case.values import described


def validated(entries: dict[str, Any], problems: Problems) -> Tables:
    """The tables. Values that have a problem are None in them."""
    is_physical = "dimensionless" not in entries
    physical_tables = [name for name in PHYSICAL_TABLES if name in entries]
    kinds = "a case has either [cell], [metal] and [bath], or [dimensionless]"
    if is_physical:
        for name in PHYSICAL_TABLES:
            if name not in entries:
                problems.add(name, f"is missing: {kinds}.")
    else:
        for name in physical_tables + ["top_metal"] * ("top_metal" in entries):
            problems.add(name, f"cannot stand beside [dimensionless]: {kinds}.")
    context = {"physical": is_physical or len(physical_tables) == len(PHYSICAL_TABLES)}
    try:
        tables = Tables.model_validate(entries, context=context)
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            problems.add(dotted(detail["loc"]), _message(detail))
        tables = Tables.model_validate(entries, context=context | {"salvage": True})
    if isinstance(cell := entries.get("cell"), dict):
        _one_size(cell, problems)
    check_together(tables, problems)
    return tables


def _one_size(cell: dict[str, Any], problems: Problems) -> None:
    if "diameter" not in cell:
        for name in ("length", "width"):
            if cell.get(name) is None:
                problems.add(f"cell.{name}", "is missing. Give length and width, or diameter.")
    elif others := [
        f"cell.{name}" for name in ("length", "width", "corner_radius") if name in cell
    ]:
        problems.add("cell.diameter", f"makes a disc, so leave out {' and '.join(others)}.")


def _message(detail: ErrorDetails) -> str:
    if detail["type"] == "value_error":
        return str(detail["ctx"]["error"])
    if detail["type"] == "missing":
        return "is missing."
    node = find_node(detail["loc"])
    wanted = f"a table of {', '.join(node)}" if isinstance(node, dict) else "a list in [brackets]"
    return f"must be {wanted}, not {described(detail['input'])}."
