"""Where a case turns unstable, and by what margin it is or is not."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

from metalpad.api.cases import load_case
from metalpad.api.modes import linear_notes, period_of
from simulator.case import Case
from simulator.support.errors import InputError, MetalpadWarning
from simulator.support.outputs import StrPath
from validation.linear import Threshold, find_threshold
from validation.linear.cases import naming, unit_drive
from validation.linear.limits import fractal_warning
from validation.linear.search.threshold import is_stable

Progress = Callable[[float, float], None] | None


@dataclass(frozen=True)
class ThresholdResult:
    """The smallest β at which a wave grows. Values with a dimension are in the case's units."""

    beta_c: float
    error: float
    """An estimate of β_c's absolute error."""
    converged: bool
    factor: float
    """β_c/|β|."""
    stable: bool
    """At the case's own β."""
    frequency: float
    period: float | None
    pair: list[tuple[int, int]]
    critical_field: float | None
    """At the case's current; of a non-uniform field, the rms. Physical only, as is the next."""
    critical_current: float | None
    method: str
    beta: float
    gamma: float
    """The friction used. It is above the case's own if that leaves the threshold fractal."""
    time_unit: str
    notes: list[str]
    linear: "ThresholdResult | None" = None
    """The eigensolver's answer, if this one is from simulation."""
    key: str | None = None
    """This and the rest answer `vary`."""
    unit: str | None = None
    value: float | None = None
    critical_value: float | None = None
    stable_side: str | None = None
    """Whether the cell is stable "above" or "below" the critical value."""
    searched: tuple[float, float] | None = None


def threshold(
    case: StrPath | Case,
    *,
    method: str = "linear",
    vary: str | None = None,
    progress: Progress = None,
) -> ThresholdResult:
    """The onset by "linear" theory, or by "simulation" on the case's grid with theory beside it.

    `vary` names a numeric key, such as "bath.depth", along which to find the nearest boundary.
    """
    if method not in ("linear", "simulation"):
        raise InputError(f"There is no method {method!r}. Choose linear or simulation.")
    if vary is not None and method != "linear":
        raise InputError("--vary uses linear theory. Leave out --method simulation.")
    case = load_case(case)
    with naming(case):
        found = find_threshold(case.model)
        result = _in_units(case, found, "linear", is_stable(case.model, found))
    if method == "simulation":
        from validation.trials.onset import simulated_threshold

        found = simulated_threshold(case, progress)
        stable = abs(case.model.beta) < found.beta_c
        return replace(_in_units(case, found, method, stable), linear=result)
    return result if vary is None else _varied(case, vary, result, progress)


def _in_units(case: Case, found: Threshold, method: str, stable: bool) -> ThresholdResult:
    model, scales = case.model, case.scales
    _warn_of_doubts(found, model.gamma)
    factor = found.beta_c / abs(model.beta) if model.beta else math.inf
    notes = linear_notes(case)
    if stable and factor < 1:
        notes.append("β is past β_c, but between windows of growth: a lower β would be unstable.")
    drive = found.beta_c * unit_drive(case) if case.is_physical else None
    return ThresholdResult(
        beta_c=found.beta_c,
        error=found.error,
        converged=found.converged,
        factor=factor,
        stable=stable,
        frequency=found.frequency / scales.time,
        period=period_of(found.frequency / scales.time),
        pair=found.pair,
        critical_field=(
            math.copysign(drive / scales.current, scales.field)
            if drive and scales.current
            else None
        ),
        critical_current=drive / abs(scales.field) if drive and scales.field else None,
        method=method,
        beta=model.beta,
        gamma=found.gamma,
        time_unit=scales.unit("time"),
        notes=notes,
    )


def _warn_of_doubts(found: Threshold, gamma: float) -> None:
    if found.gamma > gamma:
        warnings.warn(fractal_warning(gamma), MetalpadWarning, stacklevel=4)
    if not found.converged:
        message = f"The threshold has not converged: β_c is uncertain by about {found.error:.1g}."
        warnings.warn(message, MetalpadWarning, stacklevel=4)


def _varied(case: Case, key: str, result: ThresholdResult, progress: Progress) -> ThresholdResult:
    from validation.linear.boundary import find_boundary

    boundary = find_boundary(case, key, progress)
    notes = list(result.notes)
    if boundary.searched is None:
        notes.append(f"{boundary.key} has no stability boundary: linear theory does not feel it.")
    elif boundary.critical_value is None:
        state = "stable" if result.stable else "unstable"
        notes.append(
            f"{boundary.key} has no boundary in the range searched: the cell stays {state}."
        )
    return replace(result, **vars(boundary), unit=case.unit_of(key), notes=notes)
