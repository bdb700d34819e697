"""This is linear stability theory, after Politis & Priede (arXiv:2002.09975).

In the plain box, a small wave Re(η̂ e^(−iωt)) obeys

    λη̂ = −∇·(∇η̂ − βb e_z×∇φ̂),   ∇²φ̂ = −η̂,   λ = ω² + iγω,

with no flux through the walls. It grows when (Im λ)² > γ² Re λ. See docs/linear-theory.md.

Three solvers share no numerics: `box` takes the plain box, `ritz` any cell at rest, and `elements`
a cell with a base flow. `theory` chooses among them. What they share lies beside their folders:
`results`, `limits`, `cosines` and the threshold's `march`. `perturbation`, `walls` and
`disc` are closed forms. `boundary`, `calibration`, `sensitivity` and `figures` use the solvers.
"""

from validation.linear.results import Mode, Threshold
from validation.linear.theory import find_modes, find_threshold, is_stable, steady_state

__all__ = ["Mode", "Threshold", "find_modes", "find_threshold", "is_stable", "steady_state"]
