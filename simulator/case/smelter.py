"""A physical case's outline and liquids, in SI, set the scales of the model."""

import math
from dataclasses import dataclass

from simulator.case import schema
from simulator.cell.layers import Layer
from simulator.cell.model import Model
from simulator.cell.outline import Outline
from simulator.cell.scales import Scales

GRAVITY = 9.80665


def bounding_size(cell: schema.Cell) -> tuple[float, float]:
    length, width = cell.length or cell.diameter, cell.width or cell.diameter
    assert length, "a checked cell has a length or a diameter"
    assert width, "a checked cell has a width or a diameter"
    return length, width


def outline_of(cell: schema.Cell) -> Outline:
    length, width = bounding_size(cell)
    rounding = 1.0 if cell.diameter else min(2 * cell.corner_radius / min(length, width), 1.0)
    return Outline(length / width, rounding)


@dataclass(frozen=True)
class Smelter:
    """This class holds the SI tables of a smelter's cell, a battery or a tank."""

    cell: schema.Cell
    metal: schema.Layer
    bath: schema.Bath
    top_metal: schema.Layer | None

    @classmethod
    def of(cls, tables: schema.Tables) -> "Smelter | None":
        if tables.cell and tables.metal and tables.bath:
            return cls(tables.cell, tables.metal, tables.bath, tables.top_metal)
        return None

    @property
    def layers(self) -> tuple[schema.Layer, ...]:
        return (self.metal, self.bath, *filter(None, [self.top_metal]))

    @property
    def size(self) -> tuple[float, float]:
        return bounding_size(self.cell)

    @property
    def length(self) -> float:
        return math.sqrt(math.prod(self.size) * outline_of(self.cell).fill)

    @property
    def soft_metal(self) -> schema.Layer:
        """Return the metal whose density is nearer the bath's. Their interface sets c and β."""
        # In the model's own arithmetic, so that the two break a tie alike.
        bath = self.bath.density / self.metal.density
        return min(self.layers[::2], key=lambda each: abs(each.density / self.metal.density - bath))

    @property
    def buoyancy(self) -> float:
        return GRAVITY * abs(self.soft_metal.density - self.bath.density)

    @property
    def wave_speed(self) -> float:
        inertia = sum(layer.density / layer.depth for layer in (self.soft_metal, self.bath))
        return math.sqrt(self.buoyancy / inertia)

    def scales(self, field: float) -> Scales:
        metal, bath, current = self.metal, self.bath, self.cell.current
        time, volume = self.length / self.wave_speed, bath.depth * self.length**2
        energy = self.buoyancy * bath.depth * volume
        known = {
            "length": self.length,
            "time": time,
            "speed": self.wave_speed,
            "depth": bath.depth,
            "current": current,
            "field": field,
            "volume": volume,
            "energy": energy,
            "power": energy / time,
        }
        if metal.conductivity:
            known["potential"] = current / (metal.conductivity * metal.depth)
        if bath.conductivity:
            known["voltage"] = current * bath.depth / (bath.conductivity * self.length**2)
        return Scales(**known, in_si=frozenset(known))

    def model(self, scales: Scales) -> Model:
        weight = self.buoyancy * self.soft_metal.depth * self.bath.depth
        # A depth is the same to the last bit as one from a depth ratio.
        layers = tuple(
            Layer(1 / (scales.depth / layer.depth), layer.density / self.metal.density)
            for layer in self.layers
        )
        beta, least = scales.current * scales.field / weight, self.metal.depth / scales.length
        return Model(outline_of(self.cell), layers, beta, least_length=least)
