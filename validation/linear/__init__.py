"""Linear stability theory, after Politis & Priede (arXiv:2002.09975); see docs/linear-theory.md.

In the plain box, a small wave Re(η̂ e^(−iωt)) obeys

    λη̂ = −∇·(∇η̂ − βb e_z×∇φ̂),   ∇²φ̂ = −η̂,   λ = ω² + iγω,

with no flux through the walls. It grows when (Im λ)² > γ² Re λ. `theory` chooses a cell's solver.
"""

from validation.linear.results import Mode, Threshold
from validation.linear.theory import find_modes, find_threshold, is_stable, steady_state

__all__ = ["Mode", "Threshold", "find_modes", "find_threshold", "is_stable", "steady_state"]
