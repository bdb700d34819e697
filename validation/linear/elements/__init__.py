"""This solver takes a cell with a base flow, on spline elements; see docs/uneven-theory.md.

`problem` puts the `equations` on a `mesh`, and `hierarchy` finds their steady states on ever finer
meshes. `spectrum` finds the modes about one, and `critical_current` searches for the threshold.
"""

from validation.linear.elements.critical_current import find_threshold
from validation.linear.elements.modes import find_modes, leading_growth
from validation.linear.elements.steady import steady_state

__all__ = ["find_modes", "find_threshold", "leading_growth", "steady_state"]
