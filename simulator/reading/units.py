"""This module lists a case's quantities and their units. Pint reads the unit, never the number."""

import functools
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from simulator.reading.numbers import tidy
from simulator.reading.quoting import quoted

# A registry of our own loads at once, converts gauss to tesla, and has no prefixes: with them a
# slip of the shift key would give megatesla.
_DEFINITIONS = """
m = [length] = metre = meter = metres = meters
cm = m / 100 = centimetre = centimeter = centimetres = centimeters
mm = m / 1000 = millimetre = millimeter = millimetres = millimeters
um = mm / 1000 = micrometre = micrometer = micron = microns
nm = um / 1000
dm = m / 10
km = 1000 * m
inch = 254 * mm / 10 = in = inches
ft = 12 * inch = foot = feet
L = dm ** 3 = l = litre = liter
mL = cm ** 3 = ml = cc
s = [time] = sec = secs = second = seconds
ms = s / 1000
min = 60 * s = mins = minute = minutes
h = 60 * min = hr = hrs = hour = hours
d = 24 * h = day = days
Hz = 1 / s
kg = [mass] = Kg = kilogram = kilograms
g = kg / 1000 = gram = grams
t = 1000 * kg = tonne = tonnes
lb = 45359237 * kg / 100000000
A = [current] = amp = amps = Amp = Amps = ampere = amperes
kA = 1000 * A = KA = kiloampere = kiloamperes = kiloamps
MA = 1000 * kA
T = kg / A / s ** 2 = tesla = Tesla
mT = T / 1000 = millitesla
uT = mT / 1000 = microtesla
nT = uT / 1000
G = T / 10000 = Gs = gauss = Gauss
mG = G / 1000
N = kg * m / s ** 2
Pa = N / m ** 2
mPa = Pa / 1000
P = Pa * s / 10 = poise
cP = P / 100 = cp = centipoise
St = cm ** 2 / s = stokes
cSt = St / 100 = cst = centistokes
ohm = kg * m ** 2 / A ** 2 / s ** 3 = Ohm = ohms = Ohms
mohm = ohm / 1000 = mOhm = milliohm
uohm = mohm / 1000 = uOhm = microohm
S = 1 / ohm = siemens = Siemens = mho
mS = S / 1000
kS = 1000 * S
MS = 1000 * kS
"""
_FOREIGN = re.compile("[^ -~µμΩ·⋅−⁻¹²³°]")
"""This pattern matches signs that no unit has, as when a code page has garbled one."""
_FACTOR = r"[A-Za-z]+(?:\^-?[1-9])?"
_PRODUCT = rf"{_FACTOR}(?:\*{_FACTOR}){{0,4}}"
_UNIT = re.compile(rf"(?:1|{_PRODUCT})(?:/(?:{_FACTOR}|\({_PRODUCT}\))){{0,3}}")


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    """The SI unit is spelled as run files write it."""
    usual: Mapping[str, float] = field(default_factory=dict, compare=False)
    """The usual units, with their sizes in SI, match in any letter case and need no Pint."""
    advice: str = ""

    def factor(self, unit: str) -> Fraction:
        """Return one `unit` in SI, or raise ValueError if it does not measure this quantity."""
        spelled = _spell(unit)
        # "mS/m" and "MS/m" differ only in case, so neither is among the usual units.
        for name, factor in self.usual.items():
            if _spell(name).lower() == spelled.lower():
                return Fraction(str(factor))
        converted = pint_factor(unit, self.unit)
        if converted is None:
            choices = " or ".join(", ".join(self.usual).rsplit(", ", 1))
            remedy = f"Use {choices}. {self.advice}".rstrip()
            if _FOREIGN.search(unicodedata.normalize("NFC", unit)):
                remedy += " If it was typed otherwise, save the file as UTF-8."
            raise ValueError(f"{quoted(unit)} is not a unit of {self.name}. {remedy}")
        return converted


NUMBER = Quantity("number", "1")
LENGTH = Quantity("length", "m", {"m": 1, "cm": 1e-2, "mm": 1e-3})
TIME = Quantity("time", "s", {"s": 1, "min": 60, "h": 3600})
RATE = Quantity("rate", "s-1", {"1/s": 1}, "Friction is the inverse of the flow's decay time.")
CURRENT = Quantity("current", "A", {"A": 1, "kA": 1e3})
FIELD = Quantity("magnetic field", "T", {"T": 1, "mT": 1e-3, "µT": 1e-6, "G": 1e-4, "gauss": 1e-4})
FIELD_TERM = replace(FIELD, advice="A term is the change from the cell's centre to its wall.")
DENSITY = Quantity("density", "kg m-3", {"kg/m3": 1, "g/cm3": 1e3})
CONDUCTIVITY = Quantity("conductivity", "S m-1", {"S/m": 1, "S/cm": 100})
AREA_RESISTANCE = Quantity(
    "resistance times area",
    "ohm m2",
    {"Ω·m²": 1, "Ω·cm²": 1e-4},
    "Multiply an anode's resistance by the area of its underside.",
)
VISCOSITY = Quantity("kinematic viscosity", "m2 s-1", {"m2/s": 1, "cm2/s": 1e-4, "mm2/s": 1e-6})
LIQUID_VISCOSITY = replace(VISCOSITY, name="viscosity", advice="A dynamic one is in Pa·s or mPa·s.")


def pint_factor(unit: str, si_unit: str) -> Fraction | None:
    """Return one `unit` in `si_unit`, or None if it is unknown or of another dimension."""
    spelled = _spell(unit)
    if not _UNIT.fullmatch(spelled):
        return None  # Pint evaluates arithmetic, so it sees products of powers and nothing else.
    from pint import PintError

    try:
        registry = _registry()
        one = registry.Quantity(Fraction(1), registry.parse_units(spelled))
        return Fraction(one.m_as(_spell(si_unit)))
    except (PintError, ValueError):
        return None


def _spell(unit: str) -> str:
    """Spell a unit as Pint does: kg/m³, kg·m-3 and /s become kg/m^3, kg*m^-3 and 1/s."""
    unit = unicodedata.normalize("NFKC", tidy(unit))
    unit = re.sub("μ", "u", unit, flags=re.IGNORECASE).replace("Ω", "ohm")
    unit = re.sub(r"\bper\b", "/", unit).replace("**", "^").rstrip(".")
    unit = re.sub(r" ?([/^()]) ?", r"\1", unit)
    unit = re.sub(r" ?[ ·⋅.*] ?", "*", unit)
    unit = re.sub(r"(?<=[A-Za-z])(?=-?\d)", "^", unit)
    return f"1{unit}" if unit.startswith("/") else unit


@functools.cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry(_DEFINITIONS.strip().splitlines(), non_int_type=Fraction)
