"""The rows of `layout.scratch` are named here.

A row holds a field in and around the band in hand, until the kernel returns. Kernels of different
kinds use the same rows, which then stay in the processor's cache.
"""

ROWS = 9

VELOCITIES = 0
"""Each layer whose velocity is found takes two rows from here on, for u and v."""

# The tendencies and the energy budget take one layer at a time.
POTENTIAL = 2
POTENTIAL_STEPS = 3
"""This row and the next hold the difference of φ over the faces across x, and across y."""
KINETIC_ENERGY, DIVERGENCE, VORTICITY = 5, 6, 7
THINNESS = 8

# The dissipation needs no velocity.
FLUXES = 0
"""This row and the next hold the diffusive flux through the faces across x, and across y."""
THIRD_DIFFERENCE, SQUARES_BEHIND, SQUARES_AHEAD = 2, 3, 4

# The horizontal field needs none either. It has a row for each component of the first three.
CURRENT, FIELD, FORCE, PRESSURE, WEIGHT = 0, 2, 4, 6, 7

SPARE = (2, 3, 4, 5, 6, 7)
"""A term's own kernel may use these rows as it likes, beside one layer's velocity."""
