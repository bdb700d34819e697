"""Both the potential and the pressure obey this Neumann problem.

    −∇·(depth ∇x) = b − ⟨b⟩,    ∂n x = 0

x and b are in grid cells, and the coefficient is near 1. The matrix is five-point, symmetric, and
singular for a constant. In a cut cell both sides are multiplied by its share of a whole one.
"""

import math
from typing import NamedTuple, Protocol

from simulator.kernels.stencils import Depth
from simulator.support.arrays import Array
from simulator.support.errors import SolverError

NEGLIGIBLE = 1e-250
"""A sum of squares below this is about to underflow, and counts as zero."""


class Problem(NamedTuple):
    name: str
    depth: Depth
    eta: Array
    b: Array
    b_sum: float
    b_squares: float
    tolerance: float
    """The tolerance bounds the residual's norm over that of b."""


class EllipticSolver(Protocol):
    def solve(self, problem: Problem, x: Array) -> None:
        """Improve the guess x in place. Its mean is left near zero."""

    def solve_afresh(self, problem: Problem, x: Array, contrast: float) -> None:
        """Find x with no guess. The coefficient is within `contrast` of 1."""


def is_trivial(problem: Problem, x: Array) -> bool:
    if not math.isfinite(problem.b_squares):
        raise SolverError(f"the {problem.name}'s source is not finite")
    if problem.b_squares < NEGLIGIBLE:
        x.fill(0)
        return True
    return False
