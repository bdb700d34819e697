"""The factor and unit of each quantity that a run reports."""

from typing import NamedTuple

from simulator.case import Case
from simulator.case.scaling import Smelter


class Measure(NamedTuple):
    factor: float = 1.0
    unit: str = "1"

    def text(self, value: float, digits: int = 4) -> str:
        """A value times the factor, as a message gives it."""
        number = f"{value * self.factor:.{digits}g}"
        return number if self.unit == "1" else f"{number} {self.unit}"


def measure(case: Case, quantity: str) -> Measure:
    """For one of the case's scales, or for "volume", "energy", "power" or "number"."""
    scales, smelter = case.scales, Smelter.of(case)
    if quantity == "number" or smelter is None:
        return Measure()
    volume = scales.depth * scales.length**2
    energy = smelter.buoyancy * scales.depth * volume
    derived = {
        "volume": Measure(volume, "m3"),
        "energy": Measure(energy, "J"),
        "power": Measure(energy / scales.time, "W"),
    }
    return derived.get(quantity) or Measure(getattr(scales, quantity), scales.unit(quantity))
