"""The numbers of modes and thresholds as text, for the terminal and for a notebook."""

import math
from collections.abc import Iterator

from validation.linear.names import interfaces_text

Rows = Iterator[tuple[str, ...]]
DIGITS = 6
_NAMES = {"s-1": "1/s", "kg m-3": "kg/m³", "m2 s-1": "m²/s", "S m-1": "S/m", "1": ""}


def interfaces_cell(sense: str | None, ratio: float | None, phase: float | None) -> list[str]:
    """How a battery's two move. Other cells have no such cell in their row."""
    return [interfaces_text(sense, ratio or 0.0, phase or 0.0)] if sense else []


def meaningful_digits(value: float, error: float) -> int:
    """Those that mean something and one more, but at least three."""
    return max(3, 2 + int(math.log10(abs(value) / error))) if value and error else 16


def quantity(value: float, unit: str, digits: int = DIGITS, like: float = 0.0) -> str:
    """In the units that smelters quote, chosen to suit `like` if that is given."""
    size, factor, name = abs(like or value), 1.0, _NAMES.get(unit, unit)
    if unit == "T":
        factor, name = 1e3, "mT"
    elif unit == "A" and size >= 1000:
        factor, name = 1e-3, "kA"
    elif unit == "m" and size < 1:
        factor, name = 100, "cm"
    return f"{float(f'{value * factor:.{digits}g}'):g} {name}".rstrip()
