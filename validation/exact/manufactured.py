"""Added sources make a manufactured flow of large amplitude solve the full equations.

Derivatives are taken by a complex step, which is exact to round-off, so the sources below read as
the equations do.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulator.cell.model import Model, box
from simulator.cell.terms.drag import Drag
from simulator.cell.terms.friction import Friction
from simulator.support.arrays import Array

Field = Callable[..., Any]
X, Y, T = range(3)

# Every term is switched on, and no two coefficients are alike.
MODEL = box(
    aspect_ratio=1.5,
    beta=3.0,
    depth_ratio=0.5,
    density_ratio=0.8,
    terms=[Friction((0.3, 0.5)), Drag((0.7, 0.4))],
    field=lambda x, y: 1 + 0.4 * x - 0.3 * y + 0.2 * x * y,
    current=lambda t: 1 + 0.4 * np.sin(5 * t),
)
KX, KY = np.pi / MODEL.length, np.pi / MODEL.width


def derivative(field: Field, axis: int, *point: Any) -> Array:
    stepped = [value + 1e-30j if index == axis else value for index, value in enumerate(point)]
    return field(*stepped).imag / 1e-30


@dataclass(frozen=True)
class Flow:
    """The flow's interface reaches 40% of the ACD, and both layers carry vorticity."""

    frequency: float = 3.0
    model: Model = MODEL

    def eta(self, x: Any, y: Any, t: Any) -> Any:
        phase = self.frequency * t
        return np.cos(KX * x) * (0.25 * np.cos(phase) + 0.15 * np.cos(phase - 1) * np.cos(KY * y))

    def potential(self, x: Any, y: Any, t: Any) -> Any:
        return self._strength(t) * np.cos(2 * KX * x) * np.cos(KY * y)

    def potential_gradient(self, axis: int, x: Any, y: Any, t: Any) -> Any:
        if axis == X:
            return -2 * KX * self._strength(t) * np.sin(2 * KX * x) * np.cos(KY * y)
        return -KY * self._strength(t) * np.cos(2 * KX * x) * np.sin(KY * y)

    def pressure(self, x: Any, y: Any, t: Any) -> Any:
        return 0.1 * np.sin(self.frequency * t + 2) * np.cos(KX * x) * np.cos(2 * KY * y)

    def depth(self, layer: str, x: Any, y: Any, t: Any) -> Any:
        return self.depth_at_rest(layer, x, y) + self.eta(x, y, t) * (1 if layer == "metal" else -1)

    def depth_at_rest(self, layer: str, x: Any, y: Any) -> Any:
        return getattr(self.model, layer).depth

    def conductance(self, x: Any, y: Any, eta: Any) -> Any:
        return 1 / (1 - eta)

    def cathode_current_density(self, x: Any, y: Any) -> Any:
        return 1.0

    def force(self, layer: str, axis: int, *point: Any) -> Any:
        """Return any further force on a unit of volume."""
        return 0.0

    def current_density(self, eta: Callable[[Any, Any], Any], x: Any, y: Any) -> Any:
        """Return the current density down to this interface, with a mean of 1."""
        nodes = (np.arange(24) + 0.5) / 24  # The midpoint rule converges exponentially on cosines.
        positions = nodes * self.model.length, nodes[:, None] * self.model.width
        mean = np.mean(self.conductance(*positions, eta(*positions)))
        return self.conductance(x, y, eta(x, y)) / mean

    def discharge(self, layer: str, axis: int, x: Any, y: Any, t: Any) -> Any:
        """The layers' discharges add up to an eddy, which is free of divergence but not zero."""
        phase = self.frequency * t
        if axis == X:
            metal = 0.2 * np.sin(phase + 1) * np.sin(KX * x) * (1 + 0.5 * np.cos(KY * y))
            eddy = KY * np.sin(KX * x) * np.cos(KY * y)
        else:
            metal = 0.15 * np.cos(phase) * np.cos(2 * KX * x) * np.sin(KY * y)
            eddy = -KX * np.cos(KX * x) * np.sin(KY * y)
        return metal if layer == "metal" else 0.08 * np.cos(phase + 0.5) * eddy - metal

    def velocity(self, layer: str, axis: int, *point: Any) -> Any:
        return self.discharge(layer, axis, *point) / self.depth(layer, *point)

    def exact(self, name: str, *point: Any) -> Array:
        """Return an exact field by its name in a run file."""
        if name in ("eta", "potential"):
            return getattr(self, name)(*point)
        return self.velocity(name[2:], "uv".index(name[0]), *point)

    def forcing(self, name: str, x: Array, y: Array, t: float) -> Array:
        """Return the source that must be added to a field's equation."""
        if name == "eta":
            spread = divergence(lambda axis, *p: self.discharge("metal", axis, *p), x, y, t)
            return derivative(self.eta, T, x, y, t) + spread
        if name == "potential":
            return self._potential_source(x, y, t)
        return self._momentum_source(name[2:], "uv".index(name[0]), x, y, t)

    def _strength(self, t: Any) -> Any:
        return 0.03 * np.cos(self.frequency * t + 0.3)

    def _potential_source(self, x: Array, y: Array, t: float) -> Array:
        def current(axis: int, *p: Any) -> Any:
            return (
                self.model.depth_ratio * self.depth("metal", *p) * self.potential_gradient(axis, *p)
            )

        down = self.current_density(lambda x, y: self.eta(x, y, t), x, y)
        return divergence(current, x, y, t) + down - self.cathode_current_density(x, y)

    def _momentum_source(self, layer: str, axis: int, *point: Any) -> Array:
        def flux(across: int, *p: Any) -> Any:
            return self.discharge(layer, across, *p) * self.velocity(layer, axis, *p)

        change = derivative(lambda *p: self.discharge(layer, axis, *p), T, *point)
        force = self.depth(layer, *point) * self._acceleration(layer, axis, *point)
        density = getattr(self.model, layer).density
        force += self.depth(layer, *point) * self.force(layer, axis, *point) / density
        return change + divergence(flux, *point) - force

    def _acceleration(self, layer: str, axis: int, x: Array, y: Array, t: float) -> Array:
        index = self.model.names.index(layer)
        friction, drag = (self.model.per_layer(term)[index] for term in (Friction, Drag))
        flow = [self.velocity(layer, along, x, y, t) for along in (X, Y)]
        braking = friction + drag * np.hypot(*flow) / self.depth(layer, x, y, t)
        push = -derivative(self.pressure, axis, x, y, t)
        if layer == "bath":
            return push / self.model.density_ratio - braking * flow[axis]
        assert self.model.field is not None
        field = self.model.field(2 * x / self.model.length - 1, 2 * y / self.model.width - 1)
        turned = self.potential_gradient(1 - axis, x, y, t) * (-1 if axis == X else 1)
        lorentz = self.model.beta * self.model.current_at(t) * field * turned
        slope = derivative(self.eta, axis, x, y, t)
        return push + self.model.gravity * (lorentz - slope) - braking * flow[axis]


def divergence(vector: Callable[..., Any], *point: Any) -> Array:
    along_x = derivative(lambda *p: vector(X, *p), X, *point)
    return along_x + derivative(lambda *p: vector(Y, *p), Y, *point)
