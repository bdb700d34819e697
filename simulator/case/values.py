"""Each type of a case's values reads what a user typed, or says what is wrong with it."""

import math
import numbers
import operator
import os
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from simulator.case import limits
from simulator.reading import units
from simulator.reading.numbers import split_number
from simulator.reading.quoting import quoted
from simulator.reading.units import Quantity
from simulator.support.formatting import as_given

_FLAGS = dict.fromkeys(("true", "yes", "on", "1", "1.0"), True)
_FLAGS |= dict.fromkeys(("false", "no", "off", "0", "0.0"), False)


@dataclass(frozen=True)
class Number:
    """This annotation marks a finite number, which in a physical case may have a unit."""

    quantity: Quantity = units.NUMBER
    above: float | None = None
    least: float | None = None
    below: float | None = None
    most: float | None = None
    whole: bool = False

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read(value, info.context["physical"])
        )

    def read(self, value: object, physical: bool) -> float:
        number = self._exact(value, physical)
        self._check_range(number, quoted(value))
        if self.whole and number.denominator != 1:
            raise ValueError(f"must be a whole number, not {quoted(value)}.")
        return int(number) if self.whole else float(number)

    def _exact(self, value: object, physical: bool) -> Fraction:
        if isinstance(value, str):
            number, unit = split_number(value)
            return number * self._factor(unit, value, physical)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ValueError(f"must be a number, not {described(value)}.")
        if isinstance(value, numbers.Integral):
            return Fraction(int(value))
        if not math.isfinite(value):
            raise ValueError(f"must be finite, not {value}.")
        return Fraction(float(value))

    def _factor(self, unit: str, value: str, physical: bool) -> Fraction:
        if not unit:
            return Fraction(1)
        if self.quantity is units.NUMBER:
            raise ValueError(f"must be a plain number, not {quoted(value)}.")
        if not physical:
            raise ValueError(f"must be a plain number in a dimensionless case: {quoted(value)}.")
        return self.quantity.factor(unit)

    def _check_range(self, number: Fraction, typed: str) -> None:
        bounds: list[tuple[float | None, Callable[[Any, Any], bool], str]] = [
            (self.above, operator.gt, "above"),
            (self.least, operator.ge, "at least"),
            (self.below, operator.lt, "below"),
            (self.most, operator.le, "at most"),
            (limits.LARGEST, operator.le, "at most"),
            (limits.SMALLEST if self.above == 0 else -limits.LARGEST, operator.ge, "at least"),
        ]
        for bound, holds, words in bounds:
            if bound is not None and not holds(number, bound):
                raise ValueError(f"must be {words} {as_given(bound)}, not {typed}.")


@dataclass(frozen=True)
class Viscosity(Number):
    """A viscosity is kinematic. One in a dynamic unit is divided by its table's density."""

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self._kinematic(value, info.data.get("density") or 1)
        )

    def _kinematic(self, value: object, density: float) -> float:
        if isinstance(value, str):
            number, unit = split_number(value)
            if unit and (factor := units.pint_factor(unit, "Pa s")):
                self._check_range(number * factor, quoted(value))
                value = float(number * factor) / density
        return self.read(value, physical=True)


def described(value: object) -> str:
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list | tuple):
        return "a list"
    return str(value).lower() if isinstance(value, bool) else quoted(value)


def _one_line(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"must be text in quotes, not {described(value)}.")
    line = " ".join(str(value).split())
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in line):
        raise ValueError("must be plain text, without control characters.")
    return unicodedata.normalize("NFC", line)


def _file_name(value: object) -> str:
    name = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(name, str) or not _one_line(name):
        raise ValueError(f"must be a file's name in quotes, not {described(value)}.")
    return name.strip()


def _flag(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in _FLAGS:
        raise ValueError(f"must be true or false, not {described(value)}.")
    return _FLAGS[word]


def _words(value: object) -> object:
    """Split a list that was typed as one text, such as "eta, potential"."""
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _rows(value: Any) -> object:
    """Take rows of currents from a file that was read, or from a list of them."""
    if isinstance(value, str | os.PathLike):
        return value.rods.currents.tolist() if hasattr(value, "rods") else ()
    if not isinstance(value, list):
        raise ValueError(f"must be a list for each row, or a file's name, not {described(value)}.")
    return value


def one_of(*choices: str, **synonyms: str) -> BeforeValidator:
    def choose(value: object) -> str:
        word = str(value).strip().lower()
        if synonyms.get(word, word) not in choices:
            allowed = " or ".join(map(quoted, choices))
            raise ValueError(f"must be {allowed}, not {described(value)}.")
        return synonyms.get(word, word)

    return BeforeValidator(choose)


Text = Annotated[str, BeforeValidator(_one_line)]
FileName = Annotated[str, BeforeValidator(_file_name)]
Flag = Annotated[bool, BeforeValidator(_flag)]
WORDS = BeforeValidator(_words)
Interface = Annotated[str, one_of("bottom", "top", lower="bottom", upper="top")]
Origin = Annotated[str, one_of("corner", "centre", "end", "side", center="centre")]
Size = Annotated[float, Number(units.LENGTH, above=0)]
Distance = Annotated[float, Number(units.LENGTH)]
Gap = Annotated[float, Number(units.LENGTH, least=0)]
Moment = Annotated[float, Number(units.TIME, least=0)]
Duration = Annotated[float, Number(units.TIME, above=0)]
Current = Annotated[float, Number(units.CURRENT, least=0)]
RodCurrents = Annotated[tuple[tuple[Current, ...], ...], BeforeValidator(_rows)]
FieldTerm = Annotated[float, Number(units.FIELD_TERM)]
Positive = Annotated[float, Number(above=0)]
NotNegative = Annotated[float, Number(least=0)]
AnodeCount = Annotated[int, Number(least=1, most=limits.ANODES_A_SIDE, whole=True)]
Index = Annotated[int, Number(least=0, whole=True)]
