"""The matrices of splines on a grid are block-banded, and are factorised by blocks.

A matrix is a stencil over (i, j, field, step in i, step in j, field), and a vector lies over
(i, j, field). Each line of the grid is a dense block, so all the work is in matrix products.
"""

from typing import Any

import numpy as np
from scipy import sparse

from simulator.support.arrays import Array


def as_sparse(stencil: Array) -> sparse.csr_array:
    nx, ny, fields, span = stencil.shape[:4]
    i, j, f, di, dj, g = where = np.nonzero(stencil)
    rows = (i * ny + j) * fields + f
    columns = ((i + di - span // 2) * ny + j + dj - span // 2) * fields + g
    return sparse.csr_array((stencil[where], (rows, columns)), shape=(nx * ny * fields,) * 2)


class Factors:
    """These LU factors solve with a stencil plus the outer product of `column` and `row`."""

    def __init__(self, stencil: Array, column: Array, row: Array) -> None:
        # The blocks lie across the shorter side.
        self._turned = stencil.shape[0] < stencil.shape[1]
        self._reach = stencil.shape[3] // 2
        self._lines = _block_rows(stencil.transpose(1, 0, 2, 4, 3, 5) if self._turned else stencil)
        self._eliminate()
        self._column, self._row = column, row
        self._response = self._sweep(column)

    def solve(self, right: Any) -> Any:
        return _corrected(self._sweep(right), self._response, self._row)

    def solve_transposed(self, right: Any) -> Any:
        return _corrected(self._sweep_back(right), self._sweep_back(self._row), self._column)

    def _eliminate(self) -> None:
        """Factorise in place: L left of the diagonal, inverted pivots on it, and U to the right."""
        lines, reach = self._lines, self._reach
        size = lines.shape[1]
        left, right = reach * size, (reach + 1) * size
        for i, line in enumerate(lines):
            line[:, left:right] = np.linalg.inv(line[:, left:right])
            line[:, right:] = line[:, left:right] @ line[:, right:]
            for below, other in enumerate(lines[i + 1 : i + 1 + reach], 1):
                start = right - below * size
                other[:, start : start + left] -= other[:, start - size : start] @ line[:, right:]

    def _sweep(self, vector: Array) -> Array:
        x, size, left = self._padded(vector)
        for i, line in enumerate(self._lines):
            near = x[i * size :]
            rest = near[left : left + size] - line[:, :left] @ near[:left]
            near[left : left + size] = line[:, left : left + size] @ rest
        for i in reversed(range(len(self._lines))):
            near = x[i * size + left :]
            near[:size] -= self._lines[i, :, left + size :] @ near[size : size + left]
        return self._unpadded(x[left:-left], vector)

    def _sweep_back(self, vector: Array) -> Array:
        x, size, left = self._padded(vector)
        for i, line in enumerate(self._lines):
            near = x[i * size + left :]
            near[size : size + left] -= near[:size] @ line[:, left + size :]
        for i in reversed(range(len(self._lines))):
            near, line = x[i * size :], self._lines[i]
            near[left : left + size] = near[left : left + size] @ line[:, left : left + size]
            near[:left] -= near[left : left + size] @ line[:, :left]
        return self._unpadded(x[left:-left], vector)

    def _padded(self, vector: Array) -> tuple[Array, int, int]:
        size = self._lines.shape[1]
        margin = np.zeros(self._reach * size, self._lines.dtype)
        flat = (vector.swapaxes(0, 1) if self._turned else vector).ravel()
        return np.concatenate([margin, flat, margin]), size, len(margin)

    def _unpadded(self, flat: Array, like: Array) -> Array:
        if self._turned:
            return flat.reshape(like.swapaxes(0, 1).shape).swapaxes(0, 1)
        return flat.reshape(like.shape)


def _corrected(solution: Array, response: Array, row: Array) -> Array:
    """Correct a solution for a term of rank one, by Sherman and Morrison's formula."""
    return solution - response * (np.sum(row * solution) / (1 + np.sum(row * response)))


def _block_rows(stencil: Array) -> Array:
    nx, ny, fields, span = stencil.shape[:4]
    rows = np.zeros((nx, ny, fields, span, ny, fields), stencil.dtype)
    for j in range(ny):
        first = j - span // 2
        low, high = max(first, 0), min(first + span, ny)
        rows[:, j, :, :, low:high] = stencil[:, j, :, :, low - first : high - first]
    return rows.reshape(nx, ny * fields, -1)
