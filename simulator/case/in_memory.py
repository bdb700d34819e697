"""Python may give a map as an array, (x, y, values), a DataArray or a function of x and y."""

import math
from typing import Any

import numpy as np

from simulator.case.errors import Errors
from simulator.support.arrays import Array

NAME = "<from Python>"
"""A stored case has this text in place of the name of a map's file."""
FUNCTION_POINTS = 128 * 128

MAP_KEYS = {
    ("field", "map"): "field",
    ("field", "bx_map"): "bx",
    ("field", "by_map"): "by",
    ("anodes", "height_map"): "lid",
    ("cathode", "height_map"): "floor",
    ("cathode", "current_map"): "take",
}
"""Each key that names a map has the name that `Case.maps` and a run file give that map."""
TERM_MAPS: dict[tuple, tuple[str, str]] = {
    ("field", "bz"): ("field", "map"),
    ("field", "bx"): ("field", "bx_map"),
    ("field", "by"): ("field", "by_map"),
}
"""A uniform term that is given a shape becomes a map."""


class InMemory(str):
    """A map from Python stands among a case's entries where a file's name would."""

    data: Any

    @classmethod
    def of(cls, data: Any) -> "InMemory":
        if isinstance(data, cls):
            return data
        made = cls(NAME)
        # A copy, so that the case stays as it is when its maker reuses the array.
        made.data = data if callable(data) else _copied(data)
        return made

    def __deepcopy__(self, _: object) -> "InMemory":
        return self

    def samples(self, size: tuple[float, float]) -> tuple[Any, Any, Any]:
        """Return x, y and values over (y, x). If x and y are None, the values span the cell."""
        data = self.data
        if callable(data):
            return _sampled(data, size)
        if hasattr(data, "dims"):
            if sorted(map(str, data.dims)) != ["x", "y"]:
                raise ValueError(f"needs the dimensions x and y, not {data.dims}.")
            x, y = (data.coords.get(name) if name in list(data.coords) else None for name in "xy")
            if (x is None) != (y is None):
                raise ValueError("needs coordinates for both x and y, or for neither.")
            return x, y, data.transpose("y", "x")
        return data if isinstance(data, tuple) and len(data) == 3 else (None, None, data)


def is_map(path: tuple, value: object) -> bool:
    if path not in MAP_KEYS and path not in TERM_MAPS:
        return False
    is_array = isinstance(value, tuple) or getattr(value, "ndim", 0) > 0
    return is_array or callable(value) or (isinstance(value, list) and path in MAP_KEYS)


def terms_to_maps(field: dict[str, Any], errors: Errors) -> dict[str, Any]:
    for (_, term), (_, key) in TERM_MAPS.items():
        if isinstance(field.get(term), InMemory):
            if key in field:
                errors.add(f"field.{term}", f"is a map, and so is field.{key}. Give their sum.")
            field |= {term: 0.0, key: field[term]}
    return field


def unit_of(values: Any) -> str | None:
    """Return the unit of a Pint quantity or of a DataArray, if it has one."""
    unit = getattr(getattr(values, "data", None), "units", None) or getattr(values, "units", None)
    if not unit:
        return None
    return unit if isinstance(unit, str) else f"{unit:~C}"


def numbers(values: Any) -> Array:
    values = values.data if hasattr(values, "dims") else values
    values = getattr(values, "magnitude", values)
    try:
        array = np.ma.asarray(values)
    except ValueError:
        raise ValueError("must be an array whose rows are equally long.") from None
    if array.dtype.kind not in "iuf":
        raise ValueError("must hold real numbers only.")
    return np.ma.filled(array.astype(float), np.nan)


def _copied(data: Any) -> Any:
    if isinstance(data, list | tuple):
        return (list if isinstance(data, list) else tuple)(map(_copied, data))
    return data.copy() if hasattr(data, "ndim") else data


def _sampled(function: Any, size: tuple[float, float]) -> tuple[Array, Array, Any]:
    aspect = min(max(size[0] / size[1], 1 / 16), 16)
    counts = (round(math.sqrt(FUNCTION_POINTS * aspect**power)) + 1 for power in (1, -1))
    x, y = np.meshgrid(*(np.linspace(0, side, n) for side, n in zip(size, counts, strict=True)))
    try:
        try:
            values = function(x.copy(), y.copy())
        except (TypeError, ValueError):  # It takes one point at a time, as with math.sin or an if.
            values = np.vectorize(function, otypes=[float])(x, y)
        return x[0], y[:, 0], values * np.ones(x.shape)
    except Exception as error:
        raise ValueError(f"a function of x and y was wanted, but this raised {error!r}.") from None
