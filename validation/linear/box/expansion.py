"""The eigenproblem in a basis of gravity waves, which is the form that both methods give it.

With η̂ = Σ k z Ψ and φ̂ = Σ z Ψ/k over standing waves Ψ of wavenumber k, it reads

    λz = (K² + βA) z,   A = K⁻¹ F K⁻¹,   F = ⟨b e_z·(∇Ψ × ∇Ψ′)⟩.

The constant, (m, n) = (0, 0), is no wave and is left out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.support.arrays import Array, ComplexArray

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Axis:
    """Standing waves ψ between two walls at 0 and 1. Those of even index are symmetric."""

    squares: Array
    """Their squared wavenumbers."""
    tested: Array
    """∫ f ψ′ᵢ ψⱼ, for each term f of the field."""
    sloped: Array
    """∫ f ψᵢ ψ′ⱼ, likewise."""
    waves: Callable[[Array], Array]
    """Their values (columns) at given places (rows)."""


class Expansion:
    """Products of the waves along two axes. Coefficients are arrays over (m, n)."""

    def __init__(self, x: Axis, y: Axis, aspect_ratio: float) -> None:
        self.x, self.y, self.aspect_ratio = x, y, aspect_ratio
        self.squares = x.squares[:, None] / aspect_ratio + y.squares * aspect_ratio
        self.squares[0, 0] = 1.0
        self.inverse_k = 1 / np.sqrt(self.squares)
        self.squares[0, 0] = self.inverse_k[0, 0] = 0.0

    def families(self, split: bool) -> list[tuple[Indices, Indices]]:
        """All modes (m, n); if `split`, those of even and of odd m + n apart."""
        m, n = np.nonzero(self.inverse_k)
        odd = (m + n) % 2 == 1
        return [(m[odd], n[odd]), (m[~odd], n[~odd])] if split else [(m, n)]

    def coupling(self, m: Indices, n: Indices) -> Array:
        """A, among the given modes."""
        along, across = np.ix_(m, m), np.ix_(n, n)
        interaction = np.zeros((len(m), len(m)))
        for term in range(len(self.x.tested)):
            interaction += self.x.tested[term][along] * self.y.sloped[term][across]
            interaction -= self.x.sloped[term][along] * self.y.tested[term][across]
        return interaction * np.outer(self.inverse_k[m, n], self.inverse_k[m, n])

    def matrix(self, m: Indices, n: Indices, beta: float) -> Array:
        return np.diag(self.squares[m, n]) + beta * self.coupling(m, n)

    def couple(self, vectors: Array) -> Array:
        """A times each of a stack of coefficient arrays, without forming A."""
        scaled, result = vectors * self.inverse_k, np.zeros_like(vectors)
        for term in range(len(self.x.tested)):
            result += self.x.tested[term] @ scaled @ self.y.sloped[term].T
            result -= self.x.sloped[term] @ scaled @ self.y.tested[term].T
        return result * self.inverse_k

    def evaluate(self, z: ComplexArray, x: Array, y: Array) -> tuple[ComplexArray, ComplexArray]:
        """η̂ and φ̂ over (y, x), with x and y measured from a corner."""
        length = np.sqrt(self.aspect_ratio)
        along, across = self.x.waves(np.ravel(x) / length), self.y.waves(np.ravel(y) * length)
        potential: np.ndarray = z * self.inverse_k
        return across @ (potential * self.squares).T @ along.T, across @ potential.T @ along.T


def angular_frequency(eigenvalue: Any, gamma: float) -> Any:
    """The root of ω² + iγω = λ with Re ω ≥ 0; of an overdamped wave, the slower to decay."""
    return np.sqrt(eigenvalue - gamma**2 / 4 + 0j) - 0.5j * gamma
