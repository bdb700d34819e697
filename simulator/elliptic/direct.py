"""The elliptic problems by sparse LU: far slower than conjugate gradients, and a check on them."""

import scipy.sparse
from scipy.sparse.linalg import splu

from simulator.elliptic.gradients import Problem, is_trivial
from simulator.kernels.mesh import Mesh
from simulator.support.arrays import Array
from simulator.support.errors import SolverError


class Direct:
    """SciPy's sparse LU, of a matrix assembled anew for each solve."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        grid = mesh.grid
        along_x, along_y = scipy.sparse.identity(grid.nx), scipy.sparse.identity(grid.ny)
        self._gradient = scipy.sparse.vstack(
            [
                scipy.sparse.kron(along_y, _differences(grid.nx)) / grid.dx,
                scipy.sparse.kron(_differences(grid.ny), along_x) / grid.dy,
            ],
            format="csr",
        )
        self._gradient.eliminate_zeros()
        self._mean = 0.5 * abs(self._gradient.sign())
        # Tying one cell to zero removes the constant, and changes no gradient.
        self._tie = scipy.sparse.csr_array(([1 / grid.dx / grid.dy], ([0], [0])), (grid.cells,) * 2)

    def solve_afresh(self, problem: Problem, x: Array, height: float) -> None:
        self.solve(problem, x)

    def solve(self, problem: Problem, x: Array) -> None:
        if is_trivial(problem, x):
            return
        cells = self._mesh.cells
        conductance = scipy.sparse.diags(
            1 + problem.slope * (self._mean @ cells(problem.eta).ravel())
        )
        matrix = self._gradient.T @ conductance @ self._gradient + self._tie
        b = cells(problem.b).ravel()
        try:
            solution = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(b - b.mean())
        except RuntimeError as error:
            raise SolverError(f"the {problem.name} could not be found: {error}") from error
        cells(x)[:] = (solution - solution.mean()).reshape(cells(x).shape)


def _differences(size: int) -> scipy.sparse.csr_matrix:
    identity = scipy.sparse.identity(size, format="csr")
    return identity[1:] - identity[:-1]
