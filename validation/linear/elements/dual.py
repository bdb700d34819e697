"""Dual numbers carry their derivatives, so that the equations need no handwritten Jacobian."""

from collections.abc import Hashable
from typing import Any


class Dual:
    """A dual number is a value, with its derivative by each thing that it depends on."""

    __slots__ = ("slopes", "value")
    __array_ufunc__ = None  # So that array * dual comes here.

    def __init__(self, value: Any, slopes: dict[Any, Any]) -> None:
        self.value, self.slopes = value, slopes

    @classmethod
    def variable(cls, value: Any, name: Hashable) -> "Dual":
        return cls(value, {name: 1.0})

    def __add__(self, other: Any) -> "Dual":
        if not isinstance(other, Dual):
            return Dual(self.value + other, self.slopes)
        slopes = dict(self.slopes)
        for name, slope in other.slopes.items():
            slopes[name] = slopes[name] + slope if name in slopes else slope
        return Dual(self.value + other.value, slopes)

    def __mul__(self, other: Any) -> "Dual":
        if not isinstance(other, Dual):
            return self._chain(self.value * other, other)
        return self * other.value + other._chain(0.0, self.value)

    def __pow__(self, power: float) -> "Dual":
        return self._chain(self.value**power, power * self.value ** (power - 1))

    def __neg__(self) -> "Dual":
        return self * -1.0

    def __sub__(self, other: Any) -> "Dual":
        return self + -other

    def __rsub__(self, other: Any) -> "Dual":
        return -self + other

    __radd__, __rmul__ = __add__, __mul__

    def _chain(self, value: Any, factor: Any) -> "Dual":
        return Dual(value, {name: slope * factor for name, slope in self.slopes.items()})


def value_of(number: Any) -> Any:
    return number.value if isinstance(number, Dual) else number
