"""These functions are what a kernel may do with several neighbouring values at once.

In `for k in lanes(start, stop)`, k stands for as many indices as fill one of the processor's
vectors, and `eta[k - 1]` for the values there. They add, multiply and divide as NumPy's arrays do.
The functions here say what is meant, and run as they are without the compiler. Their machine
code is in `compiler/vectors.py`.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np

Index: TypeAlias = Any
"""An index of this type stands for several consecutive ones."""
Lanes: TypeAlias = Any
"""Lanes are the values at consecutive indices, or one number for them all."""

Function = TypeVar("Function", bound=Callable[..., Any])

ZERO: Lanes = 0.0
"""A sum over lanes starts from this value."""
HALF = 8
"""`halves` fills this many lanes with each number."""
FORMULAE: list[Callable[..., Any]] = []


def formula(function: Function) -> Function:
    """Mark a formula or a loop, to be inlined in the kernels that use it."""
    FORMULAE.append(function)
    return function


def lanes(start: int, stop: int, width: int = 1) -> list[Index]:
    """Loop from start to stop, by the processor's vectors or by a constant `width`.

    The last lanes pass `stop` unless it lies a whole number of cache lines from `start`, as it
    does in a band or a row. As in Fortran, a function with such a loop must not write to an array
    that overlaps another of its arguments.
    """
    return [np.arange(start, stop + (start - stop) % width)]


def span(start: int, width: int) -> Index:
    """Return the indices from `start` on, for a constant `width`."""
    return np.arange(start, start + width)


def halves(first: float, second: float) -> Lanes:
    return np.repeat([first, second], HALF)


def at(values: Any, k: Index) -> Lanes:
    """Return the values of an array, or a number that holds everywhere."""
    return values if isinstance(values, float) else values[k]


def where(mask: Lanes, values: Lanes) -> Lanes:
    """Return the values where the mask holds, and 0 elsewhere."""
    return np.where(mask, values, 0.0)


def sqrt(values: Lanes) -> Lanes:
    return np.sqrt(values)


def fast_min(a: Lanes, b: Lanes) -> Lanes:
    """Return the lesser in each lane. Unlike NumPy's `minimum`, it gives b if either is NaN."""
    return np.where(a < b, a, b)


def fast_max(a: Lanes, b: Lanes) -> Lanes:
    """Return the greater in each lane. Unlike NumPy's `maximum`, it gives b if either is NaN."""
    return np.where(a > b, a, b)


def max_abs(size: Lanes, values: Lanes) -> Lanes:
    """Return the greater of a size and |values| in each lane, or NaN if either is NaN."""
    return np.maximum(size, np.abs(values))


def reduce_max(sizes: Lanes) -> float:
    """Return the greatest of the lanes, none of which is negative, or NaN if any is NaN."""
    return float(np.max(sizes))


def reduce_sum(values: Lanes) -> float:
    return float(np.sum(values))
