"""Hold what `threshold` answers with, and lay it out in tables."""

import math
from dataclasses import InitVar, dataclass, replace

from metalpad.api.modes import interfaces_cell, plot_mode
from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table
from simulator.case import Case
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
from validation.linear import find_modes

DIGITS = 6


@dataclass(frozen=True)
class ThresholdResult(Result):
    """A threshold is the smallest β at which a mode grows. Values are in the case's units."""

    beta_c: float
    error: float
    """The error is an estimate of β_c's absolute error."""
    converged: bool
    factor: float
    """The factor is β_c/|β|."""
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

    def _parts(self) -> Parts:
        return _verdict(self), Table(_rows(self)), "\n".join(self.notes)


def _verdict(result: ThresholdResult) -> str:
    state = "Stable" if result.stable else "Unstable"
    what = "a wave sets in" if result.kind == "wave" else "the flow itself becomes unstable"
    if result.critical_current is None:
        critical, own = told_apart([result.beta_c, result.beta])
        return f"{state}: {what} at β = {critical}, and this case has {own}."
    currents = result.critical_current, result.critical_current / result.factor
    critical, own = told_apart(currents, lambda current, digits: _text(current, "A", digits))
    return f"{state}: {what} at {critical}, and this cell carries {own}."


def _text(value: float, unit: str, digits: int = DIGITS, like: float = 0.0) -> str:
    """Round a value before quoting it, so that few digits still give 1580 kA and no exponent."""
    return quoted(rounded(value, digits), unit, max(digits, DIGITS), like)


def _onset_rows(result: ThresholdResult) -> Rows:
    digits = meaningful_digits(result.beta_c, result.error)
    shown, factor = min(digits, DIGITS), result.factor
    beta_c = f"{number(result.beta_c, min(digits, 7))} ± {number(result.error, 1)}"
    yield "critical β", f"{beta_c}, at γ = {as_given(result.gamma)}"
    yield "this case's β", f"{number(result.beta, 7)}: {'stable' if result.stable else 'unstable'}"
    yield "factor β_c/β", number(factor, shown) if math.isfinite(factor) else "infinite"
    if result.critical_field:
        name = "critical field, rms" if result.field_is_rms else "critical field"
        yield name, _text(result.critical_field, "T", shown)
    if result.critical_current:
        yield "critical current", _text(result.critical_current, "A", shown)
    yield "critical mode", f"a wave: {result.name}" if result.kind == "wave" else "the flow"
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
    digits = min(DIGITS, meaningful_digits(critical, error))
    yield f"critical {result.key}", f"{_text(critical, unit, digits)}: {sides}"
    yield "its error", _text(error, unit, 1, like=critical)
