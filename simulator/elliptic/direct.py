"""Sparse LU solves the elliptic problems far more slowly, as a check on conjugate gradients."""

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from simulator.elliptic.problem import Problem, is_trivial
from simulator.kernels.calculus import Calculus
from simulator.kernels.mesh import Mesh
from simulator.support.arrays import Array
from simulator.support.errors import SolverError


class Direct:
    """This solver uses SciPy's sparse LU, on a matrix that is assembled anew for each solve."""

    def __init__(self, mesh: Mesh) -> None:
        layout, grid = mesh.layout, mesh.grid
        self._calculus, self._wet, self._open = Calculus(mesh), layout.wet, layout.open
        differences = [
            per_length * scipy.sparse.diags([1.0, -1.0], [0, -stride], (mesh.size,) * 2)
            for per_length, stride in zip(layout.per_length, layout.stride, strict=True)
        ]
        everywhere = scipy.sparse.vstack(differences, format="csr")
        self._gradient = everywhere[layout.open.ravel()][:, layout.wet]
        # Tying one grid cell to zero removes the constant, and changes no gradient.
        tied = [np.argmax(self._calculus.volume[layout.wet])]
        shape = (mesh.wet_cells,) * 2
        self._tie = scipy.sparse.csr_array(([1 / grid.dx / grid.dy], (tied, tied)), shape)

    def solve_afresh(self, problem: Problem, x: Array, contrast: float) -> None:
        self.solve(problem, x)

    def solve(self, problem: Problem, x: Array) -> None:
        if is_trivial(problem, x):
            return
        depth = self._calculus.face_depths(problem.depth, problem.eta)
        conductance = scipy.sparse.diags((self._calculus.aperture * depth)[self._open])
        matrix = self._gradient.T @ conductance @ self._gradient + self._tie
        b = problem.b[self._wet]
        try:
            solution = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(b - b.mean())
        except RuntimeError as error:
            raise SolverError(f"the {problem.name} could not be found: {error}") from error
        x[self._wet] = solution - solution.mean()
