"""Linear stability theory, after Politis & Priede (arXiv:2002.09975); see docs/linear-theory.md.

A small wave Re(η̂ e^(−iωt)) obeys

    λη̂ = −∇·(∇η̂ − βb e_z×∇φ̂),   ∇²φ̂ = −η̂,   λ = ω² + iγω,

with no flux through the walls. It grows when (Im λ)² > γ² Re λ.
"""

from validation.linear.modes import find_modes
from validation.linear.results import Mode, Threshold
from validation.linear.search.threshold import find_threshold

__all__ = ["Mode", "Threshold", "find_modes", "find_threshold"]
