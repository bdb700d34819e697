"""A stability boundary is the nearest value of a case's key at which stability changes.

`samples` chooses values of the key, `lines` reads the stability at each, and `walk` searches them.
"""

from validation.linear.boundary.walk import Boundary, find_boundary

__all__ = ["Boundary", "find_boundary"]
