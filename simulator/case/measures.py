"""Values with their units, for messages."""

from typing import NamedTuple

from simulator.case import Case


class Measure(NamedTuple):
    factor: float = 1.0
    unit: str = "1"

    def text(self, value: float, digits: int = 4) -> str:
        """A value times the factor, as a message gives it."""
        number = f"{value * self.factor:.{digits}g}"
        return number if self.unit == "1" else f"{number} {self.unit}"


def measure(case: Case, scale: str) -> Measure:
    """For one of the case's scales, such as "depth", or for a pure "number"."""
    if scale == "number":
        return Measure()
    return Measure(getattr(case.scales, scale), case.scales.unit(scale))
