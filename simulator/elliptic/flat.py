"""This solves −∇²z + shift·z = r exactly in a rectangle, at a nearly fixed cost per grid cell.

Single rows, the seams, cut the grid into strips of at most 16 rows. The first and last rows are
seams too. Across a strip the operator is diagonalised by sines, which leaves tridiagonal systems
along it. Half of the sines are even about the strip's middle and half are odd, so a small matrix
product finds each half from half of the rows. Eliminating the strips leaves a system on the seams.
Strips stay in the processor's cache, share out among threads, and mind no prime size.

All equations here are multiplied by dx².
"""

from typing import NamedTuple

import numpy as np

from simulator.elliptic.seams import Seams, factorise, second_difference
from simulator.kernels.arguments import Field
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import HALF, ZERO, formula, halves, lanes, reduce_sum, span
from simulator.kernels.mesh import ALIGN, MARGIN, Indices, Layout, Mesh, X, Y
from simulator.support.arrays import Array

MODES = 2 * HALF
"""A strip has this many modes across it: the even ones, and then the odd ones."""


class Strips(NamedTuple):
    """Strip i lies above seam i, and the last is empty. Those of one height are of one kind."""

    seam: Indices
    kind: Indices
    forward: Array
    """Each kind's matrix takes the sums and differences of mirrored rows to a strip's modes."""
    backward: Array
    ends: Array
    """In each kind of strip, each mode has this pull on the low seam, and on the high one."""
    per_pivot: Array
    """In each kind of strip, each mode's tridiagonal matrix has these inverse pivots."""
    swept: Array
    """Each strip keeps the modes' amplitudes along it here, after the forward sweep."""
    folded: Array
    """Each strip keeps its mirrored rows' sums and differences here, a few columns at a time."""


class InverseLaplacian:
    def __init__(self, mesh: Mesh, shift: float = 0.0) -> None:
        grid = mesh.grid
        count = -(-(grid.ny - 1) // (MODES + 1))
        count += count % 2 if count > 4 else 0  # Two threads then share them equally.
        seams = np.arange(count + 1) * (grid.ny - 1) // max(count, 1)
        between = np.diff(seams, append=grid.ny) - 1
        heights = sorted(set(between))
        kinds = np.searchsorted(heights, between)
        edges, length = np.arange(count + 2), grid.nx + -grid.nx % ALIGN
        strips = Strips(
            seam=np.append(seams, grid.ny) + MARGIN,
            kind=kinds,
            forward=mesh.table(len(heights), HALF, MODES),
            backward=mesh.table(len(heights), HALF, MODES),
            ends=mesh.table(len(heights), 2, MODES),
            per_pivot=mesh.table(len(heights), length, MODES),
            swept=mesh.table(count + 1, length, MODES),
            folded=mesh.table(count + 1, MODES, ALIGN),
        )

        across, shift = (grid.dx / grid.dy) ** 2, shift * grid.dx**2
        cosines = (2 * np.sin(np.pi / 2 * np.arange(grid.nx) / grid.nx)) ** 2 + shift
        response = np.zeros((len(heights), 2, grid.nx))
        for kind, height in enumerate(heights):
            if not height:
                response[kind, 1] = across  # The seams touch.
                continue
            values, sines = _modes_across(height)
            strips.ends[kind] = ends = across * sines[[0, -1]]
            response[kind] = ends[0] * ends @ (1 / (across * values[:, None] + cosines))
            diagonal = second_difference(grid.nx)[:, None] + shift + across * values
            strips.per_pivot[kind, : grid.nx] = factorise(diagonal, -np.ones(grid.nx))[1]
            half = np.zeros((HALF, MODES))
            half[: (height + 1) // 2] = sines[: (height + 1) // 2]
            strips.backward[kind] = np.hstack([each.T for each in np.hsplit(half, 2)])
            half[height // 2 :] /= 2  # Folding adds a middle row to itself.
            strips.forward[kind] = grid.dx**2 * half

        own, other = response[kinds[:-1]].transpose(1, 0, 2)
        diagonal = cosines + across * second_difference(grid.ny)[seams, None]
        diagonal[:-1] -= own
        diagonal[1:] -= own
        self._seams = Seams(mesh, diagonal, -other, singular=not shift)
        self._solve_strips = _solve_strips.bind(mesh, strips, self._seams.pulls, strips=edges)
        self._join_strips = _join_strips.bind(mesh, strips, self._seams.values, strips=edges)

    def solve(self, r: Array, z: Array) -> None:
        """Solve for z. With no shift, r must have zero mean, and z has an arbitrary constant."""
        self._solve_strips(r)
        self._seams.solve()
        self._join_strips(z)


def _modes_across(height: int) -> tuple[Array, Array]:
    """Return the eigenvalues of −Δ² between two seams, and its vectors as columns, some all 0."""
    orders = np.arange(1, MODES + 1).reshape(HALF, 2).T.ravel()
    angles = np.pi * np.minimum(orders, height) / (height + 1)
    sines = np.sqrt(2 / (height + 1)) * np.sin(np.outer(np.arange(1, height + 1), angles))
    return (2 * np.sin(angles / 2)) ** 2, sines * (orders <= height)


@formula
def _rows(strips: Strips, strip: int, pitch: int) -> tuple[int, int, int]:
    """Return where a strip's two seams start, and how many pairs of mirrored rows it has."""
    below, above = strips.seam[strip], strips.seam[strip + 1]
    return below * pitch, above * pitch, (above - below) // 2


@Kernel
def _solve_strips(layout: Layout, strips: Strips, pulls: Array, r: Field) -> None:
    """Solve a strip with z = 0 on its seams, and note its pull on them. Keep the forward sweep."""
    strip, after = layout.band
    kind, n, modes = strips.kind[strip], layout.stride[Y], span(0, MODES)
    basis, per_pivot, swept = strips.forward[kind], strips.per_pivot[kind], strips.swept[strip]
    (below, above, pairs), folded = _rows(strips, strip, n), strips.folded[strip]
    on_low, on_high = pulls[0, strip], pulls[1, after]
    for k in lanes(0, len(swept)):
        on_low[k] = r[k + below] / layout.per_length[X] ** 2
    if not pairs:
        return

    y = z = ZERO
    for start in range(0, len(swept), ALIGN):
        k, columns = span(start, ALIGN), span(0, ALIGN)
        for j in range(pairs):
            low, high = r[k + below + (j + 1) * n], r[k + above - (j + 1) * n]
            folded[j, columns], folded[HALF + j, columns] = low + high, low - high
        for i in range(0, ALIGN, 2):
            first = second = ZERO
            for j in range(HALF):
                first += halves(folded[j, i], folded[HALF + j, i]) * basis[j, modes]
                second += halves(folded[j, i + 1], folded[HALF + j, i + 1]) * basis[j, modes]
            swept[start + i, modes] = y = per_pivot[start + i, modes] * (y + first)
            swept[start + i + 1, modes] = y = per_pivot[start + i + 1, modes] * (y + second)
    low_end, high_end = strips.ends[kind, 0, modes], strips.ends[kind, 1, modes]
    for i in range(len(swept) - 1, -1, -1):
        z = swept[i, modes] + per_pivot[i, modes] * z
        on_low[i] += reduce_sum(low_end * z)
        on_high[i] = reduce_sum(high_end * z)


@Kernel
def _join_strips(layout: Layout, strips: Strips, on_seams: Array, out: Field) -> None:
    """Add a strip's response to the values on its seams, and write it out with its low seam."""
    strip, after = layout.band
    kind, n, modes = strips.kind[strip], layout.stride[Y], span(0, MODES)
    basis, per_pivot, swept = strips.backward[kind], strips.per_pivot[kind], strips.swept[strip]
    below, above, pairs = _rows(strips, strip, n)
    for k in lanes(0, len(swept)):
        out[k + below] = on_seams[0, strip, k] + on_seams[1, strip, k]
    if not pairs:
        return

    y = z = ZERO
    low_end = strips.ends[kind, 0, modes]
    for i in range(len(swept)):
        low, high = out[below + i], on_seams[0, after, i] + on_seams[1, after, i]
        y = per_pivot[i, modes] * (halves(low + high, low - high) * low_end + y)
        swept[i, modes] += y
    for i in range(len(swept) - 1, -1, -1):
        swept[i, modes] = z = swept[i, modes] + per_pivot[i, modes] * z
    for i in range(0, len(swept), 2):
        first = second = ZERO
        for m in range(HALF):
            first += halves(swept[i, m], swept[i, HALF + m]) * basis[m, modes]
            second += halves(swept[i + 1, m], swept[i + 1, HALF + m]) * basis[m, modes]
        swept[i, modes], swept[i + 1, modes] = first, second
    for k in lanes(0, len(swept), ALIGN):
        for j in range(pairs):
            even, odd = swept[k, j], swept[k, HALF + j]
            out[k + below + (j + 1) * n], out[k + above - (j + 1) * n] = even + odd, even - odd
