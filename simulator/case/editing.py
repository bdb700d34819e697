"""A changed case is written back into the text that it came from, so that its comments stay."""

import contextlib
import copy
import numbers
import os
import tomllib
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Item

from simulator.case.case import Case
from simulator.case.errors import Errors
from simulator.case.keys import known_entries, split_key
from simulator.case.settings import FILE_KEYS


def edited_text(case: Case, folder: Path, remarks: Mapping[str, str]) -> str:
    """Return the case's text for a file in `folder`, with each of `remarks` as its key's comment.

    A comment that is there stays, unless it starts with the remark's first word.
    """
    text = case.source.text
    before = known_entries(tomllib.loads(text), Errors(case.source.name))
    document = tomlkit.parse(text)
    _update(document, before, _moved(case, folder))
    for key, remark in remarks.items():
        table, name = key.split(".")
        _remark(document[_spelled(document, table)], name, " ".join(remark.split()))
    return document.as_string()


def _moved(case: Case, folder: Path) -> dict[str, Any]:
    """Return the case's entries, with each file named as it is reached from `folder`."""
    entries = copy.deepcopy(case.source.entries)
    if folder.resolve() == case.source.folder.resolve():
        return entries
    for table, key in FILE_KEYS:
        name = entries.get(table, {}).get(key)
        if isinstance(name, str | Path) and not Path(name).is_absolute():
            path = (case.source.folder / str(name).strip()).resolve()
            with contextlib.suppress(ValueError):  # On another drive the path stays whole.
                path = Path(os.path.relpath(path, folder.resolve()))
            entries[table][key] = path.as_posix()
    return entries


def _update(table: Any, before: dict[str, Any], after: dict[str, Any]) -> None:
    for name in before.keys() - after.keys():
        del table[_spelled(table, name)]
    for name, value in after.items():
        if isinstance(value, dict) and isinstance(before.get(name), dict):
            _update(table[_spelled(table, name)], before[name], value)
        elif value != before.get(name):
            table[_spelled(table, name)] = _plain(value)


def _spelled(table: MutableMapping[str, Any], name: str) -> str:
    """Spell a key as this file does, such as "Electrolyte" for "bath"."""
    return next((typed for typed in table if split_key(typed) == (name,)), name)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, int | float):
        return value
    return float(value) if isinstance(value, numbers.Real) else str(value)


def _remark(table: Any, name: str, remark: str) -> None:
    item = table[_spelled(table, name)]
    if isinstance(item, Item) and not isinstance(table, InlineTable):
        old = item.trivia.comment.lstrip("# ")
        if not old or old.startswith(remark.split()[0]):
            item.comment(remark).trivia.comment_ws = "  "
