"""A line gives a case's stability at each value of one key."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from simulator.case import Case
from simulator.cell.model import Model
from simulator.cell.terms.straight_leads import StraightLeads
from validation.linear.box.field import separate
from validation.linear.box.search import ROUGH
from validation.linear.results import Threshold, WarmStart
from validation.linear.theory import (
    at_unit_beta,
    drive_ratio,
    find_modes,
    find_threshold,
    is_stable,
    leading_growth,
)


class Reading(NamedTuple):
    excess: float
    """The excess is 0 at an onset, and smooth where it can be."""
    stable: bool
    error: float = 0.0
    """This estimates the absolute error of the excess."""


@dataclass
class Line:
    """This line is for cells at rest, whose excess is |β|/β_c − 1."""

    case: Case
    key: str
    precision: float = 1e-7
    retreats: int = 12
    """A step that leads to no valid cell is halved up to this many times."""
    unconverged: bool = False

    def __post_init__(self) -> None:
        self._thresholds: list[tuple[tuple, Threshold]] = []
        self._known: dict[float, Reading] = {}

    def at(self, value: float) -> Reading:
        if value not in self._known:
            self._known[value] = self._read(self._model(value))
        return self._known[value]

    def excess(self, value: float) -> float:
        return self.at(value).excess

    def stable(self, value: float) -> bool:
        return self.at(value).stable

    def settled(self, value: float) -> tuple[float, float]:
        """Return a boundary's best value, and its error."""
        return value, self.at(value).error / abs(self._slope(value)) + self.precision * abs(value)

    def _slope(self, value: float) -> float:
        """Return the excess's slope, from a reading that is near but not lost in the noise."""
        gap = 100 * self.precision * abs(value) / (1 + 3000 * self.precision)
        other = min(self._known, key=lambda at: (abs(at - value) <= gap, abs(at - value)))
        return (self.excess(other) - self.excess(value)) / (other - value) or 1e-300

    def _model(self, value: float) -> Model:
        return self.case.with_values({self.key: float(value)}).model

    def _read(self, model: Model) -> Reading:
        if not (model.beta * separate(model.field).peak or model.term(StraightLeads)):
            return Reading(-1.0, True)
        threshold = self._threshold(model, ROUGH)
        if abs(drive_ratio(model, threshold) - 1) < ROUGH:
            threshold = self._threshold(model, None)
            self.unconverged |= not threshold.converged
        error = threshold.error / (threshold.beta_c or 1)
        return Reading(drive_ratio(model, threshold) - 1, is_stable(model, threshold), error)

    def _threshold(self, model: Model, tolerance: float | None) -> Threshold:
        """Find the threshold, or reuse one if the key has changed β alone."""
        box = model.aspect_ratio, model.gamma, model.field
        cell = tolerance, box if model.is_box else at_unit_beta(model)
        for other, threshold in self._thresholds:
            if other == cell:
                return threshold
        self._thresholds.append(
            (cell, threshold := replace(find_threshold(model, tolerance), onset=None))
        )
        return threshold


@dataclass
class BaseFlowLine(Line):
    """With a base flow a threshold is costly, so this line's excess is the leading growth rate."""

    precision: float = 2e-3
    retreats: int = 3
    _warm: WarmStart = field(default_factory=WarmStart)

    def settled(self, value: float) -> tuple[float, float]:
        """Correct a boundary by one Newton step from a finer mesh, and return its error too."""
        mode, slope = find_modes(self._model(value), count=1)[0], self._slope(value)
        step = -mode.growth_rate / slope
        return value + step, mode.error / abs(slope) + abs(step) / 4

    def _read(self, model: Model) -> Reading:
        growth = leading_growth(model, self._warm)
        return Reading(growth, growth < 0)
