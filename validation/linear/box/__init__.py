"""This solver takes the plain box: two layers in a flat rectangle, with friction and any Bz.

`chebyshev`, `galerkin` and `legendre` each discretise it as an `expansion`, which `modes` solves.
`search` finds the threshold: `preselection` picks bands of modes, `subspace` or `coupled_modes`
makes each band a small matrix, and `probe` gives that matrix's spectrum to the march.
"""

from validation.linear.box.modes import find_modes
from validation.linear.box.search import find_threshold, is_stable

__all__ = ["find_modes", "find_threshold", "is_stable"]
