"""Load a case from a file, by a bundled case's name, or by changing another."""

import difflib
import os
import tomllib
from collections.abc import Mapping, Sized
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from simulator.case import Case, Settings, build_case, read_case
from simulator.support.errors import InputError, warn
from simulator.support.outputs import StrPath

CaseLike = StrPath | Case | Mapping[str, Any]

_PACKAGE = Path(__file__).resolve().parents[1]


def load_case(source: CaseLike, settings: Settings = ()) -> Case:
    """Read and check a case, and warn of what looks like a slip in it.

    `source` is a case file, the name of a bundled case, a Case, or a dict of a case file's tables.
    `settings` change its keys: `{"bath.depth": "4 cm"}`, or `["bath.depth=4 cm"]` as on the command
    line. In a dict, a map or `field.bz` may be an array, a DataArray or a function of x and y.
    """
    if isinstance(source, Case):
        if settings is None or (isinstance(settings, Sized) and not len(settings)):
            return source
        case = source.with_values(settings)
    elif isinstance(source, Mapping):
        case = build_case(source, settings)
    elif isinstance(source, str | os.PathLike):
        case = read_case(_case_file(source), settings, name=os.fspath(source))
    else:
        kinds = "a file's path, a bundled case's name, a dict of tables or a Case"
        raise InputError(f"A case is {kinds}, not {type(source).__name__}.")
    warn(*case.warnings())
    return case


def bundled_cases() -> dict[str, Path]:
    """Find each bundled case's file. A wheel has them inside the package, a checkout beside."""
    folder = _PACKAGE / "bundled_cases"
    folder = folder if folder.is_dir() else _PACKAGE.parent / "cases"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


@dataclass(frozen=True)
class BundledCase:
    name: str
    title: str
    description: str
    cost: str
    text: str
    """The text is the case file, which can be saved in any folder and edited."""


def describe_bundled(name: str) -> BundledCase:
    path = _bundled_file(name, "is not a bundled case")
    text = path.read_text(encoding="utf-8")
    entries = tomllib.loads(text)
    comment = text.partition("\n\n")[0].replace("# ", "").replace("\n", " ")
    description, _, cost = comment.partition(" Cost: ")
    if field_map := entries.get("field", {}).get("map"):
        # A copy of the text lies elsewhere, so it must name the map by its whole path.
        line = tomli_w.dumps({"map": (path.parent / field_map).as_posix()}).strip()
        text = text.replace(f'map = "{field_map}"', line)
    return BundledCase(path.stem, entries["title"], description, cost.rstrip("."), text)


def _bundled_file(name: str, otherwise: str) -> Path:
    cases = bundled_cases()
    plain = name.strip().lower().removesuffix(".toml").replace("_", "-")
    if plain in cases and not name.lower().endswith(".toml"):
        return cases[plain]
    near = difflib.get_close_matches(plain, cases, n=1)
    hint = f"Did you mean the bundled case {near[0]}?" if near else "`metalpad cases` lists them."
    raise InputError(f"{name} {otherwise}. {hint}")


def _case_file(source: StrPath) -> Path:
    """A file wins over a bundled case of its name. A folder, such as a sweep's, does not."""
    name = os.fspath(source)
    is_folder = os.path.isdir(name)  # noqa: PTH112 (Path's raises on a name too long to exist)
    if os.path.exists(name) and not (is_folder and name in bundled_cases()):  # noqa: PTH110
        return Path(name)
    if os.path.isfile(f"{name}.toml") and name not in bundled_cases():  # noqa: PTH113
        raise InputError(f"{name} is not a file. Did you mean {name}.toml?")
    return _bundled_file(name, "is neither a file nor one of the bundled cases")
