"""Find where a case becomes unstable, and its margin."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import InitVar, dataclass, replace
from typing import Any

from metalpad.api.cases import load_case
from metalpad.api.modes import character, interfaces_cell, linear_notes, period_of, plot_mode
from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table, keeps_warnings
from metalpad.reports.findings import threshold_warnings
from metalpad.reports.margin import Ends, Margin, event, factor_text, friction_note
from simulator.case import Case
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.support.errors import InputError, warn
from simulator.support.formatting import (
    as_given,
    meaningful_digits,
    number,
    percent,
    quoted,
    rate_units,
    rounded,
    told_apart,
)
from simulator.support.outputs import StrPath
from simulator.support.progress import Progress
from validation.linear import Threshold, find_modes, find_threshold
from validation.linear.cases import naming, unit_drive
from validation.linear.cosines import pair_name
from validation.linear.theory import critical_factor, is_stable

DIGITS = 6


@dataclass(frozen=True)
class ThresholdResult(Result):
    """A threshold is the smallest β at which a mode grows. Values are in the case's units."""

    beta_c: float
    error: float
    """The error is an estimate of β_c's absolute error."""
    converged: bool
    factor: float
    """This multiple of the current is critical. With the field held, it is β_c/|β|."""
    stable: bool
    """Stability is judged at the case's own β."""
    frequency: float
    period: float | None
    pair: list[tuple[int, int]]
    critical_field: float | None
    """The critical field is the rms at the case's current. Only a physical case has one."""
    critical_current: float | None
    method: str
    beta: float
    gamma: float
    """This friction was used. It is above the case's own if that leaves the threshold fractal."""
    time_unit: str
    notes: list[str]
    linear: "ThresholdResult | None" = None
    """A threshold from simulation has the eigensolver's answer beside it."""
    key: str | None = None
    """The key was given to `vary`, which also sets the fields up to `critical_error`."""
    unit: str | None = None
    value: float | None = None
    critical_value: float | None = None
    stable_side: str | None = None
    """The cell is stable "above" or "below" the critical value."""
    searched: tuple[float, float] | None = None
    critical_error: float | None = None
    """The critical value has about this absolute error."""
    field_is_rms: bool = False
    name: str = ""
    """The name, kind, orders and interfaces describe the critical mode, as in `LinearMode`."""
    kind: str = "wave"
    azimuthal_order: int | None = None
    radial_order: int | None = None
    interfaces: str | None = None
    top_ratio: float | None = None
    top_phase: float | None = None
    factor_error: float = 0.0
    """This is the factor's absolute numerical error."""
    factor_range: Ends | None = None
    """An uncalibrated physical case has these rough factors, at half and twice its friction."""
    follows_current: bool = False
    case: InitVar[Case | None] = None

    def plot(self, *, ax: "Axes | None" = None) -> Figure:
        """Draw the critical mode at two instants a quarter period apart, or once into `ax`."""
        case, theory = vars(self)["case"], self.linear or self
        model = case.model
        if math.isfinite(theory.factor):
            model = model.with_current(theory.factor)
        else:
            model = replace(model, beta=theory.beta_c)
        return plot_mode(case, find_modes(model, count=1)[0], _verdict(theory), ax)

    @property
    def _margin(self) -> Margin:
        return Margin(self.factor, self.factor_error, self.factor_range)

    def _parts(self) -> Parts:
        headline = "\n".join([_verdict(self), *_range_sentence(self._margin)])
        return headline, Table(_rows(self)), "\n".join(self.notes)


def _verdict(result: ThresholdResult) -> str:
    state, margin = "Stable" if result.stable else "Unstable", result._margin
    what = event(result.kind, result.frequency)
    if result.critical_current is None:
        critical, own = told_apart([result.beta_c, result.beta])
        return f"{state}: {what} at β = {critical}, and this case has {own}."
    if math.isinf(result.factor):
        return (
            f"{state}: {what} at {_text(result.critical_current, 'A', 3)}, and it has no current."
        )
    critical, own = margin.currents(result.critical_current / result.factor)
    state += " at this friction" * margin.hangs_on_friction
    return f"{state}: {what} at {critical}, and this cell carries {own}."


def _range_sentence(margin: Margin) -> Iterator[str]:
    if margin.ends:
        span = margin.range_text()
        yield f"The margin is {margin.text()}, and roughly {span} from half to twice the friction."


def _text(value: float, unit: str, digits: int = DIGITS, like: float = 0.0) -> str:
    """Round a value before quoting it, so that few digits still give 1580 kA and no exponent."""
    return quoted(rounded(value, digits), unit, max(digits, DIGITS), like)


def _onset_rows(result: ThresholdResult) -> Rows:
    digits = meaningful_digits(result.beta_c, result.error)
    is_rough, factor = result._margin.is_rough, result.factor
    shown = 2 if is_rough else min(digits, DIGITS)
    beta_c = f"{number(result.beta_c, min(digits, 7))} ± {number(result.error, 1)}"
    yield "critical β", f"{beta_c}, at γ = {as_given(result.gamma)}"
    yield "this case's β", f"{number(result.beta, 7)}: {'stable' if result.stable else 'unstable'}"
    name = "factor, field following" if result.follows_current else "factor β_c/β"
    name = name if result.beta_c else "factor"
    if math.isinf(factor):
        yield name, "infinite"
    else:
        yield name, factor_text(factor) if is_rough else number(factor, shown)
    if result.factor_range:
        ends = (factor_text(end) if end else "unknown" for end in result.factor_range)
        yield "  over the friction", " to ".join(ends)
    if result.factor_error:
        yield "  numerical error", f"± {number(result.factor_error, 1)}"
    if result.critical_field:
        name = "critical field, rms" if result.field_is_rms else "critical field"
        yield name, _text(result.critical_field, "T", shown)
    if result.critical_current:
        yield "critical current", _text(result.critical_current, "A", shown)
    modes = {"wave": f"a wave: {result.name}", "flow": "the flow"}
    yield "critical mode", modes.get(result.kind, "none")
    shown = max(shown, 3)
    for text in interfaces_cell(result):
        yield "interfaces", text
    yield "frequency", _text(result.frequency, rate_units(result.time_unit)[1], shown)
    yield "period", _text(result.period, result.time_unit, shown) if result.period else "none"


def _rows(result: ThresholdResult) -> Rows:
    if result.linear:
        theory = {row[0]: row[1] for row in _onset_rows(result.linear)}
        first, *others = [(name, own, theory.get(name, "")) for name, own in _onset_rows(result)]
        difference = "", f"{percent(result.beta_c / result.linear.beta_c - 1, 3, '+')} from theory"
        yield from [("", "simulation", "linear theory"), first, difference, *others]
    else:
        yield from [*_onset_rows(result), *_boundary_rows(result)]


def _boundary_rows(result: ThresholdResult) -> Rows:
    unit, critical, error = result.unit, result.critical_value, result.critical_error or 0.0
    if not (result.searched and unit and result.value is not None):
        return
    yield ()
    yield f"this case's {result.key}", _text(result.value, unit)
    if critical is None:
        yield "searched", " to ".join(_text(end, unit) for end in result.searched)
        return
    other = "below" if result.stable_side == "above" else "above"
    sides = f"stable {result.stable_side}, unstable {other}"
    digits = 2 if result._margin.is_rough else min(DIGITS, meaningful_digits(critical, error))
    shown, _ = told_apart([critical, result.value], lambda x, n: _text(x, unit, n), digits)
    yield f"critical {result.key}", f"{shown}: {sides}"
    yield "  numerical error", f"± {_text(error, unit, 1, like=critical)}"


@keeps_warnings
def threshold(
    case: StrPath | Case,
    *,
    method: str = "linear",
    vary: str | Sequence[str] | None = None,
    friction_range: bool = True,
    progress: Progress | None = None,
) -> ThresholdResult:
    """Find the onset by "linear" theory, or by "simulation" on the case's grid beside theory.

    `vary` names a numeric key, such as "bath.depth", along which to find the nearest boundary.
    Without `friction_range`, the two rough searches for `factor_range` are saved.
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
    if friction_range and math.isfinite(result.factor):
        ends = result._margin.with_range(case, case.model).ends
        notes = [*result.notes, *filter(None, [friction_note(case)])]
        result = replace(result, factor_range=ends, notes=notes)
    if method == "simulation":
        from validation.trials.onset import disagreement, simulated_threshold

        simulated = simulated_threshold(case, progress)
        runs = _in_units(case, simulated, method, critical_factor(case.model, simulated) > 1)
        if warning := disagreement(case, simulated, found):
            warn(warning)
        notes = [*result.notes, *filter(None, [warning])]
        return replace(runs, linear=result, factor_range=result.factor_range, notes=notes)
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
    margin = Margin.of(model, found)
    factor, notes = margin.factor, linear_notes(case)
    if stable and factor < 1:
        notes.append("β is past β_c, but between windows of growth: a lower β would be unstable.")
    drive = found.beta_c * unit_drive(case) if case.is_physical else None
    field = (
        math.copysign(drive / scales.current, scales.field) if drive and scales.current else None
    )
    current = drive / abs(scales.field) if drive and scales.field else None
    if case.is_physical and math.isfinite(factor):
        current = factor * scales.current
    elif current and (
        case.value("physics.own_field") or model.follows_current or model.term(HorizontalField)
    ):
        current = None
        notes.append("The field goes with the current, so a critical one needs a cell.current.")
    if any(term.changes_with_field for term in model.terms):
        field = None  # More depends on the field than its product with the current.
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
        factor_error=margin.error,
        follows_current=model.follows_current,
        case=case,
        **(wave if is_plain or not found.onset else character(found.onset.mode())),
    )


def _varied(
    case: Case, key: str, result: ThresholdResult, progress: Progress | None
) -> ThresholdResult:
    from validation.linear.boundary import find_boundary

    boundary = find_boundary(case, key, progress)
    notes = []
    if boundary.searched is None:
        notes.append(f"{boundary.key} has no stability boundary: linear theory does not feel it.")
    elif boundary.critical_value is None:
        state = "stable" if result.stable else "unstable"
        notes.append(
            f"{boundary.key} has no boundary in the range searched: the cell stays {state}."
        )
    answers: dict[str, Any] = vars(boundary).copy()
    answers["notes"] = [*notes, *answers.pop("warnings"), *result.notes]
    return replace(result, **answers, unit=case.unit_of(key))
