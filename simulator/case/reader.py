"""This module makes a Case from a case file, its text or a dict."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from simulator.case import limits
from simulator.case.case import Case, Source, make_case
from simulator.case.errors import Errors
from simulator.case.keys import known_entries
from simulator.case.map_keys import maps_kept
from simulator.case.rod_currents import ROD_CURRENTS
from simulator.case.scaling import Maps
from simulator.case.settings import Settings, changed, read_settings, side_effects
from simulator.reading.quoting import quoted
from simulator.reading.text import GARBLED, plain_lines, read_text
from simulator.support.errors import InputError
from simulator.support.outputs import StrPath

# What a broken line shows, and the remedy.
_HINTS = {
    GARBLED: "Save the file as UTF-8.",
    r"^[;%!]|(^|\s)//": "A comment starts with #.",
    r"^\w+\s*:": "Write key = value.",
    r"\{[^}]*$": "A table in { } must end on the line where it starts.",
    r"[“”„‘’«»]": 'Use straight quotes: ".',
    # In Shift JIS the second byte of a character can be a backslash.
    r"[^\x00-\x7f]\\": "Save the file as UTF-8, and write any path with /.",
    r'"[^"]*\\': "Write a path with / or in 'single quotes'.",
    r"=\s*[-+−]?\d[\d.]*(,\d|\s*[^\d\s.,#}\]_eE]|\s+\d)": 'Put the value in quotes, like "4,5 cm".',
    r"=\s*[−–]": "Write the minus sign as -, or put the value in quotes.",
    r"=\s*-?(\.\d|\d+\.(?!\d))": "A decimal point needs a digit on each side: 0.5, 5.0.",
    r"=\s*0\d": "Leave out the leading zero.",
    r"=\s*(?!true|false|nan|inf)[^\W\d]": "Put text in quotes.",
}


def read_case(
    path: StrPath,
    settings: Settings = (),
    maps: Maps | None = None,
    name: str = "",
    rods: tuple[tuple[float, ...], ...] = (),
) -> Case:
    """Read a case file, which messages call `name`. `maps` and `rods` stand in for its files."""
    path = Path(path)
    source = _source(
        read_text(path, "a case file", limits.CASE_BYTES), name or str(path), path.parent
    )
    return _checked(source, settings, maps or {}, {ROD_CURRENTS: rods} if rods else ())


def parse_case(
    text: str,
    settings: Settings = (),
    *,
    source: str = "case",
    folder: StrPath = ".",
    maps: Maps | None = None,
) -> Case:
    """Read a case's TOML. `source` names it in messages; the files it names are in `folder`.

    A map's file is not looked for if `maps` has its samples, as a run file stores them.
    """
    return _checked(_source(text, source, folder), settings, maps or {})


def _source(text: str, name: str, folder: StrPath) -> Source:
    # Web pages and word processors leave spaces that look plain, and that TOML refuses.
    text = re.sub("[\u00a0\u2007\u2009\u202f]", " ", plain_lines(text)).replace("\u200b", "")
    return Source(name, Path(folder).absolute(), _toml(text, name), text=text)


def build_case(tables: Mapping[str, Any], settings: Settings = ()) -> Case:
    """Build a case from a dict of a file's tables. A key may be dotted, such as "bath.depth"."""
    dotted = {key: value for key, value in tables.items() if "." in str(key)}
    plain = {key: value for key, value in tables.items() if key not in dotted}
    return _checked(Source("case", Path.cwd(), plain), settings, {}, dotted)


def _checked(source: Source, settings: Settings, maps: Maps, dotted: Settings = ()) -> Case:
    errors = Errors(source.name)
    entries = known_entries(source.entries, errors)
    entries = changed(entries, read_settings(dotted, errors), errors)
    changes = read_settings(settings, errors)
    after, warnings = changed(entries, changes, errors), side_effects(entries, changes)
    cell = entries.get("cell")
    current = cell.get("current") if isinstance(cell, dict) else None
    source = replace(source, entries=after, warnings=warnings, first_current=current)
    return make_case(source, errors, maps_kept(maps, changes))


def _toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_broken_toml(str(error), text, source)) from None
    except (ValueError, RecursionError):
        raise InputError(f"{source}: a value is too long, or nested too deeply.") from None


def _broken_toml(error: str, text: str, source: str) -> str:
    lines = text.rstrip().split("\n")
    reason, _, place = error.rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()[:200]
    hints = (hint for sign, hint in _HINTS.items() if re.search(sign, line))
    hint = "A key or a table is given twice." if re.search("twice|overwrite", reason) else None
    shown = quoted(line)[1:-1]
    message = f"{source}, line {number}: not valid TOML ({reason}).\n  {shown}"
    return "\n".join(filter(None, [message, hint or next(hints, None)]))
