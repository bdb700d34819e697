"""This module turns a case file's entries into checked tables, and records errors by key."""

from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from simulator.case.checks import check_together
from simulator.case.errors import Errors
from simulator.case.keys import dotted, find_node
from simulator.case.schema import PHYSICAL_TABLES, Tables
from simulator.case.values import described


def validated(entries: dict[str, Any], errors: Errors) -> Tables:
    """Return the checked tables, in which each value that has an error is None."""
    is_physical = "dimensionless" not in entries
    physical_tables = [name for name in PHYSICAL_TABLES if name in entries]
    kinds = "a case has either [cell], [metal] and [bath], or [dimensionless]"
    if is_physical:
        for name in PHYSICAL_TABLES:
            if name not in entries:
                errors.add(name, f"is missing: {kinds}.")
    else:
        for name in physical_tables + ["top_metal"] * ("top_metal" in entries):
            errors.add(name, f"cannot stand beside [dimensionless]: {kinds}.")
    context = {"physical": is_physical or len(physical_tables) == len(PHYSICAL_TABLES)}
    try:
        tables = Tables.model_validate(entries, context=context)
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            errors.add(dotted(detail["loc"]), _message(detail))
        tables = Tables.model_validate(entries, context=context | {"salvage": True})
    if isinstance(cell := entries.get("cell"), dict):
        _one_size(cell, errors)
    check_together(tables, errors)
    return tables


def _one_size(cell: dict[str, Any], errors: Errors) -> None:
    if "diameter" not in cell:
        for name in ("length", "width"):
            if cell.get(name) is None:
                errors.add(f"cell.{name}", "is missing. Give length and width, or diameter.")
    elif others := [name for name in ("length", "width", "corner_radius") if name in cell]:
        errors.add("cell.diameter", f"makes a disc, so leave out cell.{' and cell.'.join(others)}.")


def _message(detail: ErrorDetails) -> str:
    if detail["type"] == "value_error":
        return str(detail["ctx"]["error"])
    if detail["type"] == "missing":
        return "is missing."
    node = find_node(detail["loc"])
    wanted = f"a table of {', '.join(node)}" if isinstance(node, dict) else "a list in [brackets]"
    return f"must be {wanted}, not {described(detail['input'])}."
