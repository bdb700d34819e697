"""An exact solver for −∇²z = r between walls, at a cost per cell that hardly depends on the grid.

Single rows, the seams, cut the cell into strips of at most 16 rows. Across a strip the operator
is diagonalised by a small matrix product, which leaves tridiagonal systems along it. Eliminating
the strips leaves a system on the seams that a cosine transform makes tridiagonal too. Strips stay
in the processor's cache, share out among threads, and do not care whether a size is prime.
"""

import numpy as np
import scipy.fft

from simulator.arrays import Array
from simulator.numerics.bands import over_strips
from simulator.numerics.compiling import cached, formula, raw
from simulator.numerics.mesh import MARGIN, Indices, Layout, Mesh, Y, aligned_zeros

WIDTH = 16
LONGEST_DENSE_TRANSFORM = 160
"""Up to here, a matrix product beats the FFT's overhead."""


class InverseLaplacian:
    def __init__(self, mesh: Mesh) -> None:
        grid = mesh.grid
        self._mesh = mesh
        count = -(-(grid.ny + 1) // (WIDTH + 1))
        # Strip i lies between seams i and i + 1; the first and last are dry rows.
        seams = np.arange(count + 1) * (grid.ny + 1) // count - 1
        self._rows = seams + MARGIN
        self._strips = np.arange(count + 1)

        # Strips of one height, with the same walls, share their factors.
        shapes = [(seams[i + 1] - seams[i] - 1, i == 0, i == count - 1) for i in range(count)]
        kinds = sorted(set(shapes))
        self._kind = np.array([kinds.index(shape) for shape in shapes])
        along = _second_difference(grid.nx, True, True) / grid.dx**2
        wavenumbers = (2 / grid.dx * np.sin(np.pi / 2 * np.arange(grid.nx) / grid.nx)) ** 2
        self._basis = aligned_zeros(len(kinds), WIDTH, WIDTH)
        self._ends = aligned_zeros(len(kinds), 2, WIDTH)
        self._factors = aligned_zeros(len(kinds), 2, grid.nx, WIDTH)
        response = np.empty((len(kinds), 2, 2, grid.nx))
        for kind, (height, *walls) in enumerate(kinds):
            values, vectors = _modes_across(height, *walls)
            values /= grid.dy**2
            ends = vectors[[0, -1]] / grid.dy**2
            self._basis[kind, :height, :height] = vectors
            self._ends[kind, :, :height] = ends
            beside = np.full((grid.nx - 1, height), -1 / grid.dx**2)
            self._factors[kind, ..., :height] = _factorise(
                along[:, None] + values, beside, count == 1
            )
            if count > 1:
                inverse = 1 / (values[:, None] + wavenumbers)
                response[kind] = np.einsum("ak,bk,km->abm", ends, ends, inverse)

        self._modes = aligned_zeros(count, mesh.pitch, WIDTH)
        self._work = aligned_zeros(count, mesh.pitch, WIDTH)
        self._edges = aligned_zeros(count, 2, mesh.pitch)
        self._on_seams = aligned_zeros(count + 1, mesh.pitch)
        self._seam_source = aligned_zeros(count - 1, grid.nx)
        if count > 1:
            response = response[self._kind]
            diagonal = wavenumbers + 2 / grid.dy**2 - response[:-1, 1, 1] - response[1:, 0, 0]
            self._seam_factors = _factorise(diagonal, -response[1:-1, 0, 1], True)
        self._cosines = None
        if grid.nx <= LONGEST_DENSE_TRANSFORM:
            self._cosines = scipy.fft.dct(np.eye(grid.nx), norm="ortho")

    def solve(self, r: Array, z: Array) -> None:
        """r must have zero mean. z comes with an arbitrary constant."""
        r, z = r.reshape(-1, self._mesh.pitch), z.reshape(-1, self._mesh.pitch)
        strips = (self._rows, self._kind, self._basis, self._ends, self._factors, self._modes)
        _solve_strips(self._mesh, self._strips, *strips, r, self._edges)
        if len(self._seam_source):
            self._solve_seams(r)
        _join_strips(self._mesh, self._strips, *strips, self._work, self._on_seams, z)

    def _solve_seams(self, r: Array) -> None:
        source, cosines = self._seam_source, self._cosines
        _gather_seams(r, self._rows, self._edges, source)
        if cosines is None:
            spectrum = scipy.fft.dct(source, norm="ortho", overwrite_x=True)
        else:
            spectrum = source @ cosines
        _solve_across_seams(self._seam_factors, spectrum)
        solution = self._on_seams[1:-1, : source.shape[1]]
        if cosines is None:
            solution[:] = scipy.fft.idct(spectrum, norm="ortho", overwrite_x=True)
        else:
            np.matmul(spectrum, cosines.T, out=solution)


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
    """L and 1/D of LDLᵀ, for the tridiagonal matrix in each column.

    If the first column's is singular, as the constant mode's is, its last unknown is set to 0.
    """
    lower, pivot = np.zeros_like(diagonal), diagonal.copy()
    for i in range(1, len(diagonal)):
        lower[i] = beside[i - 1] / pivot[i - 1]
        pivot[i] -= lower[i] * beside[i - 1]
    if singular:
        pivot[-1, 0] = np.inf
    return np.array([lower, 1 / pivot])


@formula
def _tridiagonal(factors: Array, values: Array, width: int) -> None:
    """Solve in place down each of `width` columns, all at once."""
    lower, per_pivot, t = raw(factors[0]), raw(factors[1]), raw(values)
    last = (factors.shape[1] - 1) * width
    for k in range(last):
        t[k + width] -= lower[k + width] * t[k]
    for k in range(last, last + width):
        t[k] *= per_pivot[k]
    for back in range(last):
        k = last - 1 - back
        t[k] = t[k] * per_pivot[k] - lower[k + width] * t[k + width]


@over_strips
def _solve_strips(
    strip: int,
    after: int,
    layout: Layout,
    rows: Indices,
    kinds: Indices,
    basis: Array,
    ends: Array,
    factors: Array,
    modes: Array,
    r: Array,
    edges: Array,
) -> None:
    """Solve a strip with z = 0 on its seams, and note its pull on them."""
    kind = kinds[strip]
    source = r[rows[strip] + 1 : rows[after]]
    np.dot(source.T, basis[kind, : len(source)], modes[strip])
    _tridiagonal(factors[kind], modes[strip], WIDTH)
    np.dot(ends[kind], modes[strip].T, edges[strip])


@cached
def _gather_seams(r: Array, rows: Indices, edges: Array, source: Array) -> None:
    for seam in range(len(source)):
        own = r[rows[seam + 1]]
        for i in range(source.shape[1]):
            source[seam, i] = own[i] + edges[seam, 1, i] + edges[seam + 1, 0, i]


@cached
def _solve_across_seams(factors: Array, spectrum: Array) -> None:
    _tridiagonal(factors, spectrum, spectrum.shape[1])


@over_strips
def _join_strips(
    strip: int,
    after: int,
    layout: Layout,
    rows: Indices,
    kinds: Indices,
    basis: Array,
    ends: Array,
    factors: Array,
    modes: Array,
    work: Array,
    on_seams: Array,
    z: Array,
) -> None:
    """Add a strip's response to the values on its seams, and write it out with its lower seam."""
    kind, pitch = kinds[strip], layout.stride[Y]
    np.dot(on_seams[strip : after + 1].T, ends[kind], work[strip])
    _tridiagonal(factors[kind], work[strip], WIDTH)
    total, response = raw(modes[strip]), raw(work[strip])
    for k in range(pitch * WIDTH):
        total[k] += response[k]
    solution = z[rows[strip] : rows[after]]
    np.dot(basis[kind, : len(solution) - 1], modes[strip].T, solution[1:])
    for i in range(pitch):
        solution[0, i] = on_seams[strip, i]
