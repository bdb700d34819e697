"""This module finds where a map's x = y = 0 lies in the cell.

The points alone propose it. The cell's size can only confirm that or turn it into a question, so a
map never slides when the cell is resized.
"""

import numpy as np

from simulator.case.maps import coverage
from simulator.case.maps.coverage import MOST_MARGIN, QUIET_MARGIN, QUIET_OVERHANG
from simulator.case.maps.request import MapError, MapRequest
from simulator.support.arrays import Array
from simulator.support.formatting import as_given, percent

ORIGINS = {"corner": (0.0, 0.0), "centre": (0.5, 0.5), "end": (0.0, 0.5), "side": (0.5, 0.0)}
"""Each origin's position is given in fractions of the cell's length and width."""
LOPSIDED = 0.25
"""A map is centred if its two ends' sum is less than this, over its span."""
SNUG = 0.02
CROWDED = 1.3


def find_origin(x: Array, y: Array, request: MapRequest) -> str:
    zeros = ORIGINS[request.origin] if request.origin else (_proposed(x), _proposed(y))
    origin = next(name for name, each in ORIGINS.items() if each == zeros)
    size, metres = request.size, request.metres
    if coverage.are_quadrants(x + zeros[0] * size[0], y + zeros[1] * size[1], size):
        return origin
    along, across = scaled = x / size[0], y / size[1]
    ends = [f"from {as_given(each.min())} to {as_given(each.max())}{metres}" for each in (x, y)]
    spans = f"x runs {ends[0]}", f"y runs {ends[1]}"
    for positions, zero, side, span in zip(scaled, zeros, size, spans, strict=True):
        if max(coverage.margins(positions + zero)) > MOST_MARGIN:
            raise MapError(
                f"covers too little of the cell: {span}, and the walls are at "
                f"{as_given(0 - zero * side)} and {as_given((1 - zero) * side)}{metres}. It must "
                f"come within {percent(MOST_MARGIN)} of each wall. Are its units right? Is x the "
                f"length? Is {request.key}_origin the {origin}?"
            )
    off_centre = np.maximum(abs(along + zeros[0] - 0.5), abs(across + zeros[1] - 0.5))
    near = off_centre <= 0.5 + QUIET_OVERHANG
    if near.sum() < 4:
        raise MapError(
            f"spans {as_given(np.ptp(x).item())}{metres} × {as_given(np.ptp(y).item())}{metres}, "
            f"and only {near.sum()} of its points lie at the cell, which is "
            f"{as_given(size[0])}{metres} × {as_given(size[1])}{metres}. Are the units of x and y "
            "right?"
        )
    is_sure = _is_snug if zeros[0] != zeros[1] else _is_best
    if not (request.origin or all(map(is_sure, scaled, zeros))):
        raise MapError(
            f"could start at the cell's corner or at its centre: {' and '.join(spans)}. "
            f"Where is x = y = 0? Write {request.remedy('origin', *ORIGINS)}. "
            "The last two are the middles of an end wall and of a side wall."
        )
    return origin


def _proposed(positions: Array) -> float:
    return 0.5 if abs(positions.min() + positions.max()) < LOPSIDED * np.ptp(positions) else 0.0


def _offset(positions: Array, zero: float) -> float:
    """Return twice the distance between the map's middle and the cell's."""
    return float(np.ptp(coverage.margins(positions + zero)))


def _is_best(positions: Array, zero: float) -> bool:
    """Tell whether an origin fits better than the other; a large map is usually centred."""
    other = 0.5 - zero
    if max(coverage.margins(positions + other)) > MOST_MARGIN:
        return True
    # A model's points crowd in its cell, wherever its box of air lies.
    own, rival = (np.sum(np.abs(positions + each - 0.5) <= 0.5) for each in (zero, other))
    return _offset(positions, zero) < QUIET_MARGIN and bool(rival <= CROWDED * own)


def _is_snug(positions: Array, zero: float) -> bool:
    """Tell whether a map ends at the walls; if not, it may be half of a symmetric model."""
    return _offset(positions, zero) < SNUG and min(coverage.margins(positions + zero)) > -SNUG
