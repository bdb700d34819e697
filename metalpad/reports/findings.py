"""Gather what linear theory finds of one case. A part that cannot be had leaves its reason."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from metalpad.reports.anodes import Pulled
from metalpad.reports.critical_flow import supercritical, supercritical_note
from metalpad.reports.energy import energy_saved, voltage_saved
from metalpad.reports.margin import Margin, event
from simulator.case import Case
from simulator.cell.steady import Steady
from simulator.support.errors import InputError, SolverError, collected_warnings
from simulator.support.progress import Progress
from validation.linear import Mode, Threshold, find_threshold, is_stable, steady_state
from validation.linear.boundary import Boundary, find_boundary
from validation.linear.cases import naming, without_run
from validation.linear.limits import fractal_warning
from validation.linear.sensitivity import Lever, Leverage, field_leverage, levers

_UNCONVERGED = "The margin has not converged, so its error may be larger."


@dataclass
class Findings:
    case: Case
    threshold: Threshold | None = None
    stable: bool | None = None
    potline: Margin | None = None
    """This is the margin with Bz following the current, whatever the case says."""
    event: str = "a wave sets in"
    """This happens at the potline's threshold."""
    contact: str | None = None
    """This says where a layer thins out, if that leaves the cell no steady state."""
    mode: Mode | None = None
    steady: Steady | None = None
    levers: list[Lever] = field(default_factory=list)
    leverage: Leverage | None = None
    distance: Boundary | None = None
    """The distance is the stability boundary in the anode–cathode distance (ACD)."""
    pulled: list[Pulled] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def margin(self) -> Margin | None:
        """This is the margin as `threshold` gives it, with the field held unless it follows."""
        return Margin.of(self.case.model, self.threshold) if self.threshold else None

    @property
    def least_depth(self) -> float | None:
        """The cell is stable above this ACD."""
        found = self.distance
        return found.critical_value if found and found.stable_side == "above" else None

    @property
    def savings(self) -> tuple[float | None, float | None]:
        """These volts, and kWh per tonne, are saved at the least ACD. A cost is negative."""
        voltage = voltage_saved(self.case, self.least_depth) if self.least_depth else None
        return voltage, None if voltage is None else energy_saved(self.case, voltage)

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        """Keep the warnings of what is done within, and the reason if it fails."""
        with collected_warnings() as said:
            try:
                yield
            except (SolverError, InputError) as error:
                if isinstance(error, InputError) and self.threshold is None:
                    raise
                said.append(f"{name} could not be found. {error}")
        self.warnings = list(dict.fromkeys([*self.warnings, *said]))


def study(case: Case, progress: Progress) -> Findings:
    """Find all that a report says of one case, and tell `progress` shares of 1."""
    found, model = Findings(case, warnings=without_run(case).warnings()), case.model
    found.warnings += filter(None, [case.current_note])
    with found.part("The margin"), naming(case):
        threshold = find_threshold(model)
        found.threshold, found.stable = threshold, is_stable(model, threshold)
        found.warnings += threshold_warnings(threshold, model.gamma, _UNCONVERGED)
    progress(0.1, 1)
    if found.threshold:
        with found.part("The margin in a potline"):
            add_potline(found, found.threshold)
    progress(0.25, 1)
    if model.has_base_flow:
        with found.part("The steady state"):
            _add_steady_state(found)
    progress(0.3, 1)
    if found.margin is None or found.margin.factor == math.inf:
        return found
    with found.part("What moves the margin"):
        found.mode = threshold.onset.mode() if threshold.onset else None
        found.leverage = field_leverage(case, threshold)
        found.levers = levers(case, threshold, within(progress, 0.3, 0.5))
    if case.is_physical:
        with found.part("The critical ACD"):
            found.distance = find_boundary(case, "bath.depth", within(progress, 0.5, 1))
            found.warnings += found.distance.warnings
    return found


def add_potline(found: Findings, threshold: Threshold) -> None:
    """Add the margin with Bz following the current, given the case's own threshold."""
    own = found.case.model
    model = replace(own, follows_current=True)
    # If the current and the field act through β alone, its critical value is the same.
    if any(term.changes_with_field for term in own.terms) and not own.follows_current:
        threshold = find_threshold(model)
        found.warnings += threshold_warnings(threshold, model.gamma, _UNCONVERGED)
    elif not own.follows_current:
        threshold = replace(threshold, factor=None)
    found.potline = Margin.of(model, threshold).with_range(found.case, model)
    found.event = event(threshold.kind, threshold.frequency)


def _add_steady_state(found: Findings) -> None:
    from validation.linear.elements.newton import NoSteadyState

    try:
        found.steady = steady = steady_state(found.case.model)
    except NoSteadyState as error:
        found.contact = error.reason if error.is_contact else None
        raise
    if note := supercritical_note(found.case, supercritical(found.case, steady)):
        found.warnings.append(note)


def within(progress: Progress, start: float, end: float) -> Progress:
    """Report a part's progress as this stretch of the whole. It never runs backward."""
    reached = 0.0

    def tell(done: float, total: float) -> None:
        nonlocal reached
        reached = max(reached, done / (total or 1))
        progress(start + (end - start) * reached, 1)

    return tell


def threshold_warnings(threshold: Threshold, gamma: float, unconverged: str) -> Iterator[str]:
    if threshold.gamma > gamma:
        yield fractal_warning(gamma)
    if threshold.warning or not threshold.converged:
        yield threshold.warning or unconverged
