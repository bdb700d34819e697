"""This module finds the unit of a map's column, as the file and the case state it."""

import re
from fractions import Fraction

from simulator.case.maps.request import FIELD_NAMES, MapError, MapRequest
from simulator.reading import units
from simulator.reading.numbers import tidy
from simulator.reading.quoting import quoted

# As magnetic models and gaussmeters spell them, in any letter case.
_SPELLINGS: dict[str, tuple[str, int | Fraction]] = {
    r"tesla|teslas|тл|(wb|weber|v[.*· ]?s)/m\^?2": ("T", 1),
    r"m(illi)?[ -]?teslas?|мтл": ("mT", 1),
    r"([uµμ]|micro)[ -]?teslas?|мктл": ("µT", 1),
    r"gs|гс": ("G", 1),
    r"k(ilo)?g(auss|s)?": ("G", 1000),
    r"nt": ("µT", Fraction(1, 1000)),
    r"mg|m(illi)?gauss": ("G", Fraction(1, 1000)),
    r"met(re|er)s?|м": ("m", 1),
    r"centimet(re|er)s?|см": ("cm", 1),
    r"millimet(re|er)s?|мм": ("mm", 1),
    r"in|inch(es)?": ("mm", Fraction(254, 10)),
    r"ft|foot|feet": ("mm", Fraction(3048, 10)),
    r"dm": ("cm", 10),
    r"[uµμ]m|microns?": ("mm", Fraction(1, 1000)),
}
_SYMBOLS = {"T": "[muµμ]?t|g|gauss", "m": "[cm]?m"}


def si_factor(name: str, unit: str) -> Fraction:
    """Return one `unit` of a column in SI, or raise ValueError if it measures something else."""
    quantity = units.FIELD if name in FIELD_NAMES else units.LENGTH
    for spelling, (usual, times) in _SPELLINGS.items():
        if usual in quantity.usual and re.fullmatch(spelling, tidy(unit).lower()):
            return times * quantity.factor(usual)
    return quantity.factor(unit)


def is_unit(name: str, unit: str) -> bool:
    """Tell whether a word beside a name is its unit, without the cost of importing Pint."""
    if name == "current":
        return bool(re.fullmatch(r"[km]?a(/[cm]?m\^?2)?|%", tidy(unit).lower()))
    quantity = units.FIELD if name in FIELD_NAMES else units.LENGTH
    spellings = [each for each, (usual, _) in _SPELLINGS.items() if usual in quantity.usual]
    return bool(re.fullmatch("|".join([_SYMBOLS[quantity.unit], *spellings]), tidy(unit).lower()))


def column_unit(name: str, in_file: str, request: MapRequest) -> tuple[str, Fraction]:
    """Return the unit that the file or the case states, and its size in the case's units."""
    if name == "current":
        return in_file, Fraction(1)
    option = "unit" if name == request.quantity else "length_unit"
    stated = {"its header": in_file, f"{request.key}_{option}": getattr(request, option)}
    stated = {where: unit for where, unit in stated.items() if unit and unit not in ("1", "-")}
    if not request.physical:
        if unit := next(iter(stated.values()), None):
            raise MapError(f"has {name} in {quoted(unit)}, but a dimensionless case has no units.")
        return "", Fraction(1)
    if not stated:
        usual = "mT" if name in FIELD_NAMES else "m"
        remedy = f'Write "{name} ({usual})" in its header, or {request.remedy(option, usual)}.'
        raise MapError(f"gives no unit for {name}. {remedy}")
    try:
        factors = {si_factor(name, unit): unit for unit in stated.values()}
    except ValueError as error:
        raise MapError(f"has no usable unit for {name}: {error}") from None
    if len(factors) > 1:
        both = " and ".join(f"in {unit} by {where}" for where, unit in stated.items())
        raise MapError(f"has {name} {both}. Remove the wrong one.")
    factor, unit = factors.popitem()
    return unit, factor
