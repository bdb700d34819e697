"""A point of a sweep by linear theory alone: its margin, with no run."""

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
    """What `metalpad threshold` says of a point, in its case's units. None does not apply."""

    parameters: dict[str, Value]
    status: str = "pending"
    regime: str = "pending"
    """"stable" or "unstable", once it is known."""
    factor: float | None = None
    """The multiple of the current at which the cell turns unstable."""
    error: float | None = None
    """Of the factor."""
    beta: float | None = None
    beta_c: float | None = None
    critical_current: float | None = None
    frequency: float | None = None
    modes: str | None = None
    problems: str = ""


def margin_at(point: Point, threshold: Callable[[Case], Any]) -> Margin:
    """This is what a worker does. `threshold` is `metalpad.threshold`."""
    assert isinstance(point.case, Case)
    with collected_warnings() as doubts:
        found = threshold(point.case)
    problems = dict.fromkeys([*doubts, *point.case.warnings()])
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
        problems=" ".join(problems),
    )
