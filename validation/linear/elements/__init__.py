"""The steady state of an uneven cell, and its stability; see docs/uneven-theory.md."""

from validation.linear.elements.critical_current import find_threshold
from validation.linear.elements.hierarchy import Warm
from validation.linear.elements.modes import find_modes, leading_growth
from validation.linear.elements.steady import steady_state

__all__ = ["Warm", "find_modes", "find_threshold", "leading_growth", "steady_state"]
