"""Two artificial terms damp what a mesh cannot carry, and vanish as it is refined.

Each goes as the flow's speed, as the error of upwind differences does, so a still cell has none.
"""

from collections.abc import Sequence

import numpy as np

from simulator.cell.model import Model
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.support.arrays import Array
from validation.linear.elements.equations import Fields, Motion, Products
from validation.linear.elements.splines import STEP, Space

AT_CORNERS = 0.25
IN_FLOW = 2e-4
VISCOUS_ENOUGH = 0.02
"""An eddy viscosity of this times an element's length needs no help."""


class Smoothing:
    def __init__(self, model: Model, space: Space) -> None:
        self._corners = None if model.outline.is_rectangle else _near_corners(space)
        self._order = space.axes[0].degree - 1
        self._roughness: list[tuple[int, int, Array]] = []
        for index, viscosity in enumerate(model.per_layer(EddyViscosity)):
            for axis, length in enumerate(space.lengths):
                lack = np.maximum(1 - viscosity / (VISCOUS_ENOUGH * length), 0)
                if lack.any():
                    strength = IN_FLOW * lack**2 * length ** (2 * self._order - 1)
                    self._roughness.append((index, axis, strength))

    def terms(
        self, model: Model, motions: Sequence[Motion], state: Fields, test: Fields
    ) -> Products:
        if self._corners is not None:
            diffusivity = model.gravity * self._corners * sum(each.speed for each in motions)
            for weight, slope in zip(test.eta.slope, state.eta.slope, strict=True):
                yield weight, diffusivity * slope
        # Without eddy viscosity a flow shears itself ever finer. This damps its top derivatives.
        for index, axis, strength in self._roughness:
            motion = motions[index]
            rate = motion.density * strength * motion.speed * motion.thinness
            orders = (self._order, 0) if axis == 0 else (0, self._order)
            for weight, flux in zip(
                test.flux(index, *orders), state.flux(index, *orders), strict=True
            ):
                yield weight, rate * flux


def _near_corners(space: Space) -> Array:
    """Return the length over which η is diffused, in the mesh's corner elements.

    On an arc they are squashed flat, and a flow past them would raise false ripples.
    """
    length = max(axis.lengths[[0, -1]].max() for axis in space.axes)
    s, t = (
        np.minimum(at, axis.side - at) for at, axis in zip(space.points, space.axes, strict=True)
    )
    near = AT_CORNERS * length * np.exp(-(s**2 + t**2) / length**2)
    # η jumps across a step, and must be left to.
    return near * (np.minimum(*space.lengths) > 1.1 * STEP)
