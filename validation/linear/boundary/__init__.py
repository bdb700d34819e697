"""The nearest value of a case's key at which the cell turns from stable to unstable, or back."""

from validation.linear.boundary.walk import Boundary, find_boundary

__all__ = ["Boundary", "find_boundary"]
