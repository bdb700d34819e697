"""Modes and thresholds as rows of text, for the terminal and for a notebook."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from validation.linear.names import interfaces_text

if TYPE_CHECKING:
    from metalpad.api.modes import ModesResult
    from metalpad.api.thresholds import ThresholdResult

Rows = Iterator[tuple[str, ...]]
DIGITS = 6
_NAMES = {"s-1": "1/s", "kg m-3": "kg/m³", "m2 s-1": "m²/s", "S m-1": "S/m", "1": ""}


def modes_verdict(result: "ModesResult") -> str:
    numbers = f"α² = {result.alpha**2:.6g}, β = {result.beta:.6g}, γ = {result.gamma:.6g}"
    return f"{numbers}: {'unstable' if result.modes[0].growth_rate > 0 else 'no listed mode grows'}"


def mode_rows(result: "ModesResult") -> Rows:
    """The first is the header."""
    rate, turn, time = (" (1/s)", " (rad/s)", " (s)") if result.time_unit == "s" else ("", "", "")
    first = result.modes[0]
    names = "gravity modes" if first.radial_order is None else "orders"
    both = ["interfaces"] if first.interfaces else []
    yield "", f"growth rate{rate}", f"frequency{turn}", f"period{time}", "error", names, *both
    for rank, mode in enumerate(result.modes, start=1):
        still = "overdamped" if mode.kind == "wave" else "none"
        yield (
            str(rank),
            f"{mode.growth_rate: .{min(7, _digits(mode.growth_rate, mode.error))}g}",
            f"{mode.frequency:.{min(8, _digits(mode.frequency, mode.error))}g}",
            f"{mode.period:.5g}" if mode.period else still,
            f"{mode.error:.0e}",
            mode.name,
            *_interfaces(mode.interfaces, mode.top_ratio, mode.top_phase),
        )


def threshold_verdict(result: "ThresholdResult") -> str:
    state = "Stable" if result.stable else "Unstable"
    what = "a wave sets in" if result.kind == "wave" else "the flow itself gives way"
    if result.critical_current is None:
        return f"{state}: {what} at β = {result.beta_c:.3g}, and this case has {result.beta:.3g}."
    critical = _quantity(result.critical_current, "A", 3)
    own = _quantity(result.critical_current / result.factor, "A", 3)
    return f"{state}: {what} at {critical}, and this cell carries {own}."


def onset_rows(result: "ThresholdResult") -> Rows:
    digits = _digits(result.beta_c, result.error)
    shown, factor = min(digits, DIGITS), result.factor
    beta_c = f"{result.beta_c:.{min(digits, 7)}g} ± {result.error:.1g}"
    yield "critical β", f"{beta_c}, at γ = {result.gamma:.6g}"
    yield "this case's β", f"{result.beta:.7g}: {'stable' if result.stable else 'unstable'}"
    yield "factor β_c/β", f"{factor:.{shown}g}" if math.isfinite(factor) else "infinite"
    if result.critical_field:
        name = "critical field, rms" if result.field_is_rms else "critical field"
        yield name, _quantity(result.critical_field, "T", shown)
    if result.critical_current:
        yield "critical current", _quantity(result.critical_current, "A", shown)
    yield "goes first", f"a wave: {result.name}" if result.kind == "wave" else "the flow"
    for text in _interfaces(result.interfaces, result.top_ratio, result.top_phase):
        yield "interfaces", text
    yield "frequency", _quantity(result.frequency, "rad/s" * (result.time_unit == "s"), shown)
    yield "period", _quantity(result.period, result.time_unit, shown) if result.period else "none"


def threshold_rows(result: "ThresholdResult") -> Rows:
    if result.linear:
        theory = dict(onset_rows(result.linear))
        first, *others = [(name, own, theory.get(name, "")) for name, own in onset_rows(result)]
        difference = "", f"{result.beta_c / result.linear.beta_c - 1:+.3%} from theory"
        yield from [("", "simulation", "linear theory"), first, difference, *others]
    else:
        yield from [*onset_rows(result), *_boundary_rows(result)]


def _boundary_rows(result: "ThresholdResult") -> Rows:
    unit, critical, error = result.unit, result.critical_value, result.critical_error or 0.0
    if not (result.searched and unit and result.value is not None):
        return
    yield ()
    yield f"this case's {result.key}", _quantity(result.value, unit)
    if critical is None:
        yield "searched", " to ".join(_quantity(end, unit) for end in result.searched)
        return
    other = "below" if result.stable_side == "above" else "above"
    sides = f"stable {result.stable_side}, unstable {other}"
    digits = min(DIGITS, _digits(critical, error))
    yield f"critical {result.key}", f"{_quantity(critical, unit, digits)}: {sides}"
    yield "its error", _quantity(float(f"{error:.1g}"), unit, like=critical)


def _interfaces(sense: str | None, ratio: float | None, phase: float | None) -> list[str]:
    return [interfaces_text(sense, ratio or 0.0, phase or 0.0)] if sense else []


def _digits(value: float, error: float) -> int:
    """Those that mean something and one more, but at least three."""
    return max(3, 2 + int(math.log10(abs(value) / error))) if value and error else 16


def _quantity(value: float, unit: str, digits: int = DIGITS, like: float = 0.0) -> str:
    """In the units that smelters quote, chosen to suit `like` if that is given."""
    size, factor, name = abs(like or value), 1.0, _NAMES.get(unit, unit)
    if unit == "T":
        factor, name = 1e3, "mT"
    elif unit == "A" and size >= 1000:
        factor, name = 1e-3, "kA"
    elif unit == "m" and size < 1:
        factor, name = 100, "cm"
    return f"{float(f'{value * factor:.{digits}g}'):g} {name}".rstrip()
