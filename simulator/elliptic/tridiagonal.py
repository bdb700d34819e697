"""Many symmetric tridiagonal systems are factorised side by side, one in each column."""

import numpy as np

from simulator.support.arrays import Array


def second_difference(size: int) -> Array:
    """Return the diagonal of −Δ² between two walls. Its neighbours are −1."""
    diagonal = np.full(size, 2.0)
    diagonal[0] -= 1
    diagonal[-1] -= 1
    return diagonal


def factorise(diagonal: Array, beside: Array, singular: bool = False) -> tuple[Array, Array]:
    """Return L and 1/D of LDLᵀ. Row i of L is what lies below the diagonal in column i.

    If the first column's matrix is singular, its last unknown is set to 0.
    """
    lower, pivot = np.zeros_like(diagonal), diagonal.copy()
    for i in range(len(diagonal) - 1):
        lower[i] = beside[i] / pivot[i]
        pivot[i + 1] -= lower[i] * beside[i]
    if singular:
        pivot[-1, 0] = np.inf
    return lower, 1 / pivot
