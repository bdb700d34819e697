"""In a non-uniform field nearly all the longest waves are coupled, so they share one matrix.

A subspace would need a vector more for each. Here the shorter waves act to second order in β, which
gives the onset to three or four digits, and Newton's method on that one wave gives the rest.
"""

import math
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from simulator.support.arrays import ComplexArray
from validation.linear.box.expansion import Expansion
from validation.linear.box.field import UNIFORM, Field
from validation.linear.box.galerkin import half_waves, modes_below
from validation.linear.box.legendre import legendre
from validation.linear.box.preselection import Band
from validation.linear.box.probe import PRECISION, Pencil
from validation.linear.march import next_step
from validation.linear.results import angular_frequency

LEAST_CANDIDATES = 8
SIZES = 1.15
"""Sets of coupled modes come in sizes this factor apart."""
TRUSTED = 0.85
"""A set of coupled modes answers for this part of its range of k²."""
GROWTH = 1.25
BASES = 6
STEPS = 40


class Neutral(NamedTuple):
    beta: float
    omega: float
    z: ComplexArray
    basis: Expansion


def is_strongly_coupled(field: Field, band: Band) -> bool:
    return field is not UNIFORM and band.low < 0 and len(band.candidates) >= LEAST_CANDIDATES


def modes_for(aspect_ratio: float, field: Field, band: Band, k2_max: float) -> "CoupledModes":
    """Return the coupled modes up to this k². They know neither β nor γ, so bands share them."""
    top = SIZES ** math.ceil(math.log((k2_max + 30) / TRUSTED, SIZES))
    family = int(band.m[0] + band.n[0]) % 2 if field.is_even else None
    return _coupled_modes(aspect_ratio, field, top, family)


class CoupledModes:
    def __init__(self, aspect_ratio: float, field: Field, top: float, family: int | None) -> None:
        """Take the waves with k² up to `top`. A `family` is a parity of m + n to keep to."""
        self.aspect_ratio, self.field = aspect_ratio, field
        m, n, _ = modes_below(aspect_ratio, top)
        if family is not None:
            m, n = (index[(m + n) % 2 == family] for index in (m, n))
        self._head, self._sides = (m, n), np.pi / 2 * half_waves(aspect_ratio, top) + 10
        self._basis = cache(self._widened)
        basis, high = self._basis(0), TRUSTED * top
        x, y = basis.x, basis.y
        along = np.concatenate([x.tested, -x.sloped])[:, m].transpose(1, 2, 0)
        across = np.concatenate([y.sloped, y.tested])[:, n].transpose(1, 0, 2)
        rows = along @ across * basis.inverse_k * basis.inverse_k[m, n, None, None]
        k2, coupling = basis.k2[m, n], rows[:, m, n]
        rows[:, m, n] = 0.0
        gaps = np.maximum(basis.k2 - np.minimum(k2, high)[:, None, None], 1.0)
        shorter = rows.reshape(len(m), -1) @ (rows / gaps).reshape(len(m), -1).T
        self.pencil = Pencil(np.diag(k2), coupling, -math.inf, high, shorter)

    def start(self, gamma: float) -> float:
        """Return a step of the march below which none grows: at onset γ|Kz||z| = β|⟨z, Az⟩|."""
        scaled = self.pencil.coupling / np.sqrt(np.diag(self.pencil.gravity))
        limit, beta = 0.9 * gamma / math.sqrt(np.linalg.eigvalsh(scaled.T @ scaled)[-1]), 0.0
        while next_step(beta, self.field.peak) < limit:
            beta = next_step(beta, self.field.peak)
        return beta

    def rough(
        self, beta: float, gamma: float, eigenvalue: complex, vector: ComplexArray
    ) -> Neutral:
        if eigenvalue.imag < 0:
            eigenvalue, vector = eigenvalue.conjugate(), vector.conj()
        z = np.zeros(self._basis(0).k2.shape, complex)
        z[self._head] = vector
        return Neutral(beta, angular_frequency(eigenvalue, gamma).real, z, self._basis(0))

    def refinements(self, start: Neutral, gamma: float) -> Iterator[Neutral]:
        """Yield the onset in ever wider bases, and stop early if Newton's method fails."""
        head = self._head
        beta, omega, vector = start.beta, start.omega, start.z[head]
        inverse = self._bordered_inverse(start, gamma)
        for basis in map(self._basis, range(BASES)):
            z = np.zeros(basis.k2.shape, complex)
            for count in range(STEPS):
                z[head] = vector
                gaps = basis.k2 - omega * (omega + 1j * gamma)
                z = -beta * basis.couple_complex(z) / gaps
                z[head] = vector
                residual = (gaps * z + beta * basis.couple_complex(z))[head]
                step = inverse @ np.concatenate([residual.real, residual.imag])
                real, imaginary = np.split(step[:-2], 2)
                vector = vector - real - 1j * imaginary
                omega, beta = omega - step[-2], beta - step[-1]
                if not abs(beta / start.beta - 1) < 0.05:
                    return
                if count and np.hypot(step[-1] / beta, step[-2] / omega) < PRECISION:
                    yield Neutral(beta, omega, z, basis)
                    break
            else:
                return

    def _widened(self, index: int) -> Expansion:
        return legendre(self.aspect_ratio, self.field, *(self._sides * GROWTH**index).astype(int))

    def _bordered_inverse(self, start: Neutral, gamma: float) -> np.ndarray:
        """Return the real matrix that takes a residual to the steps of the vector, ω and β."""
        beta, omega, vector = start.beta, start.omega, start.z[self._head]
        size, none = len(vector), np.zeros((1, 1))
        matrix = self.pencil.at(beta) - omega * (omega + 1j * gamma) * np.eye(size)
        slopes = np.column_stack(
            [-(2 * omega + 1j * gamma) * vector, self.pencil.slope(beta) @ vector]
        )
        held = vector.conj()[None]
        rows = np.block([[matrix, 1j * matrix, slopes], [held, 1j * held, none, none]])
        order = [rows[:-1].real, rows[:-1].imag, rows[-1:].real, rows[-1:].imag]
        return np.linalg.inv(np.vstack(order))[:, :-2]


_coupled_modes = lru_cache(maxsize=4)(CoupledModes)
