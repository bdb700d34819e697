"""These rules choose the waves that a basis resolves, and when to stop refining it."""

from collections.abc import Iterator

from simulator.cell.model import Model
from validation.linear.limits import ACCEPTABLE
from validation.linear.ritz.basis import basis_for
from validation.linear.ritz.integrals import field_peak
from validation.linear.ritz.system import System, systems

K2_LIMITS = (200.0, 400.0, 800.0, 1600.0, 3200.0)
"""Waves are searched up to each of these k² in turn. The last is 250 waves to an interface."""
COMFORTABLE, MOST = 500, 1700
"""These count a system's unknowns. Past the first, only a poor answer is worth a finer basis."""
ERROR_PER_CHANGE = 3.0
"""Where the wall's curvature jumps, errors fall slowly: about as the degree's −2nd power."""


def peak(model: Model) -> float:
    """Return the peak of the field's shape."""
    return field_peak(basis_for(model.outline, K2_LIMITS[0], 0), model.field)


def k2_limits_from(least: float) -> list[float]:
    return [k2_max for k2_max in K2_LIMITS if k2_max >= min(least, K2_LIMITS[-1])]


def resolving(model: Model, k2_max: float, refinement: int = 0) -> list[System]:
    return systems(model, basis_for(model.outline, k2_max, refinement))


def refined(model: Model, k2_max: float) -> Iterator[tuple[int, list[System]]]:
    """Yield ever finer systems, at least two."""
    for refinement in range(12):
        yield refinement, (found := resolving(model, k2_max, refinement))
        if refinement and 1.5 * size(found) > MOST:
            return


def size(found: list[System]) -> int:
    return max(len(system.flow) for system in found)


def is_enough(error: float, tolerance: float | None, default: float, found: list[System]) -> bool:
    return error < (tolerance or (ACCEPTABLE if size(found) > COMFORTABLE else default))
