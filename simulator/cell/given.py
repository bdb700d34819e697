"""A term sees its case through these classes, in the case's own units."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from simulator.cell.drive import FieldShape
from simulator.cell.field_map import FieldMap
from simulator.cell.layers import NAMES
from simulator.cell.outline import Outline
from simulator.cell.scales import Scales

NOTICED = 0.1
"""A term matters once it reaches this share of the friction or of the drive."""


@dataclass(frozen=True)
class Given:
    """`case["bath.depth"]` is a key's value, or None if the case lacks its table."""

    tables: Any

    def __getitem__(self, key: str) -> Any:
        table, name = key.split(".")
        return getattr(getattr(self.tables, table), name, None)

    @property
    def is_physical(self) -> bool:
        return self.tables.dimensionless is None

    @property
    def layers(self) -> tuple[str, ...]:
        return NAMES[: 2 + bool(self.tables.top_metal)]

    def per_layer(self, name: str, dimensionless: str = "") -> list[float]:
        """List each layer's value of a key, which a dimensionless case has under another name."""
        form = f"{{}}.{name}" if self.is_physical else f"dimensionless.{dimensionless}_{{}}"
        return [self[form.format(layer)] for layer in self.layers]

    def spelled_out(self, keys: Iterable[str]) -> list[str]:
        """List keys with each of the case's layers in place of `layer`."""
        tables = {"layer": self.layers}
        parts = (key.split(".") for key in keys)
        return [f"{each}.{name}" for table, name in parts for each in tables.get(table, [table])]


@dataclass(frozen=True)
class Checked(Given):
    """A case without errors has scales too, and the size of its bounding rectangle."""

    scales: Scales
    size: tuple[float, float]
    outline: Outline
    maps: Mapping[str, FieldMap]

    def field(self, component: str) -> FieldShape:
        """Return the field's component "bx" or "by", from its four keys and its map."""
        mean, along, across, twist = self.tables.field.terms(component).values()
        return FieldShape(mean, along, across, twist, self.maps.get(component), self.size)


@dataclass(frozen=True)
class Review(Checked):
    """Warnings weigh a term by its effect on a plane wave, which lies on the softest interface."""

    softest: int
    wavenumber: float
    beta: float
    wave_height: float
    base_flow_keys: list[str]
    if_bare: Callable[[str, str], str]
    """`if_bare(key, sentence)` is the sentence if the key is a bare number, and else empty."""
    dampings: list[Callable[["Review"], float]]

    @property
    def frequency(self) -> float:
        return self.scales.speed * self.wavenumber

    @property
    def friction(self) -> float:
        """Return the wave's friction from all terms, in 1/s: twice its rate of decay."""
        return math.fsum(damping(self) for damping in self.dampings)

    @property
    def inertia(self) -> float:
        return sum(density / depth for density, depth in self.beside("density", "depth"))

    def beside(self, *names: str) -> list[list[float]]:
        """List these keys' values for the metal at the softest interface, and for the bath."""
        layers = NAMES[2 * self.softest], "bath"
        return [[self[f"{layer}.{name}"] for name in names] for layer in layers]

    def weighted(self, name: str) -> float:
        """Return the mean of a key in the wave's two layers, weighted by their inertia."""
        parts = self.beside(name, "density", "depth")
        return sum(value * density / depth for value, density, depth in parts) / self.inertia

    def remedy(self, switch: str) -> str:
        if self.base_flow_keys:
            return f"{switch} would take that in, but does not go with {self.base_flow_keys[0]}."
        return f"Set {switch} = true."
