"""A forcing adds any sources to the equations. It has no key, and is given to a model in Python."""

from collections.abc import Callable
from dataclasses import dataclass

from simulator.cell.term import Term
from simulator.support.arrays import Array


@dataclass(frozen=True)
class Forcing(Term):
    name = "a forcing"

    source: Callable[[str, Array, Array, float], Array]
    """`source(name, x, y, time)` gets x as a row and y as a column, where the unknown lives.

    It is added to ∂t η for "eta", to ∂t(h·u) for "u_metal" and its like, and to the right side of
    ∇·((h/h̄)∇φ) = … for "potential".
    """
