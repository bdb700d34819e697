"""Settings, as in `--set section.key=value`, change a case's entries before they are checked."""

import copy
import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from simulator.case.errors import Errors
from simulator.case.in_memory import MAP_KEYS, TERM_MAPS, InMemory
from simulator.case.keys import KeyPath, dotted, find_node, known_entries, split_key
from simulator.case.schema import FOLLOWERS, PHYSICAL_TABLES
from simulator.support.errors import InputError

Settings = Iterable[str] | Mapping[str, Any] | None
"""Settings are ["bath.depth=4 cm", ...] or {"bath.depth": 0.04, ...}, where None removes a key."""

FILE_KEYS = (*MAP_KEYS, ("anodes", "currents"), ("initial", "run"))

# Setting a key of [dimensionless] drops what the file said of the same thing by other keys.
_REPLACES = {
    "aspect_ratio": ("aspect_ratio_squared",),
    "aspect_ratio_squared": ("aspect_ratio",),
    **{
        lead: tuple(key for key in FOLLOWERS if FOLLOWERS[key] == lead)
        for lead in FOLLOWERS.values()
    },
}


def read_settings(settings: Settings, errors: Errors) -> dict[KeyPath, Any]:
    changes = {}
    for key, value in _pairs(settings):
        path = split_key(key) or ("",)
        try:
            node = find_node(path)
            value = value.read(is_text=node is None) if isinstance(value, _Typed) else value
        except ValueError as error:
            errors.add(dotted([key]), str(error))
            continue
        # A setting's file is looked for in the working folder first. Path.is_file can raise.
        if path in FILE_KEYS and isinstance(value, str | Path) and os.path.isfile(value):  # noqa: PTH113
            value = str(Path(value).absolute())
        value = known_entries(value, errors, path)
        if isinstance(value, InMemory) and path in TERM_MAPS:
            changes[path], path = 0.0, TERM_MAPS[path]
        changes[path] = value
    return changes


def _pairs(settings: Settings) -> list[tuple[str, Any]]:
    if isinstance(settings, Mapping):
        return [(str(key), value) for key, value in settings.items()]
    is_many = isinstance(settings, Iterable) and not isinstance(settings, str)
    texts: list[Any] = [] if settings is None else list(settings) if is_many else [settings]
    if not all(isinstance(text, str) for text in texts):
        forms = '{"bath.depth": "4 cm"}, or a list of texts, such as ["bath.depth=4 cm"]'
        raise InputError(f"The settings must be a dict, such as {forms}.")
    return [(key, _Typed(text)) for key, _, text in (each.partition("=") for each in texts)]


def changed(entries: dict[str, Any], changes: dict[KeyPath, Any], errors: Errors) -> dict:
    entries = copy.deepcopy(entries)
    for path in changes:
        if path[0] == "dimensionless" and isinstance(entries.get(path[0]), dict):
            for name in _REPLACES.get(str(path[-1]), ()):
                entries["dimensionless"].pop(name, None)
    misfits = _other_kind(entries)
    for path, value in changes.items():
        if path[0] in misfits and value is not None:
            errors.add(dotted(path), misfits[str(path[0])])
            continue
        try:
            _put(entries, path, value)
        except (LookupError, TypeError, AttributeError):
            is_rod = path[:2] == ("anodes", "currents")
            remedy = " A file's currents are changed in that file." * is_rod
            errors.add(dotted(path), f"the case has no such item. Lists count from 0.{remedy}")
    return entries


def side_effects(entries: dict[str, Any], changes: dict[KeyPath, Any]) -> tuple[str, ...]:
    """Return warnings of what these changes do to a file's entries that may be unexpected."""
    terms = field_terms(changes)
    if "dimensionless" in entries and has_unit_field(entries) and terms and "bz" not in terms:
        return (
            "The case had the uniform field b = 1, and now has only the terms that were set. "
            "Set field.bz=1 to keep the uniform part, or field.bz=0 to do without it.",
        )
    field = entries.get("field")
    if "map" in terms and isinstance(field, dict):
        for name, value in field.items():
            if name.startswith("bz") and value and name not in terms:
                return (f"The map is added to the case's field.{name}. Set that to 0 to drop it.",)
    return ()


def field_terms(changes: dict[KeyPath, Any]) -> set[str | int]:
    """Name the keys that give a field, among those that are changed."""
    keys = {path[1] for path in changes if path[0] == "field" and len(path) > 1}
    return keys - {"follows_current"}


def has_unit_field(entries: dict[str, Any]) -> bool:
    """Tell whether a dimensionless case gives no field, and so has b = 1."""
    field = entries.get("field", {"follows_current": False})
    return isinstance(field, dict) and list(field) == ["follows_current"]


def _other_kind(entries: dict[str, Any]) -> dict[str, str]:
    """Return the tables that this kind of case cannot take, each with the reason."""
    if "dimensionless" in entries:
        reason = "this case is dimensionless. Set a key of [dimensionless], such as beta."
        return dict.fromkeys((*PHYSICAL_TABLES, "top_metal"), reason)
    reason = "this case is physical. Set a key of [cell], [metal], [bath] or [field]."
    return {"dimensionless": reason} if entries.keys() & PHYSICAL_TABLES else {}


def _put(entries: Any, path: KeyPath, value: Any) -> None:
    for part in path[:-1]:
        if value is None and isinstance(part, str) and part not in entries:
            return
        entries = entries[part] if isinstance(part, int) else entries.setdefault(part, {})
    last = path[-1]
    if isinstance(last, int) and not isinstance(entries, list):
        raise IndexError
    if value is not None:
        entries[last] = value
    elif isinstance(last, int) or last in entries:
        del entries[last]


class _Typed(str):
    """The text after a setting's = is a TOML value, or else the same without its quotes."""

    def read(self, is_text: bool) -> Any:
        text = self.strip()
        if not text and not is_text:
            raise ValueError("has no value. Write section.key=value, such as time.end=100.")
        if is_text and not text.startswith(('"', "'")):
            return text
        try:
            (value,) = tomllib.loads(f"value = {text}").values()
        except (ValueError, RecursionError):
            if text.startswith(("[", "{")):
                raise ValueError("is not a TOML list or table. Are its units in quotes?") from None
            return text
        return value
