"""This module loads the maps that a case names. It imports the readers only if there are any."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from simulator.case import in_memory
from simulator.case.checks import OUTLINE
from simulator.case.errors import Errors
from simulator.case.in_memory import MAP_KEYS, InMemory
from simulator.case.keys import KeyPath, dotted
from simulator.case.maps.request import MapRequest
from simulator.case.scaling import Maps, cell_outline, cell_size
from simulator.case.schema import MAP_OPTIONS, Tables
from simulator.cell.field_map import FieldMap
from simulator.support.errors import InputError

_QUANTITIES = {"field": "bz", "floor": "height", "lid": "height", "take": "current"}


def named_maps(tables: Tables) -> dict[str, tuple[str, str]]:
    """Return the table and the key of each map that the case names."""
    named = {name: at for at, name in MAP_KEYS.items() if getattr(tables.get(at[0]), at[1], None)}
    if "field" in named and getattr(tables.field, "map_horizontal", False):
        named |= dict.fromkeys(("bx", "by"), named["field"])
    return named


def read_maps(
    tables: Tables, entries: dict[str, Any], folder: Path, known: Maps, errors: Errors
) -> dict[str, FieldMap]:
    """Read each map that the case names, unless its samples are `known`."""
    maps = {}
    for name, (table, key) in named_maps(tables).items():
        if name in known:
            maps[name] = known[name]
        elif name in ("bx", "by") and key == "map" and tables.field.get(key) == in_memory.NAME:
            errors.add("field.map_horizontal", "needs a file. Give field.bx and field.by instead.")
        elif errors.none_at(table, *OUTLINE):
            request, typed = _request(tables, name, table, key), entries[table][key]
            try:
                maps[name] = _read(typed, tables.get(table).get(key), folder, request)
            except (InputError, ValueError) as error:
                errors.add(f"{table}.{key}", str(error))
    return maps


def maps_kept(maps: Maps, changes: Mapping[KeyPath, Any]) -> dict[str, FieldMap]:
    """Return the maps that need not be read again after these changes."""
    keys = [dotted(path) for path in changes]
    if any(key in (*OUTLINE, "cell", "dimensionless") for key in keys):
        return {}
    moved = {
        name
        for (table, file), name in MAP_KEYS.items()
        for key in keys
        if key == table or key.startswith((f"{table}.{file}", f"{table}.map"))
    }
    return {name: samples for name, samples in maps.items() if name not in moved}


def corner_radius(tables: Tables) -> float:
    return cell_outline(tables).rounding * min(cell_size(tables)) / 2


def map_warnings(tables: Tables, maps: Maps) -> list[str]:
    said: list[str] = []  # Bx, By and Bz of one file lie at the same points.
    for name, path in named_maps(tables).items():
        from simulator.case.maps.coverage import placement_warnings

        size, radius = cell_size(tables), corner_radius(tables)
        said += placement_warnings(maps[name], size, dotted(path), radius)
    return list(dict.fromkeys(said))


def _request(tables: Tables, name: str, table: str, key: str) -> MapRequest:
    key = "map" if table == "field" else key  # The field's maps share their options.
    options = {each: getattr(tables.get(table), f"{key}_{each}", None) for each in MAP_OPTIONS}
    return MapRequest(
        key=f"{table}.{key}",
        quantity=_QUANTITIES.get(name, name),
        size=cell_size(tables),
        physical=tables.cell is not None,
        radius=corner_radius(tables),
        **options,
    )


def _read(typed: object, name: str, folder: Path, request: MapRequest) -> FieldMap:
    from simulator.case.maps.reader import map_from_arrays, read_map

    if isinstance(typed, InMemory):
        return map_from_arrays(*_arrays(typed, request))
    if name == in_memory.NAME:
        raise InputError("was an array or a function in Python. Give that again, or name a file.")
    return read_map(folder / name, request, name)


def _arrays(given: InMemory, request: MapRequest) -> tuple[Any, Any, Any, MapRequest]:
    key = request.key
    if callable(given.data):
        if request.length_unit or request.origin not in (None, "corner"):
            rule = "a function takes x and y in the case's units, from a corner"
            raise InputError(f"{rule}. Leave out {key}_length_unit and {key}_origin.")
        request = replace(request, origin="corner")
    x, y, values = given.samples(request.size)
    if in_memory.unit_of(x) != in_memory.unit_of(y):
        raise InputError("has x and y in different units. Give both in the same.")
    request = replace(
        request,
        unit=in_memory.unit_of(values) or request.unit,
        length_unit=in_memory.unit_of(x) or request.length_unit,
    )
    x, y = (None if each is None else in_memory.numbers(each) for each in (x, y))
    return x, y, in_memory.numbers(values), request
