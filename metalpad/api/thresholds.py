"""Find where a case becomes unstable, and its margin."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from metalpad.api.cases import load_case
from metalpad.api.modes import character, linear_notes, period_of
from metalpad.api.result import keeps_warnings
from metalpad.api.threshold_result import ThresholdResult
from metalpad.reports.findings import threshold_warnings
from simulator.case import Case
from simulator.support.errors import InputError, warn
from simulator.support.formatting import number
from simulator.support.outputs import StrPath
from simulator.support.progress import Progress
from validation.linear import Threshold, find_threshold
from validation.linear.box.perturbation import pair_name
from validation.linear.cases import naming, unit_drive
from validation.linear.theory import critical_factor, is_stable


@keeps_warnings
def threshold(
    case: StrPath | Case,
    *,
    method: str = "linear",
    vary: str | Sequence[str] | None = None,
    progress: Progress | None = None,
) -> ThresholdResult:
    """Find the onset by "linear" theory, or by "simulation" on the case's grid beside theory.

    `vary` names a numeric key, such as "bath.depth", along which to find the nearest boundary.
    """
    if method not in ("linear", "simulation"):
        raise InputError(f"There is no method {method!r}. Choose linear or simulation.")
    vary = _one_key(vary)
    if vary is not None and method != "linear":
        raise InputError("--vary uses linear theory. Leave out --method simulation.")
    case = load_case(case)
    with naming(case):
        found = find_threshold(case.model)
        result = _in_units(case, found, "linear", is_stable(case.model, found))
    if method == "simulation":
        from validation.trials.onset import disagreement, simulated_threshold

        simulated = simulated_threshold(case, progress)
        runs = _in_units(case, simulated, method, critical_factor(case.model, simulated) > 1)
        if warning := disagreement(case, simulated, found):
            warn(warning)
            runs.notes.append(warning)
        return replace(runs, linear=result)
    return result if vary is None else _varied(case, vary, result, progress)


def _one_key(vary: str | Sequence[str] | None) -> str | None:
    keys: list[Any] = [*dict.fromkeys(vary)] if isinstance(vary, list | tuple) else [vary]
    if len(keys) > 1:
        raise InputError(
            f"--vary takes one key, and was given {' and '.join(map(str, keys))}. Ask for each in"
            " turn. `calibrate` varies the frictions together, and `sweep --method linear` any."
        )
    if keys and not isinstance(keys[0], str | None):
        raise InputError(f'vary is {vary!r}. Give a key\'s name, such as "bath.depth".')
    return keys[0] if keys else None


def _in_units(case: Case, found: Threshold, method: str, stable: bool) -> ThresholdResult:
    model, scales = case.model, case.scales
    rough = f"The threshold has not converged: β_c is uncertain by about {number(found.error, 1)}."
    warn(*threshold_warnings(found, model.gamma, rough))
    factor = critical_factor(model, found)
    notes = linear_notes(case)
    if stable and factor < 1:
        notes.append("β is past β_c, but between windows of growth: a lower β would be unstable.")
    drive = found.beta_c * unit_drive(case) if case.is_physical else None
    field = (
        math.copysign(drive / scales.current, scales.field) if drive and scales.current else None
    )
    current = drive / abs(scales.field) if drive and scales.field else None
    if any(term.changes_with_field for term in model.terms):
        # More depends on the field than its product with the current.
        field, current = None, current or factor * scales.current
        notes.append("The factor is on the current. For a critical field, use --vary field.bz.")
    # A rectangle's wave is named by its pair, with no need of its shape.
    is_plain = len(model.layers) == 2 and not model.outline.is_disc
    wave: dict[str, Any] = {"name": pair_name(found.pair), "kind": found.kind}
    return ThresholdResult(
        beta_c=found.beta_c,
        error=found.error,
        converged=found.converged,
        factor=factor,
        stable=stable,
        frequency=found.frequency / scales.time,
        period=period_of(found.frequency / scales.time),
        pair=found.pair,
        critical_field=field,
        critical_current=current,
        method=method,
        beta=model.beta,
        gamma=found.gamma,
        time_unit=scales.unit("time"),
        notes=notes,
        field_is_rms=model.field is not None,
        case=case,
        **(wave if is_plain or not found.onset else character(found.onset.mode())),
    )


def _varied(
    case: Case, key: str, result: ThresholdResult, progress: Progress | None
) -> ThresholdResult:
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
    answers: dict[str, Any] = vars(boundary) | {"notes": [*notes, *boundary.notes]}
    return replace(result, **answers, unit=case.unit_of(key))
