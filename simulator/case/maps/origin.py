"""Where a map's x = y = 0 lies in the cell.

The points alone propose it. The cell's size can only confirm that or turn it into a question, so a
map never slides when the cell is resized.
"""

import numpy as np

from simulator.case.maps.coverage import (
    MOST_MARGIN,
    QUIET_MARGIN,
    QUIET_OVERHANG,
    are_quadrants,
    margins,
)
from simulator.case.maps.request import MapError, MapRequest
from simulator.support.arrays import Array

ORIGINS = {"corner": (0.0, 0.0), "centre": (0.5, 0.5), "end": (0.0, 0.5), "side": (0.5, 0.0)}
"""As fractions of the cell's length and width."""
LOPSIDED = 0.25
"""A map is centred if its two ends' sum is less than this, over its span."""
SNUG = 0.02
CROWDED = 1.3


def find_origin(x: Array, y: Array, request: MapRequest) -> str:
    zeros = ORIGINS[request.origin] if request.origin else (_proposed(x), _proposed(y))
    origin = next(name for name, each in ORIGINS.items() if each == zeros)
    size, metres = request.size, request.metres
    if are_quadrants(x + zeros[0] * size[0], y + zeros[1] * size[1], size):
        return origin
    along, across = scaled = x / size[0], y / size[1]
    spans = [f"{a} runs from {v.min():g} to {v.max():g}{metres}" for a, v in (("x", x), ("y", y))]
    for places, zero, side, span in zip(scaled, zeros, size, spans, strict=True):
        if max(margins(places + zero)) > MOST_MARGIN:
            raise MapError(
                f"covers too little of the cell: {span}, and the walls are at "
                f"{0 - zero * side:g} and {(1 - zero) * side:g}{metres}. It must come within "
                f"{MOST_MARGIN:.0%} of each wall. Are its units right? Is x the length? "
                f"Is {request.key}_origin the {origin}?"
            )
    near = (
        np.maximum(abs(along + zeros[0] - 0.5), abs(across + zeros[1] - 0.5))
        <= 0.5 + QUIET_OVERHANG
    )
    if near.sum() < 4:
        raise MapError(
            f"spans {np.ptp(x):g}{metres} × {np.ptp(y):g}{metres}, and only {near.sum()} of its "
            f"points lie at the cell, which is {size[0]:g}{metres} × {size[1]:g}{metres}. "
            "Are the units of x and y right?"
        )
    is_sure = _is_snug if zeros[0] != zeros[1] else _is_best
    if not (request.origin or all(map(is_sure, scaled, zeros))):
        raise MapError(
            f"could start at the cell's corner or at its centre: {' and '.join(spans)}. "
            f"Where is x = y = 0? Write {request.cure('origin', *ORIGINS)}. "
            "The last two are the middles of an end wall and of a side wall."
        )
    return origin


def _proposed(places: Array) -> float:
    return 0.5 if abs(places.min() + places.max()) < LOPSIDED * np.ptp(places) else 0.0


def _offset(places: Array, zero: float) -> float:
    """Twice the distance between the map's middle and the cell's."""
    return float(np.ptp(margins(places + zero)))


def _is_best(places: Array, zero: float) -> bool:
    """A map far larger than the cell fits either way, but is usually centred on it."""
    other = 0.5 - zero
    if max(margins(places + other)) > MOST_MARGIN:
        return True
    # A model's points crowd in its cell, wherever its box of air lies.
    own, rival = (np.sum(np.abs(places + each - 0.5) <= 0.5) for each in (zero, other))
    return _offset(places, zero) < QUIET_MARGIN and bool(rival <= CROWDED * own)


def _is_snug(places: Array, zero: float) -> bool:
    """x from a wall and y from the middle is also how half of a symmetric model looks."""
    return _offset(places, zero) < SNUG and min(margins(places + zero)) > -SNUG
