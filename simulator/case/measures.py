"""Values with their units, for messages."""

from typing import NamedTuple

from simulator.case import Case

_SPELLED = {"s-1": "1/s", "kg m-3": "kg/m³", "S m-1": "S/m", "m2 s-1": "m²/s", "ohm m2": "Ω·m²"}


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


def value_text(case: Case, key: str, value: float) -> str:
    """A value of a numeric key, in the unit that people quote it in."""
    unit = case.unit_of(key)
    if unit == "T":
        return Measure(1e3, "mT").text(value)
    if unit == "m" and abs(value) < 1:
        return Measure(100, "cm").text(value)
    if unit == "A" and abs(value) >= 1000:
        return Measure(1e-3, "kA").text(value)
    return Measure(1, _SPELLED.get(unit, unit)).text(value)
