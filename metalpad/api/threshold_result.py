"""What `threshold` answers, and how that reads."""

import math
from dataclasses import InitVar, dataclass, replace
from typing import TYPE_CHECKING

from metalpad.api.linear_tables import DIGITS, Rows, interfaces_cell, meaningful_digits, quantity
from simulator.case import Case
from simulator.support.notebook import html_table
from validation.linear import find_modes

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class ThresholdResult:
    """The smallest β at which a mode grows. Values with a dimension are in the case's units."""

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
    """This and the next six answer `vary`."""
    unit: str | None = None
    value: float | None = None
    critical_value: float | None = None
    stable_side: str | None = None
    """Whether the cell is stable "above" or "below" the critical value."""
    searched: tuple[float, float] | None = None
    critical_error: float | None = None
    """An estimate of the critical value's absolute error."""
    field_is_rms: bool = False
    name: str = ""
    """This and the rest describe the mode that goes first, as in `LinearMode`."""
    kind: str = "wave"
    azimuthal_order: int | None = None
    radial_order: int | None = None
    interfaces: str | None = None
    top_ratio: float | None = None
    top_phase: float | None = None
    case: InitVar[Case | None] = None

    def __post_init__(self, case: Case | None) -> None:
        vars(self)["case"] = case  # No field, so that `asdict` gives the numbers alone.

    def plot(self) -> "Figure":
        """The mode that goes first, by linear theory, at two instants a quarter period apart."""
        from validation.linear.figures.mode import mode_figure

        case, theory = vars(self)["case"], self.linear or self
        model = case.model
        if math.isfinite(theory.factor):
            model = model.with_current(theory.factor)
        else:
            model = replace(model, beta=theory.beta_c)
        return mode_figure(case, find_modes(model, count=1)[0], threshold_verdict(theory))

    def _repr_html_(self) -> str:
        rows = filter(None, threshold_rows(self))
        return html_table(rows, title=threshold_verdict(self), notes=self.notes)


def threshold_verdict(result: ThresholdResult) -> str:
    state = "Stable" if result.stable else "Unstable"
    what = "a wave sets in" if result.kind == "wave" else "the flow itself gives way"
    if result.critical_current is None:
        return f"{state}: {what} at β = {result.beta_c:.3g}, and this case has {result.beta:.3g}."
    critical = quantity(result.critical_current, "A", 3)
    own = quantity(result.critical_current / result.factor, "A", 3)
    return f"{state}: {what} at {critical}, and this cell carries {own}."


def _onset_rows(result: ThresholdResult) -> Rows:
    digits = meaningful_digits(result.beta_c, result.error)
    shown, factor = min(digits, DIGITS), result.factor
    beta_c = f"{result.beta_c:.{min(digits, 7)}g} ± {result.error:.1g}"
    yield "critical β", f"{beta_c}, at γ = {result.gamma:.6g}"
    yield "this case's β", f"{result.beta:.7g}: {'stable' if result.stable else 'unstable'}"
    yield "factor β_c/β", f"{factor:.{shown}g}" if math.isfinite(factor) else "infinite"
    if result.critical_field:
        name = "critical field, rms" if result.field_is_rms else "critical field"
        yield name, quantity(result.critical_field, "T", shown)
    if result.critical_current:
        yield "critical current", quantity(result.critical_current, "A", shown)
    yield "goes first", f"a wave: {result.name}" if result.kind == "wave" else "the flow"
    for text in interfaces_cell(result.interfaces, result.top_ratio, result.top_phase):
        yield "interfaces", text
    yield "frequency", quantity(result.frequency, "rad/s" * (result.time_unit == "s"), shown)
    yield "period", quantity(result.period, result.time_unit, shown) if result.period else "none"


def threshold_rows(result: ThresholdResult) -> Rows:
    if result.linear:
        theory = {row[0]: row[1] for row in _onset_rows(result.linear)}
        first, *others = [(name, own, theory.get(name, "")) for name, own in _onset_rows(result)]
        difference = "", f"{result.beta_c / result.linear.beta_c - 1:+.3%} from theory"
        yield from [("", "simulation", "linear theory"), first, difference, *others]
    else:
        yield from [*_onset_rows(result), *_boundary_rows(result)]


def _boundary_rows(result: ThresholdResult) -> Rows:
    unit, critical, error = result.unit, result.critical_value, result.critical_error or 0.0
    if not (result.searched and unit and result.value is not None):
        return
    yield ()
    yield f"this case's {result.key}", quantity(result.value, unit)
    if critical is None:
        yield "searched", " to ".join(quantity(end, unit) for end in result.searched)
        return
    other = "below" if result.stable_side == "above" else "above"
    sides = f"stable {result.stable_side}, unstable {other}"
    digits = min(DIGITS, meaningful_digits(critical, error))
    yield f"critical {result.key}", f"{quantity(critical, unit, digits)}: {sides}"
    yield "its error", quantity(float(f"{error:.1g}"), unit, like=critical)
