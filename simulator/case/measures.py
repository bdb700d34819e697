"""Write a case's values with their units, for messages."""

from typing import NamedTuple

from simulator.case import Case
from simulator.support.formatting import quoted, with_unit


class Measure(NamedTuple):
    factor: float = 1.0
    unit: str = "1"

    def text(self, value: float, digits: int = 4) -> str:
        """Write a value times the factor, as a message gives it."""
        return with_unit(value * self.factor, self.unit, digits)


def measure(case: Case, scale: str) -> Measure:
    """Return the measure of one of the case's scales, such as "depth", or of a pure "number"."""
    if scale == "number":
        return Measure()
    return Measure(getattr(case.scales, scale), case.scales.unit(scale))


def value_text(case: Case, key: str, value: float) -> str:
    """Write a value of a numeric key, in the unit that people quote it in."""
    return quoted(value, case.unit_of(key))
