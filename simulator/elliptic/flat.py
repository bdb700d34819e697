"""An exact solver for −∇²z + shift·z = r in a rectangle, at nearly one cost per cell on any grid.

Single rows, the seams, cut the cell into strips of at most 16 rows. Across a strip the operator
is diagonalised by a small matrix product, which leaves tridiagonal systems along it. Eliminating
the strips leaves a system on the seams that a cosine transform makes tridiagonal too. Strips stay
in the processor's cache, share out among threads, and do not care whether a size is prime.
"""

from typing import NamedTuple

import numpy as np

from simulator.elliptic.cosines import CosineTransform
from simulator.kernels.bands import over_strips
from simulator.kernels.compiling import cached, formula, raw
from simulator.kernels.lanes import LANES, row, set_row, total
from simulator.kernels.mesh import MARGIN, Indices, Layout, Mesh, Y
from simulator.support.arrays import Array


class Strips(NamedTuple):
    """Strips of one height, with the same walls, are of one kind and share their tables."""

    seam: Indices
    """Strip i lies between the rows seam[i] and seam[i + 1]. The first and last are dry."""
    kind: Indices
    basis: Array
    """For each kind: from a strip's rows to its modes, and back."""
    ends: Array
    """For each kind: each mode's pull on the low seam, and on the high one."""
    factors: Array
    """For each kind: of each mode's tridiagonal matrix."""
    swept: Array
    """For each strip: the modes' amplitudes along it, after the forward sweep."""


class InverseLaplacian:
    def __init__(self, mesh: Mesh, shift: float = 0.0) -> None:
        grid = mesh.grid
        self._mesh = mesh
        count = -(-(grid.ny + 1) // (LANES + 1))
        seams = np.arange(count + 1) * (grid.ny + 1) // count - 1
        shapes = [(seams[i + 1] - seams[i] - 1, i == 0, i == count - 1) for i in range(count)]
        kinds = sorted(set(shapes))
        self._each_strip = np.arange(count + 1)
        self._strips = strips = Strips(
            seam=seams + MARGIN,
            kind=np.array([kinds.index(shape) for shape in shapes]),
            basis=mesh.table(len(kinds), 2, LANES, LANES),
            ends=mesh.table(len(kinds), 2, LANES),
            factors=mesh.table(len(kinds), 2, grid.nx + 1, LANES),
            swept=mesh.table(count, grid.nx, LANES),
        )

        along = _second_difference(grid.nx, True, True) / grid.dx**2 + shift
        wavenumbers = (2 / grid.dx * np.sin(np.pi / 2 * np.arange(grid.nx) / grid.nx)) ** 2
        wavenumbers += shift
        response = np.empty((len(kinds), 2, 2, grid.nx))
        for kind, (height, *walls) in enumerate(kinds):
            values, vectors = _modes_across(height, *walls)
            values /= grid.dy**2
            ends = vectors[[0, -1]] / grid.dy**2
            strips.basis[kind, :, :height, :height] = vectors, vectors.T
            strips.ends[kind, :, :height] = ends
            beside = np.full((grid.nx - 1, height), -1 / grid.dx**2)
            factors = _factorise(along[:, None] + values, beside, count == 1 and not shift)
            strips.factors[kind, ..., :height] = factors
            if count > 1:
                inverse = 1 / (values[:, None] + wavenumbers)
                response[kind] = np.einsum("ak,bk,km->abm", ends, ends, inverse)

        self._edges = mesh.table(count, 2, grid.nx)
        self._no_seam = mesh.table(grid.nx)
        self._seams = CosineTransform(mesh, count - 1)
        if count > 1:
            response = response[strips.kind]
            diagonal = wavenumbers + 2 / grid.dy**2 - response[:-1, 1, 1] - response[1:, 0, 0]
            self._seam_factors = _factorise(diagonal, -response[1:-1, 0, 1], not shift)

    def solve(self, r: Array, z: Array) -> None:
        """With no shift, r must have zero mean, and z comes with an arbitrary constant."""
        mesh, strips, seams = self._mesh, self._strips, self._seams
        _solve_strips(mesh, self._each_strip, strips, r, self._edges)
        if len(seams.values):
            _gather_seams(self._edges, seams.values)
            seams.forward()
            _solve_across_seams(self._seam_factors, seams.spectrum)
            seams.backward()
        _join_strips(mesh, self._each_strip, strips, seams.values, self._no_seam, z)


def _second_difference(size: int, low_wall: bool, high_wall: bool) -> Array:
    """The diagonal of −Δ². Its neighbours are −1."""
    diagonal = np.full(size, 2.0)
    diagonal[0] -= low_wall
    diagonal[-1] -= high_wall
    return diagonal


def _modes_across(height: int, low_wall: bool, high_wall: bool) -> tuple[Array, Array]:
    diagonal = np.diag(_second_difference(height, low_wall, high_wall))
    return np.linalg.eigh(diagonal - np.eye(height, k=1) - np.eye(height, k=-1))


def _factorise(diagonal: Array, beside: Array, singular: bool) -> Array:
    """L and 1/D of LDLᵀ, for the tridiagonal matrix in each column, and then a row of zeros.

    If the first column's is singular, as the constant mode's is, its last unknown is set to 0.
    """
    lower, pivot = np.zeros_like(diagonal), diagonal.copy()
    for i in range(1, len(diagonal)):
        lower[i] = beside[i - 1] / pivot[i - 1]
        pivot[i] -= lower[i] * beside[i - 1]
    if singular:
        pivot[-1, 0] = np.inf
    return np.pad([lower, 1 / pivot], [(0, 0), (0, 1), (0, 0)])


@formula
def _tables(strips: Strips, kind: int) -> tuple[Array, Array, Array, Array]:
    ends = raw(strips.ends[kind])
    return raw(strips.factors[kind, 0]), raw(strips.factors[kind, 1]), row(ends, 0), row(ends, 1)


@formula
def _weighted_rows(table: Array, weights: Array, first: int, stride: int, count: int) -> Array:
    """Σ weights[first + j·stride] × the table's row j."""
    result = weights[first] * row(table, 0)
    for j in range(1, count):
        result = result + weights[first + j * stride] * row(table, j)
    return result


@over_strips
def _solve_strips(
    strip: int, after: int, layout: Layout, strips: Strips, source: Array, edges: Array
) -> None:
    """Solve a strip with z = 0 on its seams, and note its pull on them. Keep the forward sweep."""
    kind, pitch, r = strips.kind[strip], layout.stride[Y], raw(source)
    basis, swept = raw(strips.basis[kind, 0]), raw(strips.swept[strip])
    lower, per_pivot, low_end, high_end = _tables(strips, kind)
    first, height = (strips.seam[strip] + 1) * pitch, strips.seam[after] - strips.seam[strip] - 1
    length = strips.swept.shape[1]

    y = z = 0.0 * low_end
    for i in range(length):
        y = _weighted_rows(basis, r, first + i, pitch, height) - row(lower, i) * y
        set_row(swept, i, y)
    low_pull, high_pull = raw(edges[strip, 0]), raw(edges[strip, 1])
    for i in range(length - 1, -1, -1):
        z = row(swept, i) * row(per_pivot, i) - row(lower, i + 1) * z
        low_pull[i] = total(low_end * z) + r[first - pitch + i]  # With the seam's own source.
        high_pull[i] = total(high_end * z)


@cached
def _gather_seams(edges: Array, source: Array) -> None:
    for j in range(len(edges) - 1):
        from_below, from_above, both = raw(edges[j, 1]), raw(edges[j + 1, 0]), raw(source[j])
        for i in range(edges.shape[2]):
            both[i] = from_below[i] + from_above[i]


@cached
def _solve_across_seams(factors: Array, spectrum: Array) -> None:
    """Solve in place, for each cosine in its column."""
    last, cosines = factors.shape[1] - 2, factors.shape[2]
    for j in range(1, last + 1):
        lower, t, before = raw(factors[0, j]), raw(spectrum[j]), raw(spectrum[j - 1])
        for m in range(cosines):
            t[m] -= lower[m] * before[m]
    for j in range(last, -1, -1):
        upper, per_pivot = raw(factors[0, j + 1]), raw(factors[1, j])
        t, after = raw(spectrum[j]), raw(spectrum[min(j + 1, last)])
        for m in range(cosines):
            t[m] = t[m] * per_pivot[m] - upper[m] * after[m]


@over_strips
def _join_strips(
    strip: int,
    after: int,
    layout: Layout,
    strips: Strips,
    on_seams: Array,
    no_seam: Array,
    solution: Array,
) -> None:
    """Add a strip's response to the values on its seams, and write it out with its lower seam."""
    kind, pitch, out = strips.kind[strip], layout.stride[Y], raw(solution)
    inverse_basis, swept = raw(strips.basis[kind, 1]), raw(strips.swept[strip])
    lower, per_pivot, low_end, high_end = _tables(strips, kind)
    first, height = (strips.seam[strip] + 1) * pitch, strips.seam[after] - strips.seam[strip] - 1
    count, length = strips.swept.shape[:2]
    below = raw(on_seams[strip - 1]) if strip > 0 else raw(no_seam)
    above = raw(on_seams[strip]) if after < count else raw(no_seam)

    y = z = 0.0 * low_end
    for i in range(length):
        y = below[i] * low_end + above[i] * high_end - row(lower, i) * y
        set_row(swept, i, row(swept, i) + y)
        out[first - pitch + i] = below[i]
    for i in range(length - 1, -1, -1):
        z = row(swept, i) * row(per_pivot, i) - row(lower, i + 1) * z
        set_row(swept, i, z)
    for i in range(length):
        set_row(swept, i, _weighted_rows(inverse_basis, swept, i * LANES, 1, LANES))
    for j in range(height):
        for i in range(length):
            out[first + j * pitch + i] = swept[i * LANES + j]
