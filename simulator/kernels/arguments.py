"""A kernel's annotations give the shapes of its arrays, since compiled code checks no index.

An axis is a length, or the name of one of `Mesh.axes`. A plain `Array` may have any shape.
"""

import typing
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

import numpy as np

from simulator.support.arrays import Array

Field = Annotated[Array, "size"]
Fields = Annotated[Array, None, "size"]
"""`Fields` are any number of fields."""
Vector = Annotated[Array, 2, "size"]
"""A `Vector` has each component on the faces across its own direction."""
Heights = Annotated[Array, "interfaces", "size"]
LayerFields = Annotated[Array, "layers", "size"]
LayerVectors = Annotated[Array, "layers", 2, "size"]


def check_arguments(kernel: Callable[..., Any], axes: dict[Any, int], args: tuple) -> None:
    hints = list(_hints(kernel).items())[1:-1]
    if len(args) != len(hints):
        raise TypeError(f"{kernel.__name__} takes {len(hints)} arguments, not {len(args)}")
    for (name, hint), value in zip(hints, args, strict=True):
        if not _fits(value, hint, axes):
            raise TypeError(f"{kernel.__name__} cannot take {form_of(value)} for {name}")


def form_of(value: Any) -> str:
    """Describe an argument by its type, its shape and its strides."""
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{list(value.shape)}{'' if value.flags.carray else ' not contiguous'}"
    if isinstance(value, tuple):
        return f"({', '.join(map(form_of, value))})"
    return type(value).__name__


@cache
def _hints(owner: Any) -> dict[str, Any]:
    return typing.get_type_hints(owner, include_extras=True)


def _fits(value: Any, hint: Any, axes: dict[Any, int]) -> bool:
    origin, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin is Annotated:
        return _fits(value, parts[0], axes) and _has_shape(value, parts[1:], axes)
    if origin is np.ndarray:
        kind = typing.get_args(parts[1])[0]
        dtype = {np.floating: float, np.integer: np.int64}.get(typing.get_origin(kind), kind)
        return isinstance(value, np.ndarray) and value.dtype == dtype and value.flags.carray
    if hasattr(origin, "_fields"):
        members = _hints(origin).items()
        return isinstance(value, origin) and all(
            _fits(getattr(value, name), member, axes) for name, member in members
        )
    if origin is tuple:
        is_tuple = isinstance(value, tuple) and (... in parts or len(value) == len(parts))
        return is_tuple and all(_fits(each, parts[0], axes) for each in value)
    return any(_fits(value, part, axes) for part in parts) if parts else isinstance(value, origin)


def _has_shape(array: Array, shape: tuple, axes: dict[Any, int]) -> bool:
    return array.ndim == len(shape) and all(
        axis is None or length == axes.get(axis, axis)
        for axis, length in zip(shape, array.shape, strict=True)
    )
