"""What a kernel may do with several neighbouring values at once.

In `for k in lanes(start, stop)`, k stands for as many places as fill one of the processor's
vectors, and `eta[k - 1]` for the values there. They add, multiply and divide as NumPy's arrays do.
The functions here say what is meant, and run as they are without the compiler. Their machine
code is in `compiler/vectors.py`.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np

Places: TypeAlias = Any
"""Consecutive indices."""
Lanes: TypeAlias = Any
"""The values at some places, or one number for them all."""

Function = TypeVar("Function", bound=Callable[..., Any])

ZERO: Lanes = 0.0
"""For a sum to start from."""
HALF = 8
"""The lanes that `halves` fills with each number."""
FORMULAE: list[Callable[..., Any]] = []


def formula(function: Function) -> Function:
    """Mark a formula or a loop, to be pasted into the kernels that use it."""
    FORMULAE.append(function)
    return function


def lanes(start: int, stop: int, width: int = 1) -> list[Places]:
    """A constant `width` takes that many at a time. The last places may pass `stop`.

    They do not if it lies a whole number of cache lines from `start`, as in a band or a row.
    """
    return [np.arange(start, stop + (start - stop) % width)]


def each(count: int) -> range:
    """A loop whose length is known when it is compiled, and which is written out in full."""
    return range(count)


def span(start: int, width: int) -> Places:
    """The width must be a constant."""
    return np.arange(start, start + width)


def halves(first: float, second: float) -> Lanes:
    return np.repeat([first, second], HALF)


def at(values: Any, k: Places) -> Lanes:
    """The values of an array, or a number that holds everywhere."""
    return values if isinstance(values, float) else values[k]


def where(mask: Lanes, values: Lanes) -> Lanes:
    """And 0 elsewhere."""
    return np.where(mask, values, 0.0)


def root(values: Lanes) -> Lanes:
    return np.sqrt(values)


def lesser(a: Lanes, b: Lanes) -> Lanes:
    """b, if either is NaN."""
    return np.where(a < b, a, b)


def greater(a: Lanes, b: Lanes) -> Lanes:
    """b, if either is NaN."""
    return np.where(a > b, a, b)


def larger(size: Lanes, values: Lanes) -> Lanes:
    """The greater of a size and the values' own. NaN is the largest of all."""
    return np.maximum(size, np.abs(values))


def largest(sizes: Lanes) -> float:
    return float(np.max(sizes))


def total(values: Lanes) -> float:
    return float(np.sum(values))
