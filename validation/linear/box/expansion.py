"""Each of the box's discretisations expands the eigenproblem in gravity waves.

With η̂ = Σ k z Ψ and φ̂ = Σ z Ψ/k over standing waves Ψ of wavenumber k, it reads

    λz = (K² + βA) z,   A = K⁻¹ F K⁻¹,   F = ⟨b e_z·(∇Ψ × ∇Ψ′)⟩.

The constant, (m, n) = (0, 0), is no wave and is left out.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simulator.support.arrays import Array, ComplexArray
from validation.linear.cosines import Indices


@dataclass(frozen=True)
class Axis:
    """An axis has standing waves ψ between walls at 0 and 1. Those of even index are symmetric."""

    k2: Array
    tested: Array
    """This holds ∫ f ψ′ᵢ ψⱼ for each term f of the field."""
    sloped: Array
    """This holds ∫ f ψᵢ ψ′ⱼ for each term f of the field."""
    waves: Callable[[Array], Array]
    """This gives the standing waves' values (columns) at any positions (rows)."""


class Expansion:
    """An expansion has the products of two axes' waves, with coefficients over (m, n)."""

    def __init__(self, x: Axis, y: Axis, aspect_ratio: float) -> None:
        self.x, self.y, self.aspect_ratio = x, y, aspect_ratio
        self.k2 = x.k2[:, None] / aspect_ratio + y.k2 * aspect_ratio
        self.k2[0, 0] = 1.0
        self.inverse_k = 1 / np.sqrt(self.k2)
        self.k2[0, 0] = self.inverse_k[0, 0] = 0.0

    def families(self, split: bool) -> list[tuple[Indices, Indices]]:
        """Return all modes (m, n), with those of even and of odd m + n apart if `split`."""
        m, n = np.nonzero(self.inverse_k)
        odd = (m + n) % 2 == 1
        return [(m[odd], n[odd]), (m[~odd], n[~odd])] if split else [(m, n)]

    def coupling(self, m: Indices, n: Indices) -> Array:
        """Return the coupling matrix A among the given modes."""
        along, across = np.ix_(m, m), np.ix_(n, n)
        interaction = np.zeros((len(m), len(m)))
        for term in range(len(self.x.tested)):
            interaction += self.x.tested[term][along] * self.y.sloped[term][across]
            interaction -= self.x.sloped[term][along] * self.y.tested[term][across]
        return interaction * np.outer(self.inverse_k[m, n], self.inverse_k[m, n])

    def matrix(self, m: Indices, n: Indices, beta: float) -> Array:
        return np.diag(self.k2[m, n]) + beta * self.coupling(m, n)

    def couple(self, vectors: Array) -> Array:
        """Multiply each of a stack of coefficient arrays by A, without forming A."""
        scaled, result = vectors * self.inverse_k, np.zeros_like(vectors)
        for term in range(len(self.x.tested)):
            result += self.x.tested[term] @ scaled @ self.y.sloped[term].T
            result -= self.x.sloped[term] @ scaled @ self.y.tested[term].T
        return result * self.inverse_k

    def couple_complex(self, z: ComplexArray) -> ComplexArray:
        real, imaginary = self.couple(np.array([z.real, z.imag]))
        return real + 1j * imaginary

    def evaluate(self, z: ComplexArray, x: Array, y: Array) -> tuple[ComplexArray, ComplexArray]:
        """Return η̂ and φ̂ over (y, x), with x and y measured from a corner."""
        length = np.sqrt(self.aspect_ratio)
        along, across = self.x.waves(np.ravel(x) / length), self.y.waves(np.ravel(y) * length)
        potential: np.ndarray = z * self.inverse_k
        return across @ (potential * self.k2).T @ along.T, across @ potential.T @ along.T
