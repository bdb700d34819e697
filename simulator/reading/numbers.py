"""This module reads numbers as people type them: 4,5 and 1 000 and −3.3×10⁶ and 5/3."""

import re
from fractions import Fraction

from simulator.reading.quoting import quoted

_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(ord("!"), ord("~"))}
_LOOK_ALIKES = str.maketrans(_FULL_WIDTH | dict.fromkeys("−–—‐‑‒", "-") | {"’": "'"})
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)\ ?"
    r"(?P<digits>\d{1,3}(?:[\ '_]\d{3}(?!\d))+(?:[.,]\d*)?|[.,]?\d[\d.,]*)"
    r"(?:(?:[eEdD]|\ ?[x×*·⋅]\ ?10(?:\^|\*\*))(?P<exponent>[-+]?\d{1,3})(?!\d))?",
    re.ASCII,
)
_THOUSANDS = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def tidy(text: str) -> str:
    """Rewrite a text with plain spaces and minus signs, and with ^ for a raised power."""
    text = " ".join(text.translate(_LOOK_ALIKES).split())
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+", lambda power: "^" + power[0].translate(_RAISED), text)


def split_number(text: str) -> tuple[Fraction, str]:
    """Return the exact number that a text starts with and the rest, or raise ValueError."""
    literal, rest = leading_literal(tidy(text))
    number = Fraction(literal)
    if re.match(r"/ ?\.?\d", rest):
        literal, rest = leading_literal(rest[1:].lstrip())
        if not Fraction(literal):
            raise ValueError(f"{quoted(text)} divides by zero.")
        number /= Fraction(literal)
    return number, rest


def leading_literal(text: str, decimal_mark: str = ".") -> tuple[str, str]:
    """Return a tidy text's first number, written as Python writes one, and the rest.

    `decimal_mark` is the one that the text's neighbours use. The other one may mark thousands.
    """
    match = _NUMBER.match(text)
    if not match or len(match["digits"]) > 100:
        raise ValueError(f"{quoted(text)} is not a finite number.")
    digits = _with_point(re.sub("[ '_]", "", match["digits"]), match["digits"], decimal_mark)
    return f"{match['sign']}{digits}e{match['exponent'] or 0}", text[match.end() :].strip()


def shown_decimal_mark(text: str) -> str | None:
    """Return a number's decimal mark, if it has one that cannot be a mark of thousands."""
    match = _NUMBER.match(text)
    mark = _last_mark(match["digits"]) if match else None
    if not match or not mark or _THOUSANDS[mark].fullmatch(match["digits"]):
        return None
    return mark


def _last_mark(digits: str) -> str | None:
    return next((letter for letter in reversed(digits) if letter in ".,"), None)


def _with_point(digits: str, typed: str, decimal_mark: str) -> str:
    mark = _last_mark(digits)
    if mark is None:
        return digits
    if _THOUSANDS[mark].fullmatch(typed):
        whole = digits.replace(mark, "")
        if digits.count(mark) > 1:
            return whole
        if mark != decimal_mark:
            decimal = digits.replace(mark, decimal_mark)
            raise ValueError(
                f"{quoted(typed)} is ambiguous: its {'comma' if mark == ',' else 'point'} may mark "
                f"thousands or decimals. Write {whole} or {decimal} instead."
            )
    whole, _, decimals = digits.rpartition(mark)
    other = "," if mark == "." else "."
    if _THOUSANDS[other].fullmatch(whole):
        whole = whole.replace(other, "")
    if _last_mark(whole):
        raise ValueError(f"{quoted(typed)} is not a number.")
    return f"{whole or 0}.{decimals or 0}"
