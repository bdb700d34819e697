"""Read `--over`, which gives the keys of a sweep and the values of each."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulator.case import Case
from simulator.case.keys import dotted, find_node, known_key
from simulator.case.settings import FILE_KEYS
from simulator.case.values import Number, Viscosity
from simulator.reading.numbers import split_number
from simulator.support.errors import InputError
from simulator.support.formatting import rounded

MAX_POINTS = 10_000
EXAMPLE = "Write KEY=A,B,C or KEY=FROM:TO:COUNT, such as dimensionless.beta=1:8:15."

Value = float | str
Over = Mapping[str, Any] | Iterable[str]
"""A sweep is over {"bath.depth": [0.04, "5 cm"]} or, as in commands, ["bath.depth=4 cm:5 cm:3"]."""


@dataclass(frozen=True)
class Range:
    """A range is a key with its values, in the case's units."""

    key: str
    values: tuple[Value, ...]
    unit: str = "1"

    @property
    def is_continuous(self) -> bool:
        return isinstance(self.values[0], float)


def read_ranges(case: Case, over: Over) -> list[Range]:
    if isinstance(over, Mapping):
        pairs = list(over.items())
    else:
        pairs = [text.partition("=")[::2] for text in ([over] if isinstance(over, str) else over)]
    if not pairs:
        raise InputError(f"--over is missing. {EXAMPLE}")
    ranges = [_read_range(case, key, values) for key, values in pairs]
    # The two aspect ratios are one thing, and the later would silently win.
    things = [each.key.removesuffix("_squared") for each in ranges]
    for each, thing in zip(ranges, things, strict=True):
        if things.count(thing) > 1:
            raise InputError(f"--over gives {each.key} twice. List all its values in one --over.")
    _check_count(math.prod(len(each.values) for each in ranges))
    return ranges


def _read_range(case: Case, typed_key: str, typed: Any) -> Range:
    path = known_key(typed_key)
    key, node = dotted(path), None if path in FILE_KEYS else find_node(path)
    try:
        if isinstance(node, dict | list):
            raise ValueError("is a table or a list. Sweep one of the keys inside it.")
        if isinstance(typed, str) and node and ":" in typed:
            values = _evenly_spaced(typed, key, node, case)
        else:
            items = (
                _split(typed) if isinstance(typed, str) else list(np.ravel(np.array(typed, "O")))
            )
            _check_count(len(items))
            if node and isinstance(typed, str):
                _check_units(items)
            values = [_number(item, key, node, case) if node else str(item) for item in items]
        if not values:
            raise ValueError(f"has no values. {EXAMPLE}")
    except ValueError as error:
        raise InputError(f"--over {key}: {error}") from None
    return Range(key, tuple(dict.fromkeys(values)), case.unit_of(key) if node else "1")


def _split(text: str) -> list[str]:
    """Semicolons part the values if there are any, which leaves the comma free for decimals."""
    items = (item.strip().strip("\"'") for item in text.split(";" if ";" in text else ","))
    return [item for item in items if item]


def _evenly_spaced(text: str, key: str, node: Number, case: Case) -> list[Value]:
    *ends, count = (part.strip() for part in text.split(":"))
    if len(ends) != 2 or not count.isdecimal() or int(count) < 2:
        raise ValueError(f"a range is FROM:TO:COUNT, with a whole COUNT from 2 up. {EXAMPLE}")
    _check_count(int(count))
    _check_units([end for end in ends if split_number(end)[0]])
    first, last = (_read(end, key, node, case) for end in ends)
    values = np.linspace(first, last, int(count))
    values[1:-1][np.abs(values[1:-1]) < 1e-14 * abs(last - first)] = 0
    return [_number(rounded(value, 12), key, node, case) for value in values]


def _number(item: object, key: str, node: Number, case: Case) -> Value:
    """Read a value to 12 digits, so that it names the same point however it was reached."""
    value = _read(item, key, node, case)
    return value if node.whole else rounded(value, 12)


def _read(item: object, key: str, node: Number, case: Case) -> float:
    if isinstance(node, Viscosity):  # A dynamic one needs its layer's density.
        return case.with_values({key: item}).value(key)
    return node.read(item, case.is_physical)


def _check_units(items: list[str]) -> None:
    if len({bool(split_number(item)[1]) for item in items}) > 1:
        raise ValueError(
            "some values have a unit and some have none. Give each its unit: 4 cm,5 cm. "
            "With decimal commas, part the values by semicolons: 4,5 cm;5,5 cm."
        )


def _check_count(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"a sweep may have at most {MAX_POINTS:,} points, and this has {count:,}. "
            "Take fewer values, or split it among folders."
        )
