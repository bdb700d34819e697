"""Every message, table and label takes its digits and its units' spellings from this module."""

import math
from collections.abc import Callable, Sequence

_SPELLINGS = {
    "1": "",
    "s-1": "1/s",
    "m s-1": "m/s",
    "m2 s-1": "m²/s",
    "kg m-3": "kg/m³",
    "S m-1": "S/m",
    "ohm m2": "Ω·m²",
}


def number(value: float, digits: int = 4, sign: str = "") -> str:
    """Write a value with this many significant digits. With a `sign` of "+" it always has one."""
    return f"{value:{sign}.{digits}g}"


def as_given(value: float) -> str:
    """Write a value that a user typed, or a limit, with all the digits that it may have."""
    return number(value, 6)


def with_zeros(value: float, digits: int = 3) -> str:
    """Write a value with its trailing zeros, so that the entries of a table are equally long."""
    return f"{value:#.{digits}g}"


def fixed(value: float, decimals: int = 0, sign: str = "") -> str:
    """Write a value with this many decimal places."""
    return f"{value:{sign}.{decimals}f}"


def scientific(value: float, digits: int = 2, sign: str = "") -> str:
    """Write a value with an exponent, and this many significant digits."""
    return f"{value:{sign}.{digits - 1}e}"


def for_machines(value: float, digits: int = 12) -> str:
    """Write a value for a file's name, a checksum or a case file. Stored files rely on its form."""
    return f"{value:.{digits}g}"


def rounded(value: float, digits: int) -> float:
    """Round a value to this many significant digits."""
    return float(for_machines(value, digits))


def meaningful_digits(value: float, error: float) -> int:
    """Count the digits that an error leaves certain, and one more, but at least three."""
    return max(3, 2 + int(math.log10(abs(value) / error))) if value and error else 16


def told_apart(
    values: Sequence[float], write: Callable[[float, int], str] = number, digits: int = 3
) -> list[str]:
    """Write values that are compared, adding digits until those that differ look different."""
    tries = ([write(value, count) for value in values] for count in range(digits, 16))
    enough = (texts for texts in tries if len(set(texts)) == len(set(values)))
    return next(enough, [write(value, digits) for value in values])


def typeset(text: str) -> str:
    """Give the numbers of a figure or a page a true minus sign."""
    return text.replace("-", "−")


def percent(share: float, decimals: int = 0, sign: str = "") -> str:
    """Write a share of 1 in per cent."""
    return f"{share:{sign}.{decimals}%}"


def rough_percent(share: float, sign: str = "") -> str:
    """Typeset a share of 1 in whole per cent, or with one decimal below 10%."""
    return typeset(percent(share, 0 if 100 * abs(share) >= 9.95 else 1, sign))


def unit_text(unit: str) -> str:
    """Spell a unit of a case or a run file as people do. A pure number has none."""
    return _SPELLINGS.get(unit, unit)


def label(name: str, unit: str = "1") -> str:
    """Label an axis or a column: "time (s)", or just "time" in a dimensionless case."""
    return f"{name} ({unit_text(unit)})" if unit_text(unit) else name


def rate_units(time_unit: str) -> tuple[str, str]:
    """Return the units of a growth rate and of a frequency, given a case's unit of time."""
    return ("1/s", "rad/s") if time_unit == "s" else ("1", "1")


def with_unit(value: float, unit: str, digits: int = 4) -> str:
    """Write a value in the very unit that it has: "0.045 m"."""
    return f"{number(value, digits)} {unit_text(unit)}".rstrip()


def quoted(value: float, unit: str, digits: int = 4, like: float = 0.0) -> str:
    """Write a value in the unit that smelters quote it in, or would quote `like` in: "4.5 cm"."""
    size = abs(like or value)
    usual = {"T": (1e3, "mT", True), "A": (1e-3, "kA", size >= 1000), "m": (100, "cm", size < 1)}
    factor, name, suits = usual.get(unit, (1, unit, False))
    return with_unit(factor * value, name, digits) if suits else with_unit(value, unit, digits)


def prefixed(size: float, unit: str) -> tuple[float, str]:
    """Choose a factor and a unit that suit values of this size: 1000 and "mm" for 0.004 m."""
    if unit == "1" or not size:
        return 1.0, unit
    if unit == "T" and 1e-5 <= abs(size) < 1:
        return 1000.0, "mT"  # As smelters quote their fields.
    power = int(min(max(math.log10(abs(size)) // 3, -4), 1))
    return 1000.0**-power, ("p", "n", "µ", "m", "", "k")[power + 4] + unit_text(unit)


def quantity(value: float, unit: str, digits: int = 3) -> str:
    """Typeset a value with the SI prefix that suits it: "45 mm". Times stay in seconds."""
    value = rounded(value, digits)
    factor, unit = (1.0, unit) if unit == "s" else prefixed(value, unit)
    value *= factor
    text = scientific(value, digits) if 0 < abs(value) < 1e-3 else number(value, max(digits, 6))
    return typeset(f"{text} {unit_text(unit)}".strip().replace("e-0", "e-"))


def with_error(value: float, error: float, unit: str = "", sign: str = "") -> str:
    """Typeset "257.3 ± 0.4 kA". An error below the last of four digits is rounded up to it."""
    decimals = 3 - math.floor(math.log10(abs(value) or 1))
    if unit == "%":
        decimals = min(decimals, 1)
    if error > 0:
        decimals = min(decimals, -math.floor(math.log10(error)))
    step, shown = 10.0**-decimals, max(decimals, 0)
    error = max(math.ceil(error / step - 1e-9), 1) * step
    text = f"{fixed(round(value, decimals), shown, sign)} ± {fixed(error, shown)} {unit_text(unit)}"
    return typeset(text.strip()).replace(" ", "\xa0").replace("\xa0±", " ±")


def size_text(size: float) -> str:
    """Write a number of bytes in the unit that suits it: "1.5 GB"."""
    for unit in ("B", "kB", "MB", "GB"):
        if size < 999.5:
            return with_unit(size, unit, 3)
        size /= 1000
    return with_unit(size, "TB", 3)
