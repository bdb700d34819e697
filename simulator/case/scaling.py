"""This module scales a case from its own units to the dimensionless model of docs/model.md."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from simulator.case import schema
from simulator.case.schema import Dimensionless, Tables
from simulator.cell.drive import CurrentHistory, FieldShape
from simulator.cell.electrodes import Anodes, Cathode, Change
from simulator.cell.field_map import FieldMap
from simulator.cell.given import Checked
from simulator.cell.layers import Layer
from simulator.cell.model import Model, box
from simulator.cell.outline import Outline
from simulator.cell.scales import Scales
from simulator.cell.terms import declared_terms

Maps = Mapping[str, FieldMap]
GRAVITY = 9.80665


@dataclass(frozen=True)
class Smelter:
    """This class holds the SI tables of a smelter's cell, a battery or a tank."""

    cell: schema.Cell
    metal: schema.Layer
    bath: schema.Bath
    layers: tuple[schema.Layer, ...]
    size: tuple[float, float]
    outline: Outline

    @classmethod
    def of(cls, tables: Tables) -> "Smelter | None":
        cell, metal, bath = tables.cell, tables.metal, tables.bath
        if not (cell and metal and bath):
            return None
        layers = (metal, bath, *filter(None, [tables.top_metal]))
        return cls(cell, metal, bath, layers, cell_size(tables), cell_outline(tables))

    @property
    def length(self) -> float:
        return math.sqrt(math.prod(self.size) * self.outline.fill)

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
        return Model(self.outline, layers, beta, least_length=least)


def cell_outline(tables: Tables) -> Outline:
    if cell := tables.cell:
        length, width = cell_size(tables)
        rounding = 1.0 if cell.diameter else min(2 * cell.corner_radius / min(length, width), 1.0)
        return Outline(length / width, rounding)
    numbers = _numbers(tables)
    aspect_ratio = numbers.aspect_ratio or math.sqrt(numbers.aspect_ratio_squared or 1)
    return Outline(aspect_ratio, numbers.rounding)


def cell_size(tables: Tables) -> tuple[float, float]:
    if not (cell := tables.cell):
        return cell_outline(tables).size
    length, width = cell.length or cell.diameter, cell.width or cell.diameter
    assert length and width, "a checked cell has a length and a width, or a diameter"
    return length, width


def layer_depths(tables: Tables) -> tuple[float, ...]:
    """Return the layers' mean depths from the bottom up, in the case's units."""
    if tables.metal and tables.bath:
        return tuple(each.depth for each in (tables.metal, tables.bath, tables.top_metal) if each)
    return 1 / _numbers(tables).depth_ratio, 1.0


def time_scale(tables: Tables) -> float:
    smelter = Smelter.of(tables)
    return smelter.length / smelter.wave_speed if smelter else 1.0


def has_edges(tables: Tables) -> bool:
    """Tell whether the cell has a channel, a changed anode or a ledge."""
    anodes, cathode = tables.anodes, tables.cathode
    return bool(
        (anodes and (channel_keys(tables) or anodes.changes or anodes.currents))
        or cathode.ledge_side
        or cathode.ledge_end
    )


def ramp_width(tables: Tables) -> float | None:
    """Return the width of the chamfers, if the cell has edges and they are not sharp."""
    return (tables.anodes and has_edges(tables) and tables.anodes.edge) or None


def channel_keys(tables: Tables) -> list[str]:
    given = tables.anodes.given() if tables.anodes else []
    return [f"anodes.{key}" for key in given if key.endswith("_channel")]


def step_keys(tables: Tables) -> list[str]:
    """List the keys that let the bath rise to its level: channels, and anodes that are out."""
    changes = enumerate(tables.anodes.changes if tables.anodes else ())
    removals = [f"anodes.changes[{index}].removed" for index, each in changes if each.removed]
    return channel_keys(tables) + removals


def scaled(tables: Tables, maps: Maps) -> tuple[Model, Scales]:
    field = field_component(tables, "bz", maps.get("field"))
    if smelter := Smelter.of(tables):
        scales = smelter.scales(field.bz if field.is_uniform else field.rms(smelter.outline))
        shape = None if field.is_uniform or not scales.field else field.over(scales.field)
        model = smelter.model(scales)
    else:
        scales = Scales()
        shape = None if field.is_uniform and field.bz == 1 else field
        numbers = _numbers(tables)
        model = box(1.0, numbers.beta, numbers.depth_ratio, numbers.density_ratio)
    case = Checked(tables, scales, cell_size(tables), cell_outline(tables), maps)
    terms = filter(None, (term.scaled(case) for term in declared_terms() if term.given_keys(case)))
    current = _current(tables, scales)
    model = replace(model, outline=case.outline, field=shape, current=current, terms=tuple(terms))
    model = replace(model, follows_current=tables.field.follows_current)
    return _with_electrodes(model, tables, maps, scales), scales


def _numbers(tables: Tables) -> Dimensionless:
    assert tables.dimensionless, "a case that is not physical is dimensionless"
    return tables.dimensionless


def field_component(tables: Tables, name: str, samples: FieldMap | None) -> FieldShape:
    mean, along, across, twist = tables.field.terms(name).values()
    return FieldShape(mean, along, across, twist, samples, cell_size(tables))


def _with_electrodes(model: Model, tables: Tables, maps: Maps, scales: Scales) -> Model:
    def shape(name: str, scale: float) -> FieldShape | None:
        samples = maps.get(name)
        return FieldShape(0, 0, 0, 0, samples, cell_size(tables), scale) if samples else None

    mean_density = float(maps["take"].values.mean()) if "take" in maps else 1.0
    cathode = Cathode(
        ledge_side=tables.cathode.ledge_side / scales.length,
        ledge_end=tables.cathode.ledge_end / scales.length,
        height=shape("floor", scales.depth),
        current_density=shape("take", mean_density or 1.0),
    )
    anodes = replace(_anodes(tables, scales), height=shape("lid", scales.depth))
    edge = tables.anodes.edge / scales.length if tables.anodes else 0.0
    return replace(model, anodes=anodes, cathode=cathode, edge=edge)


def _anodes(tables: Tables, scales: Scales) -> Anodes:
    anodes, bath = tables.anodes, tables.bath
    if anodes is None:
        return Anodes()
    changes = tuple(
        Change(
            row=change.row - 1,
            column=change.column - 1,
            offset=change.offset / scales.depth,
            conductance=0.0 if change.removed and change.conductance == 1 else change.conductance,
            start=change.start / scales.time,
            end=(change.until or math.inf) / scales.time,
            removed=change.removed,
            over=change.over / scales.time,
        )
        for change in anodes.changes
    )
    has_steps = bool(step_keys(tables))
    return Anodes(
        rows=anodes.rows,
        columns=anodes.columns,
        resistance=anodes.resistance * (bath.conductivity or 0) / bath.depth if bath else 0.0,
        side_channel=anodes.side_channel / scales.length,
        end_channel=anodes.end_channel / scales.length,
        centre_channel=anodes.centre_channel / scales.length,
        level=bath.level / bath.depth if bath and bath.level and has_steps else 1.0,
        changes=changes,
        burn_in=anodes.burn_in,
        currents=anodes.currents,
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
