"""Find the margin at a point of a sweep by linear theory alone, with no run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from metalpad.sweeps.points import Point
from metalpad.sweeps.ranges import Value
from simulator.case import Case
from simulator.support.collecting import collected_warnings


@dataclass(frozen=True)
class Margin:
    """A margin is a point's threshold, in its case's units. None stands for what does not apply."""

    parameters: dict[str, Value]
    status: str = "pending"
    regime: str = "pending"
    """The regime is "stable" or "unstable", once it is known."""
    factor: float | None = None
    """The cell becomes unstable at this multiple of the current."""
    error: float | None = None
    """The error is the factor's absolute one."""
    beta: float | None = None
    beta_c: float | None = None
    critical_current: float | None = None
    frequency: float | None = None
    modes: str | None = None
    problems: str = ""


def margin_at(point: Point, threshold: Callable[[Case], Any]) -> Margin:
    """Find a point's margin in a worker, by the function `metalpad.threshold` that is passed in."""
    assert isinstance(point.case, Case)
    with collected_warnings() as said:
        found = threshold(point.case)
    is_finite = math.isfinite(found.factor)
    return Margin(
        point.parameters,
        "completed",
        "stable" if found.stable else "unstable",
        factor=found.factor if is_finite else None,
        error=found.factor * found.error / found.beta_c if is_finite and found.beta_c else None,
        beta=found.beta,
        beta_c=found.beta_c,
        critical_current=found.critical_current,
        frequency=found.frequency,
        modes=found.name,
        problems=" ".join(dict.fromkeys([*said, *point.case.warnings()])),
    )
