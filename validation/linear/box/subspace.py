"""Davidson's method adds to a band's modes a few vectors that stand for all other modes.

That gives a matrix of a few dozen rows whose eigenvalues in the band are those of a Galerkin
method with many thousands of modes.
"""

import numpy as np

from simulator.support.arrays import Array, ComplexArray
from validation.linear.box.field import Field
from validation.linear.box.galerkin import galerkin, half_waves, squared_wavenumber
from validation.linear.box.preselection import Band
from validation.linear.box.probe import Pencil

GROWTH = 1.5
MAX_SIDE = 1500
MAX_COEFFICIENTS = 400_000
NEGLIGIBLE = 1e-5


class Subspace:
    def __init__(self, aspect_ratio: float, field: Field, band: Band) -> None:
        self.aspect_ratio, self.field, self.band = aspect_ratio, field, band
        shortest = squared_wavenumber(aspect_ratio, band.m[-1], band.n[-1])
        nx, ny = (1.1 * half_waves(aspect_ratio, float(shortest)) + 24).astype(int)
        self.basis = galerkin(aspect_ratio, field, nx, ny)
        self.extras = np.zeros((0, nx, ny))
        self.coupling = self.basis.coupling(band.m, band.n)

        m, n = band.m[band.candidates], band.n[band.candidates]
        candidates = np.zeros((len(m), nx, ny))
        candidates[np.arange(len(m)), m, n] = 1.0
        gaps = self.basis.k2 - self.basis.k2[m, n][:, None, None]
        self._add(self.basis.couple(candidates) / _nonzero(gaps))

    def pencil(self) -> Pencil:
        band, size = self.band, len(self.band.m)
        extras, coupled = _rows(self.extras), self.basis.couple(self.extras)
        gravity, coupling = np.zeros((2, size + len(extras), size + len(extras)))
        gravity[:size, :size] = np.diag(self.basis.k2[band.m, band.n])
        gravity[size:, size:] = extras * self.basis.k2.ravel() @ extras.T
        coupling[:size, :size] = self.coupling
        coupling[size:, :size] = -coupled[:, band.m, band.n]
        coupling[:size, size:] = coupled[:, band.m, band.n].T
        coupling[size:, size:] = extras @ _rows(coupled).T
        return Pencil(gravity, coupling, band.low, band.high)

    def coefficients(self, vector: ComplexArray) -> ComplexArray:
        """Return one of the pencil's vectors as coefficients over (m, n)."""
        size = len(self.band.m)
        z = np.tensordot(vector[size:], self.extras, 1)
        z[self.band.m, self.band.n] = vector[:size]
        return z

    def widen(self) -> bool:
        """Admit shorter waves, if there is room."""
        _, nx, ny = self.extras.shape
        wide_x, wide_y = int(GROWTH * nx), int(GROWTH * ny)
        if max(wide_x, wide_y) > MAX_SIDE or wide_x * wide_y > MAX_COEFFICIENTS:
            return False
        self.basis = galerkin(self.aspect_ratio, self.field, wide_x, wide_y)
        self.extras = np.pad(self.extras, ((0, 0), (0, wide_x - nx), (0, wide_y - ny)))
        return True

    def improve(self, beta: float, eigenvalue: complex, vector: ComplexArray) -> None:
        """Add to the subspace what an eigenvector of its pencil lacks."""
        z = self.coefficients(vector)
        lack = z + beta * self.basis.couple_complex(z) / _nonzero(self.basis.k2 - eigenvalue)
        self._add(np.array([lack.real, lack.imag]))

    def _add(self, vectors: Array) -> None:
        vectors[:, self.band.m, self.band.n] = 0.0
        # A blend of longer and shorter waves could pose as a wave of the band: keep them apart.
        longer = self.basis.k2 < self.band.low
        for side in (longer, ~longer):
            rows = _rows(vectors * side)
            sizes = np.linalg.norm(rows, axis=1)
            rows = rows[sizes > 1e-14] / sizes[sizes > 1e-14, None]
            for _ in range(2):  # The second pass removes the first one's round-off.
                rows -= rows @ _rows(self.extras).T @ _rows(self.extras)
                gram, directions = np.linalg.eigh(rows @ rows.T)
                new = gram > NEGLIGIBLE**2
                rows = (directions[:, new] / np.sqrt(gram[new])).T @ rows
            self.extras = np.concatenate([self.extras, rows.reshape(-1, *side.shape)])


def _rows(stack: Array) -> Array:
    return stack.reshape(len(stack), stack.shape[1] * stack.shape[2])


def _nonzero(gaps: np.ndarray) -> np.ndarray:
    return np.where(np.abs(gaps) < 1e-6, 1e-6, gaps)
