"""Two artificial terms damp what a mesh cannot carry, and vanish as it is refined.

Each goes as the flow's speed, as the error of upwind differences does, so a still cell has none.
"""

from typing import Any

import numpy as np

from simulator.cell.model import Model
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.support.arrays import Array
from validation.linear.elements.equations import CREEP, Fields, Products, Surface, dot
from validation.linear.elements.splines import Space

AT_CORNERS = 0.25
IN_FLOW = 2e-4
VISCOUS_ENOUGH = 0.02
"""An eddy viscosity of this times an element's length needs no help."""


class Smoothing:
    def __init__(self, model: Model, space: Space) -> None:
        self._corners = None if model.outline.is_rectangle else _near_corners(space)
        lengths = space.axes[0].lengths[:, None], space.axes[1].lengths[None, :]
        self._roughness: list[tuple[int, int, Array]] = []
        for index, viscosity in enumerate(model.per_layer(EddyViscosity)):
            for axis, length in enumerate(lengths):
                lack = np.maximum(1 - viscosity / (VISCOUS_ENOUGH * length), 0)
                if lack.any():
                    self._roughness.append((index, axis, IN_FLOW * lack**2 * length**5))

    def terms(
        self, model: Model, state: Fields, depths: tuple[Surface, Surface], test: Fields
    ) -> Products:
        if self._corners is None and not self._roughness:
            return
        speeds: list[Any] = [
            (dot(flow.vector, flow.vector) * depth.height**-2 + CREEP**2) ** 0.5
            for flow, depth in zip(state.flows, depths, strict=True)
        ]
        if self._corners is not None:
            diffusivity = model.gravity * self._corners * sum(speeds)
            for weight, slope in zip(test.eta.slope, state.eta.slope, strict=True):
                yield weight, diffusivity * slope
        # Without eddy viscosity a flow shears itself ever finer. This damps its third derivatives.
        for index, axis, strength in self._roughness:
            rate = (
                model.layers[index].density * strength * speeds[index] * depths[index].height ** -1
            )
            orders = (3, 0) if axis == 0 else (0, 3)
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
    return AT_CORNERS * length * np.exp(-(s**2 + t**2) / length**2)
