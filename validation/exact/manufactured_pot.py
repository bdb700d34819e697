"""This manufactured flow fills a cell that has every term of a smelting pot.

The shapes are written out here, and not taken from the model, so that they are checked too.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simulator.cell.electrodes import Anodes, Cathode, Change
from simulator.cell.model import Model
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.horizontal_field import HorizontalField
from validation.exact.manufactured import KX, KY, MODEL, Field, Flow, X, Y, derivative, divergence

RESISTANCE, LEVEL, OFFSET = 0.6, 1.5, 0.1
VISCOSITIES = {"metal": 0.004, "bath": 0.006}


def _difference(field: Field, axis: int, *point: Any) -> Any:
    """Differentiate, to about 1e-9, a field that holds a complex step already."""
    ahead, behind = (
        field(*(value + step * (index == axis) for index, value in enumerate(point)))
        for step in (1e-5, -1e-5)
    )
    return (ahead - behind) / 2e-5


def _floor(x: Any, y: Any) -> Any:
    return 0.3 * np.cos(KX * x) * np.cos(KY * y) - 0.2 * np.cos(KY * y)


def _lid_map(x: Any, y: Any) -> Any:
    return 0.15 * np.cos(2 * KX * x) + 0 * y


def _coverage(y: Any) -> Any:
    """Return the coverage of one anode, whose two ramps meet in the middle and end at the walls."""
    return np.sin(KY * y) ** 2


def _field(axis: int, x: Any, y: Any) -> Any:
    return 0.5 + 0.8 * y - 0.3 * x * y if axis == X else 0.4 - 0.9 * x + 0.2 * y


@dataclass(frozen=True)
class PotFlow(Flow):
    def depth_at_rest(self, layer: str, x: Any, y: Any) -> Any:
        if layer == "metal":
            return MODEL.metal.depth - _floor(x, y)
        return _coverage(y) * (1 + _lid_map(x, y) + OFFSET) + (1 - _coverage(y)) * LEVEL

    def conductance(self, x: Any, y: Any, bath_depth: Any) -> Any:
        return _coverage(y) / (bath_depth + RESISTANCE)

    def cathode_current_density(self, x: Any, y: Any) -> Any:
        """Return the cathode current density for which `flat_current` flows at a flat interface."""

        def flux(axis: int, x: Any, y: Any) -> Any:
            return self.depth_at_rest("metal", x, y) * self.flat_current(axis, x, y)

        return self.flat_density(x, y) - divergence(flux, x, y)

    def flat_density(self, x: Any, y: Any) -> Any:
        return self.current_density(lambda *position: self.depth_at_rest("bath", *position), x, y)

    def flat_current(self, axis: int, x: Any, y: Any) -> Any:
        """Return the metal's current density J, the gradient of a product of cosines."""
        if axis == X:
            return 0.04 * KX * np.sin(KX * x) * np.cos(KY * y)
        return 0.04 * KY * np.cos(KX * x) * np.sin(KY * y)

    def force(self, layer: str, axis: int, *point: Any) -> Any:
        x, y, t = point
        turned = -_field(Y, x, y) if axis == X else _field(X, x, y)
        if layer == "bath":
            magnetic = -self.flat_density(x, y) * turned
        else:
            down = self.flat_density(x, y) + self.cathode_current_density(x, y)
            magnetic = ((self.up_the_floor(x, y) - down) * turned + self.pinch(axis, x, y)) / 2
        return MODEL.current_at(t) * magnetic + self.eddy_force(layer, axis, *point)

    def up_the_floor(self, x: Any, y: Any) -> Any:
        return sum(self.flat_current(d, x, y) * derivative(_floor, d, x, y) for d in (X, Y))

    def pinch(self, axis: int, x: Any, y: Any) -> Any:
        def vertical_force(*p: Any) -> Any:
            along, across = (self.flat_current(d, *p) for d in (X, Y))
            return along * _field(Y, *p) - across * _field(X, *p)

        return self.depth_at_rest("metal", x, y) * derivative(vertical_force, axis, x, y)

    def eddy_force(self, layer: str, axis: int, *point: Any) -> Any:
        def stress(across: int, *p: Any) -> Any:
            def slope(of: int, along: int) -> Any:
                return derivative(lambda *q: self.velocity(layer, of, *q), along, *p)

            if across == axis:
                return self.depth(layer, *p) * (slope(axis, axis) - slope(1 - axis, 1 - axis))
            return self.depth(layer, *p) * (slope(X, Y) + slope(Y, X))

        push = sum(_difference(lambda *p, d=d: stress(d, *p), d, *point) for d in (X, Y))
        mass = getattr(MODEL, layer).density / self.depth(layer, *point)
        return VISCOSITIES[layer] * mass * push


def pot_flow() -> PotFlow:
    def shape(values: Any) -> Any:
        return lambda along, across: values(
            (along + 1) / 2 * MODEL.length, (across + 1) / 2 * MODEL.width
        )

    density = shape(PotFlow().cathode_current_density)
    model: Model = replace(
        MODEL,
        anodes=Anodes(
            resistance=RESISTANCE,
            side_channel=MODEL.width / 4,
            level=LEVEL,
            height=shape(_lid_map),
            changes=(Change(0, 0, offset=OFFSET),),
        ),
        cathode=Cathode(height=shape(_floor), current_density=density),
        edge=MODEL.width / 2,
    )
    field = HorizontalField(shape(lambda *p: _field(X, *p)), shape(lambda *p: _field(Y, *p)), 1.0)
    return PotFlow(model=model.with_terms(field, EddyViscosity(tuple(VISCOSITIES.values()))))
