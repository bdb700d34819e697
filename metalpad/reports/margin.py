"""A margin has a numerical error, and a range over the friction, which is the least known input."""

import math
from dataclasses import dataclass, replace

from simulator.case import Case
from simulator.cell.model import Model
from simulator.cell.terms.friction import Friction
from simulator.cell.terms.stokes_layers import StokesLayers
from simulator.support.errors import InputError, SolverError, collected_warnings, warn
from simulator.support.formatting import (
    as_given,
    fixed,
    percent,
    quoted,
    rounded,
    told_apart,
    typeset,
    with_error,
)
from validation.linear import Threshold, find_threshold
from validation.linear.results import WarmStart
from validation.linear.theory import critical_factor

FRICTIONS = {"half": 0.5, "twice": 2.0}
ROUGH = 0.05
"""The range's ends are found to this relative error. A margin this unsure gets two digits."""

Ends = tuple[float | None, float | None]
"""These values go with half and twice the friction. One that could not be found is None."""


@dataclass(frozen=True)
class Margin:
    factor: float
    """This multiple of the current is critical."""
    error: float = 0.0
    """This is the factor's absolute numerical error."""
    ends: Ends | None = None

    @classmethod
    def of(cls, model: Model, threshold: Threshold) -> "Margin":
        factor = critical_factor(model, threshold)
        if not (threshold.beta_c and math.isfinite(factor)):
            return cls(factor)
        share = threshold.error / threshold.beta_c / (1 + model.follows_current)
        return cls(factor, factor * share)

    def with_range(self, case: Case, model: Model) -> "Margin":
        """Add the factors at half and twice the friction, unless that is known or there is none."""
        if not (_is_guessed(case) and any(model.per_layer(Friction)) and self.factor < math.inf):
            return self
        half, twice = (_factor_with(model, name, self.factor) for name in FRICTIONS)
        return replace(self, ends=(half, twice))

    @property
    def is_rough(self) -> bool:
        """Tell whether the friction leaves fewer digits than the solver does."""
        spreads = (abs(end - self.factor) if end else math.inf for end in self.ends or ())
        return max(spreads, default=0) > max(ROUGH * self.factor, self.error)

    @property
    def hangs_on_friction(self) -> bool:
        """Tell whether a friction in the range could give the other verdict."""
        return any(not end or (end > 1) != (self.factor > 1) for end in self.ends or ())

    def text(self) -> str:
        """Write the margin with the digits that the larger of its errors leaves."""
        if self.is_rough:
            return f"about {whole_percent(self.factor - 1, '+')}"
        return with_error(100 * (self.factor - 1), 100 * self.error, "%", "+")

    def range_text(self) -> str:
        ends = (whole_percent(end - 1, "+") if end else "unknown" for end in self.ends or ())
        return " to ".join(ends)

    def currents(self, own: float) -> tuple[str, str]:
        """Write the critical current and the cell's own, so that the two never look the same."""

        def write(current: float, digits: int) -> str:
            return quoted(rounded(current, digits), "A", max(digits, 6))

        currents = self.factor * own, own
        critical, mine = told_apart(currents, write)
        if self.is_rough:
            critical = f"about {told_apart(currents, write, 2)[0]}"
        return critical, mine


def event(kind: str, frequency: float) -> str:
    """Say what happens at a threshold."""
    wave = "a wave sets in" if frequency else "the metal starts to tilt"
    others = {"flow": "the flow itself becomes unstable", "contact": "the steady state ends"}
    return others.get(kind, wave)


def factor_text(factor: float) -> str:
    """Write a rough factor, to the whole per cent of its margin."""
    return fixed(factor, 2) if 0.1 < factor < 2 else as_given(rounded(factor, 2))


def whole_percent(share: float, sign: str = "") -> str:
    """Typeset a share in whole per cent, and no more than two digits, unless that would be 0."""
    return typeset(percent(rounded(share, 2), int(abs(share) < 0.005), sign))


def friction_note(case: Case) -> str | None:
    """Say what a physical case's margin takes its friction to be."""
    if not case.is_physical:
        return None
    if case.physics.calibrated:
        return "The friction is calibrated, so the margin is given no range over it."
    if any(case.model.per_layer(Friction)):
        return (
            "Friction is unknown to a factor of two until `metalpad calibrate` has fitted it to an"
            " onset seen in this cell. Errors of the field and the depths come on top."
        )
    if case.model.term(StokesLayers):
        return "The damping follows from the liquids' viscosities, so the margin is given no range."
    return (
        "The case has no friction to halve or double, so the margin is given no range. A real cell"
        " has some: set metal.friction and bath.friction."
    )


def _is_guessed(case: Case) -> bool:
    return case.is_physical and not case.physics.calibrated


def _factor_with(model: Model, name: str, factor: float) -> float | None:
    """Search afresh, since another mode may be critical with another friction."""
    model = model.with_friction([FRICTIONS[name] * each for each in model.per_layer(Friction)])
    # A pot's critical β goes about as the root of the friction, which tells where to start.
    warm = WarmStart(onset=factor * FRICTIONS[name] ** (0.25 if model.follows_current else 0.5))
    try:
        with collected_warnings():  # They would be about a cell that the user did not give.
            return critical_factor(model, find_threshold(model, ROUGH, warm))
    except (InputError, SolverError) as error:
        warn(f"With {name} the friction no margin was found. {error}")
        return None
