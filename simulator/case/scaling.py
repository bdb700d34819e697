"""From a case's own units to the dimensionless model of docs/model.md."""

import math
from dataclasses import dataclass, replace

from simulator.case.schema import Cell, Dimensionless, Layer, Tables
from simulator.cell.drive import CurrentHistory, FieldShape
from simulator.cell.field_map import FieldMap
from simulator.cell.model import Friction, Model, box
from simulator.cell.scales import Scales

GRAVITY = 9.80665


def cell_size(tables: Tables) -> tuple[float, float]:
    """The length and the width, in the case's units."""
    if tables.cell:
        return tables.cell.length, tables.cell.width
    length = math.sqrt(_aspect_ratio(_numbers(tables)))
    return length, 1 / length


def layer_depths(tables: Tables) -> tuple[float, float]:
    """The mean depths of the metal and of the bath, in the case's units."""
    if tables.metal and tables.bath:
        return tables.metal.depth, tables.bath.depth
    return 1 / _numbers(tables).depth_ratio, 1.0


def time_scale(tables: Tables) -> float:
    smelter = Smelter.of(tables)
    return smelter.length / smelter.wave_speed if smelter else 1.0


def scaled(tables: Tables, field_map: FieldMap | None) -> tuple[Model, Scales]:
    terms = tables.field
    field = FieldShape(terms.bz, terms.bz_x, terms.bz_y, terms.bz_xy, field_map, cell_size(tables))
    if smelter := Smelter.of(tables):
        scales = smelter.scales(field.bz if field.is_uniform else field.rms())
        shape = None if field.is_uniform or not scales.field else field.over(scales.field)
        model = smelter.model(scales)
    else:
        scales = Scales()
        shape = None if field.is_uniform and field.bz == 1 else field
        model = _dimensionless_model(_numbers(tables))
    return replace(model, field=shape, current=_current(tables, scales)), scales


@dataclass(frozen=True)
class Smelter:
    """The three tables of a physical case, in SI."""

    cell: Cell
    metal: Layer
    bath: Layer

    @classmethod
    def of(cls, tables: Tables) -> "Smelter | None":
        if tables.cell and tables.metal and tables.bath:
            return cls(tables.cell, tables.metal, tables.bath)
        return None

    @property
    def length(self) -> float:
        return math.sqrt(self.cell.length * self.cell.width)

    @property
    def buoyancy(self) -> float:
        return GRAVITY * (self.metal.density - self.bath.density)

    @property
    def wave_speed(self) -> float:
        inertia = self.metal.density / self.metal.depth + self.bath.density / self.bath.depth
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
        metal, bath = self.metal, self.bath
        slenderness = scales.length / scales.depth
        return box(
            aspect_ratio=self.cell.length / self.cell.width,
            beta=scales.current * scales.field / (self.buoyancy * metal.depth * bath.depth),
            depth_ratio=bath.depth / metal.depth,
            density_ratio=bath.density / metal.density,
            metal=Friction(metal.friction * scales.time, metal.drag * slenderness),
            bath=Friction(bath.friction * scales.time, bath.drag * slenderness),
        )


def _numbers(tables: Tables) -> Dimensionless:
    assert tables.dimensionless, "a case that is not physical is dimensionless"
    return tables.dimensionless


def _aspect_ratio(numbers: Dimensionless) -> float:
    return numbers.aspect_ratio or math.sqrt(numbers.aspect_ratio_squared or 1)


def _dimensionless_model(numbers: Dimensionless) -> Model:
    return box(
        aspect_ratio=_aspect_ratio(numbers),
        beta=numbers.beta,
        depth_ratio=numbers.depth_ratio,
        density_ratio=numbers.density_ratio,
        metal=Friction(numbers.gamma_metal, numbers.drag_metal),
        bath=Friction(numbers.gamma_bath, numbers.drag_bath),
    )


def _current(tables: Tables, scales: Scales) -> CurrentHistory | None:
    current = tables.current
    if current is None or not (current.times or current.amplitude):
        return None
    return CurrentHistory(
        times=tuple(time / scales.time for time in current.times) or (0.0,),
        values=tuple(value / scales.current for value in current.values) or (1.0,),
        amplitude=current.amplitude / scales.current,
        period=(current.period or math.inf) / scales.time,
    )
