"""The schema's keys form a tree, which gives each key's spelling, nearest match and unit."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from simulator.case import in_memory, limits
from simulator.case.errors import Errors
from simulator.case.schema import Table, Tables
from simulator.case.values import Number
from simulator.reading.quoting import quoted
from simulator.support.errors import InputError

KeyPath = tuple[str | int, ...]
Node = Any
"""A node is a dict for a table, a list of one node for a list, a Number, or None for text."""


def _node(annotation: Any) -> Node:
    if isinstance(annotation, Number):
        return annotation
    if get_origin(annotation) is tuple:
        return [_node(get_args(annotation)[0])]
    if isinstance(annotation, type) and issubclass(annotation, Table):
        hints = get_type_hints(annotation, include_extras=True)
        fields = annotation.model_fields.items()
        return {key.alias or name: _node(hints[name]) for name, key in fields}
    return next(filter(None, map(_node, get_args(annotation))), None)


TREE: dict[str, Node] = _node(Tables)

_SYNONYMS = {"electrolyte": "bath", "center_channel": "centre_channel"}

# What smelters and papers call things, where the nearest spelling would be no help or mislead.
_ADVICE = {
    "acd anode_cathode_distance": "The anode–cathode distance is bath.depth.",
    "height thickness h": "A layer's thickness is metal.depth or bath.depth.",
    "amperage line_current i": "The current is cell.current.",
    "cryolite aluminium aluminum": "The layers are [metal] and [bath].",
    "rod_currents rods": "Measured rod currents are anodes.currents.",
    "out pulled": "An anode is taken out by removed = true, in anodes.changes.",
    "resistivity": "Give its inverse, conductivity.",
    "damping": "Damping is friction (linear) or drag (quadratic), or else gamma.",
    "b_x b_y": "The horizontal field is field.bx and field.by. bz_x and bz_y are gradients of Bz.",
    "interface": "initial.modes, noise, step and tilt take it. An eigenmode moves both interfaces.",
    "radius": "A round cell has cell.diameter, and a rounded one cell.corner_radius.",
    "dt time_step timestep": "The time step adapts by itself. solver.courant shortens it.",
    "alpha α": "α is dimensionless.aspect_ratio.",
    "alpha2 alpha_squared α2 α²": "α² is dimensionless.aspect_ratio_squared.",
    "β sele": "The Sele number is dimensionless.beta.",
    "γ": "γ is dimensionless.gamma.",
    "delta δ": "δ is dimensionless.depth_ratio.",
    "r": "r is dimensionless.density_ratio.",
}


def dotted(path: Sequence[str | int]) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)
    return quoted("".join(parts).removeprefix("."))[1:-1]


def split_key(key: str) -> KeyPath:
    """Split a key such as Initial.Modes[0].M into its path, ("initial", "modes", 0, "m")."""
    parts = [_plain(part) for part in re.split(r"[.\[\]]+", key) if part.strip()]
    return tuple(int(part) if re.fullmatch("[0-9]{1,9}", part) else part for part in parts)


def find_node(path: KeyPath) -> Node:
    """Return the schema's node at a path, or raise a ValueError that names the nearest key."""
    node: Node = TREE
    for depth, part in enumerate(path):
        if isinstance(node, list) and isinstance(part, int):
            node = node[0]
        elif isinstance(node, dict) and part in node:
            node = node[part]
        elif isinstance(node, list):
            raise ValueError(f"{dotted(path[:depth])} is a list. Its first item is [0].")
        else:
            raise ValueError(_unknown(path[: depth + 1], path[depth + 1 :], node))
    return node


def known_key(key: str) -> KeyPath:
    path = split_key(key)
    try:
        find_node(path or ("",))
    except ValueError as error:
        raise InputError(f"{dotted([key])}: {error}") from None
    return path


def known_entries(value: Any, errors: Errors, path: KeyPath = ()) -> Any:
    """Copy entries with each key spelled as in the schema, and record unknown keys as errors."""
    node = find_node(path)
    if in_memory.is_map(path, value):
        return in_memory.InMemory.of(value)
    if hasattr(value, "magnitude") and hasattr(value, "units"):  # A quantity of Pint's.
        value = np.char.add(np.asarray(value.magnitude).astype(str), f" {value.units:~C}")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(node, list) and isinstance(value, list | tuple | Mapping):
        items = [value] if isinstance(value, Mapping) else value
        if isinstance(node[0], list) and items and not any(map(_is_row, items)):
            items = [items]  # A lone row needs no second brackets.
        name = next(part for part in reversed(path) if isinstance(part, str))
        if len(items) > (limit := limits.LIST_ITEMS[name]):
            errors.add(dotted(path), f"has {len(items):,} items. The limit is {limit:,}.")
            return []
        return [known_entries(item, errors, (*path, i)) for i, item in enumerate(items)]
    if not (isinstance(node, dict) and isinstance(value, Mapping)):
        return value
    entries = {}
    for typed, item in value.items():
        name = _plain(str(typed))
        if name in entries:
            errors.add(dotted((*path, name)), "is given twice, in different spellings.")
        elif name in node:
            if not path and str(typed).strip().lower() in _SYNONYMS:
                errors.synonyms[name] = str(typed).strip().lower()
            if item is not None:
                entries[name] = known_entries(item, errors, (*path, name))
        elif errors.has_room:
            errors.add(dotted((*path, str(typed))), _unknown((*path, name), (), node))
    return in_memory.terms_to_maps(entries, errors) if path == ("field",) else entries


def _is_row(item: object) -> bool:
    return isinstance(item, list | tuple) or getattr(item, "ndim", 0) > 0


def _plain(name: str) -> str:
    name = re.sub(r"[-\s]+", "_", name.strip().lower())
    return _SYNONYMS.get(name, name)


def _unknown(path: KeyPath, rest: KeyPath, table: Node) -> str:
    parent, name = path[:-1], str(path[-1])[:70]
    for words, advice in _ADVICE.items():
        if name in words.split():
            return f"unknown key. {advice}"
    siblings = list(table) if isinstance(table, dict) else []
    near = difflib.get_close_matches(name, siblings, n=1)
    near = near or [key for key in siblings if len(name) > 2 and name in key.split("_")][:1]
    misplaced = [dotted(key) for key in _paths(TREE) if key[-1] == name]
    is_typo = near and difflib.SequenceMatcher(None, name, near[0]).ratio() > 0.8
    if misplaced and not is_typo:
        return f"unknown key. Did you mean {' or '.join(misplaced[:3])}?"
    if near:
        return f"unknown key. Did you mean {dotted((*parent, near[0], *rest))}?"
    if siblings:
        return f"unknown key. {dotted(parent) or 'A case'} takes {', '.join(siblings)}."
    return f"unknown key. {dotted(parent)} is a single value."


def _paths(table: dict[str, Node], path: KeyPath = ()) -> Iterator[KeyPath]:
    for name, node in table.items():
        yield (*path, name)
        if isinstance(node, dict):
            yield from _paths(node, (*path, name))
