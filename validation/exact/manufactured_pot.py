"""This manufactured flow fills a cell that has every term of a smelting pot.

The shapes are written out here, and not taken from the model, so that they are checked too.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from simulator.cell.electrodes import Anodes, Cathode, Change
from simulator.cell.model import Model
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.horizontal_field import HorizontalField
from validation.exact.manufactured import KX, KY, MODEL, Field, Flow, X, Y, derivative, divergence

RESISTANCE, LEVEL, OFFSET, PERMEABILITY = 0.6, 1.5, 0.1, 2.0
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


def _underside(x: Any, y: Any) -> Any:
    return 1 + 0.15 * np.cos(2 * KX * x) + 0 * y


def _coverage(y: Any) -> Any:
    """Return the coverage of one anode, whose two ramps meet in the middle and end at the walls."""
    return np.sin(KY * y) ** 2


def _field(axis: int, x: Any, y: Any) -> Any:
    return 0.5 + 0.8 * y - 0.3 * x * y if axis == X else 0.4 - 0.9 * x + 0.2 * y


def _flat_current(axis: int, x: Any, y: Any) -> Any:
    """Return K⁰, for which J is the gradient of a product of cosines."""
    along, across = np.sin(KX * x) * np.cos(KY * y), np.cos(KX * x) * np.sin(KY * y)
    return 0.04 * (MODEL.metal.depth - _floor(x, y)) * (KX * along if axis == X else KY * across)


def _turned(vector: Field, axis: int, *point: Any) -> Any:
    """Return a component of e_z × the vector."""
    return -vector(Y, *point) if axis == X else vector(X, *point)


def _floor_field(axis: int, x: Any, y: Any, t: Any) -> Any:
    return _field(axis, x, y) + PERMEABILITY / 2 * _turned(_flat_current, axis, x, y)


@dataclass(frozen=True)
class PotFlow(Flow):
    def depth_at_rest(self, layer: str, x: Any, y: Any) -> Any:
        if layer == "metal":
            return MODEL.metal.depth - _floor(x, y)
        return _coverage(y) * (_underside(x, y) + OFFSET) + (1 - _coverage(y)) * LEVEL

    def conductance(self, x: Any, y: Any, eta: Any) -> Any:
        return _coverage(y) / (_underside(x, y) + OFFSET - eta + RESISTANCE)

    def cathode_current_density(self, x: Any, y: Any) -> Any:
        """Return the density for which K⁰ flows, at a flat interface and without the offset."""
        return self.current_density(lambda x, y: OFFSET, x, y) - divergence(_flat_current, x, y)

    def force(self, layer: str, axis: int, *point: Any) -> Any:
        x, y, t = point
        down = self.current_density(lambda x, y: self.eta(x, y, t), x, y)
        field, step = (_turned(each, axis, *point) for each in (_floor_field, self.field_step))
        if layer == "bath":
            magnetic = -down * (field + step)
        else:
            low = self.up(lambda x, y, t: _floor(x, y), *point) - self.cathode_current_density(x, y)
            high = self.up(self.eta, *point) - down
            magnetic = (low + high) / 2 * field + (low / 6 + high / 3) * step
            magnetic += self.pinch(axis, *point)
        return MODEL.current_at(t) ** 2 * magnetic + self.eddy_force(layer, axis, *point)

    def current(self, axis: int, *point: Any) -> Any:
        """Return the metal's current density J."""
        return -self.potential_gradient(axis, *point) / MODEL.metal.depth

    def up(self, surface: Field, *point: Any) -> Any:
        return sum(self.current(d, *point) * derivative(surface, d, *point) for d in (X, Y))

    def field_step(self, axis: int, *point: Any) -> Any:
        """Return b, by which the field changes across the metal."""
        return -PERMEABILITY * self.depth("metal", *point) * _turned(self.current, axis, *point)

    def pinch(self, axis: int, *point: Any) -> Any:
        def vertical(first: float, second: float, *p: Any) -> Any:
            """Return first·f₀ + second·f₁."""
            along, across = (self.current(d, *p) for d in (X, Y))
            f0 = along * _floor_field(Y, *p) - across * _floor_field(X, *p)
            f1 = -PERMEABILITY * self.depth("metal", *p) * (along**2 + across**2)
            return first * f0 + second * f1

        def pressure(*p: Any) -> Any:
            return self.depth("metal", *p) ** 2 * vertical(1 / 2, 1 / 3, *p)

        weight = vertical(1, 1 / 2, *point) * derivative(_floor, axis, *point[:2])
        return derivative(pressure, axis, *point) / self.depth("metal", *point) + weight

    def eddy_force(self, layer: str, axis: int, *point: Any) -> Any:
        depth, velocity = partial(self.depth, layer), partial(self.velocity, layer)

        def spreading(*p: Any) -> Any:
            return divergence(partial(self.discharge, layer), *p) / depth(*p)

        def h_zeta(*p: Any) -> Any:
            return -depth(*p) * divergence(partial(_turned, velocity), *p)

        swirl = _turned(partial(_difference, h_zeta), axis, *point) / depth(*point)
        push = _difference(spreading, axis, *point) + swirl
        return VISCOSITIES[layer] * getattr(MODEL, layer).density * push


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
            height=shape(_underside),
            changes=(Change(0, 0, offset=OFFSET),),
        ),
        cathode=Cathode(height=shape(_floor), current_density=density),
        edge=MODEL.width / 2,
    )
    field = HorizontalField(shape(partial(_field, X)), shape(partial(_field, Y)), 1.0, PERMEABILITY)
    return PotFlow(model=model.with_terms(field, EddyViscosity(tuple(VISCOSITIES.values()))))
