"""Two artificial terms damp what a mesh cannot carry, and vanish as it is refined.

Each goes as the flow's speed, as the error of upwind differences does, so a still cell has none.
"""

from typing import Any

import numpy as np

from simulator.cell.model import Model
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.support.arrays import Array
from validation.linear.elements.dual import value_of
from validation.linear.elements.equations import CREEP, Fields, Products, Surface, dot
from validation.linear.elements.splines import Space

AT_CORNERS = 0.25
IN_FLOW = 2e-4
import os

AT_JUMPS = float(os.environ.get("AJ", 0.1))
NEAR_CRITICAL, SWITCH = 0.8, 0.3
VISCOUS_ENOUGH = 0.02
"""An eddy viscosity of this times an element's length needs no help."""


class Smoothing:
    def __init__(self, model: Model, space: Space) -> None:
        self._corners = None if model.outline.is_rectangle else _near_corners(space)
        self._lengths = lengths = space.axes[0].lengths[:, None], space.axes[1].lengths[None, :]
        self._order = space.axes[0].degree - 1
        self._roughness: list[tuple[int, int, Array]] = []
        for index, viscosity in enumerate(model.per_layer(EddyViscosity)):
            for axis, length in enumerate(lengths):
                lack = np.maximum(1 - viscosity / (VISCOUS_ENOUGH * length), 0)
                if lack.any():
                    self._roughness.append(
                        (index, axis, IN_FLOW * lack**2 * length ** (2 * self._order - 1))
                    )

    def terms(
        self, model: Model, state: Fields, depths: tuple[Surface, Surface], test: Fields
    ) -> Products:
        speeds: list[Any] = [
            (dot(flow.vector, flow.vector) * depth.height**-2 + CREEP**2) ** 0.5
            for flow, depth in zip(state.flows, depths, strict=True)
        ]
        if self._corners is not None:
            diffusivity = model.gravity * self._corners * sum(speeds)
            for weight, slope in zip(test.eta.slope, state.eta.slope, strict=True):
                yield weight, diffusivity * slope
        layers = zip(model.layers, speeds, depths, strict=True)
        froude = sum(u**2 * h.height**-1 * (each.density / model.gravity) for each, u, h in layers)
        if (is_near := value_of(froude) > NEAR_CRITICAL).any():
            excess = ((froude - NEAR_CRITICAL) * is_near) ** 2
            speed = AT_JUMPS * model.gravity * sum(speeds) * excess * (excess + SWITCH**2) ** -1
            for length, weight, slope in zip(
                self._lengths, test.eta.slope, state.eta.slope, strict=True
            ):
                yield weight, speed * (slope * length)
        # Without eddy viscosity a flow shears itself ever finer. This damps its third derivatives.
        for index, axis, strength in self._roughness:
            rate = (
                model.layers[index].density * strength * speeds[index] * depths[index].height ** -1
            )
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
    return AT_CORNERS * length * np.exp(-(s**2 + t**2) / length**2)
