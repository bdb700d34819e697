"""How short the waves are that a basis is made for, and when to stop refining it."""

from collections.abc import Iterator

from simulator.cell.model import Model
from validation.linear.ritz.basis import basis_for
from validation.linear.ritz.integrals import field_peak
from validation.linear.ritz.system import System, systems

SQUARES = (200.0, 400.0, 800.0, 1600.0, 3200.0)
"""The k² up to which waves are looked at. The last is some 250 waves to an interface."""
ACCEPTABLE = 1e-4
"""Unless a tolerance was asked for, a relative error above this is reported."""
COMFORTABLE, MOST = 500, 1700
"""Unknowns in a system. Past the first, only a poor answer is worth a finer basis."""
ERROR_PER_CHANGE = 3.0
"""Where the wall's curvature jumps, errors fall slowly: about as the degree's −2nd power."""


def peak(model: Model) -> float:
    """Of the field's shape."""
    return field_peak(basis_for(model.outline, SQUARES[0], 0), model.field)


def squares_from(least: float) -> list[float]:
    return [square for square in SQUARES if square >= min(least, SQUARES[-1])]


def resolving(model: Model, square: float, refinement: int = 0) -> list[System]:
    return systems(model, basis_for(model.outline, square, refinement))


def refined(model: Model, square: float) -> Iterator[tuple[int, list[System]]]:
    """Ever finer systems, at least two."""
    for refinement in range(12):
        yield refinement, (found := resolving(model, square, refinement))
        if refinement and 1.5 * size(found) > MOST:
            return


def size(found: list[System]) -> int:
    return max(len(system.flow) for system in found)


def is_enough(error: float, tolerance: float | None, default: float, found: list[System]) -> bool:
    return error < (tolerance or (ACCEPTABLE if size(found) > COMFORTABLE else default))
