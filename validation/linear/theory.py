"""These functions give each cell to a linear solver that has all of its terms."""

import math
from dataclasses import replace
from typing import Any

from simulator.cell.model import Model
from simulator.cell.steady import Steady
from simulator.cell.terms.straight_leads import StraightLeads
from simulator.support.errors import InputError, SolverError, warn
from validation.linear import box, limits, ritz
from validation.linear.results import Mode, Threshold, WarmStart

_SCOPES = {
    "chebyshev": "two layers in a flat rectangle, with friction alone",
    "galerkin": "two layers in a flat rectangle, with friction alone",
    "ritz": "a cell at rest",
    "elements": "a cell with a base flow",
}


def method_for(model: Model, method: str | None = None) -> str:
    """Return the cell's own solver, or the one asked for if it can take the cell."""
    own = "elements" if model.has_base_flow else "chebyshev" if model.is_box else "ritz"
    if method is None:
        return own
    if method not in _SCOPES:
        raise InputError(f"There is no method {method!r}. Choose one of {', '.join(_SCOPES)}.")
    if method != own and (method == "elements" or not model.is_box):
        raise InputError(
            f"The method {method} is for {_SCOPES[method]}, and this cell needs {own}."
            " Leave out --method."
        )
    return method


def find_modes(
    model: Model,
    *,
    method: str | None = None,
    count: int = 6,
    tolerance: float | None = None,
    points: int | None = None,
    warm: WarmStart | None = None,
) -> list[Mode]:
    """Return the `count` fastest-growing modes, each within a relative `tolerance` if possible.

    `points` fixes the resolution instead: that many points, or functions, per length scale.
    """
    method = method_for(model, method)
    limits.check_aspect_ratio(model.aspect_ratio)
    limits.check_options(count, tolerance, points)
    options: dict[str, Any] = {"count": count, "tolerance": tolerance, "points": points}
    if method == "elements":
        from validation.linear import elements

        return elements.find_modes(model, warm=warm, **options)
    if method == "ritz":
        return ritz.find_modes(model, **options)
    return box.find_modes(model, method=method, **options)


def find_threshold(
    model: Model, tolerance: float | None = None, warm: WarmStart | None = None
) -> Threshold:
    """Find the least β at which a mode grows, as the current rises with all that follows it."""
    limits.check_aspect_ratio(model.aspect_ratio)
    if model.has_base_flow:
        from validation.linear import elements

        return elements.find_threshold(model, tolerance, warm=warm)
    if not model.is_box:
        return ritz.find_threshold(model, tolerance)
    found = box.find_threshold(model, tolerance)
    # The box's search keeps no vectors, so the Ritz method finds its wave again if asked.
    return replace(found, onset=ritz.DeferredOnset(model, found))


def critical_factor(model: Model, threshold: Threshold) -> float:
    """Return the multiple of the cell's current that is critical."""
    return threshold.factor or model.factor_for(threshold.beta_c)


def drive_ratio(model: Model, threshold: Threshold) -> float:
    """Return |β|/β_c, or in a cell with no vertical field the limit of that."""
    ratio = 1 / critical_factor(model, threshold)
    return ratio * model.field_factor(ratio)


def at_unit_beta(model: Model) -> Model:
    """Return the cell at the current that makes |β| 1, which leaves β_c as it is.

    A cell with leads and no vertical field has no such current, and keeps its own.
    """
    if not model.beta:
        return (
            model.with_current(1.0)
            if model.term(StraightLeads)
            else replace(model, beta=1.0, current=None)
        )
    return replace(model.with_current(model.factor_for(1.0)), beta=math.copysign(1, model.beta))


def is_stable(model: Model, threshold: Threshold) -> bool:
    """Tell whether no mode grows at the model's own β. Past β_c a pair can detune again."""
    if model.is_box:
        return box.is_stable(model, threshold)
    factor = critical_factor(model, threshold)
    if factor > 1 - 1e-3 - 3 * threshold.error / (threshold.beta_c or 1):
        return factor > 1
    try:
        return leading_growth(model) < 0
    except SolverError as error:
        warn(f"The cell counts as unstable at its own current. {error}")
        return False
    except limits.OutOfRange:  # The drive is past all limits.
        return False


def leading_growth(model: Model, warm: WarmStart | None = None) -> float:
    """Estimate the largest growth rate quickly. A series of similar cells can share `warm`."""
    if model.has_base_flow:
        from validation.linear import elements

        return elements.leading_growth(model, warm=warm)
    return ritz.fastest_growth(model)


def steady_state(model: Model, **options: Any) -> Steady:
    """Find the steady state at the nominal current, with `elements.steady_state`'s options."""
    from validation.linear import elements

    return elements.steady_state(model, **options)
