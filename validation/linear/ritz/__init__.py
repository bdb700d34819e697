"""This solver takes any cell at rest, by a Ritz method on polynomials.

`basis` finds the outline's standing waves and eddies, and `system` puts the cell's equations in
them, at any `drive`. `windows` locates eigenvalues in small parts of it, and `newton` refines them.
`probe` gives a window's spectrum to the march, and `critical_beta` searches for the threshold.
"""

from validation.linear.ritz.critical_beta import DeferredOnset, find_threshold
from validation.linear.ritz.modes import fastest_growth, find_modes

__all__ = ["DeferredOnset", "fastest_growth", "find_modes", "find_threshold"]
