"""A setting is the cell's floor, lid and field at some points, whatever its current."""

from collections.abc import Callable
from typing import Any

import numpy as np

from simulator.cell.electrodes import Electrodes
from simulator.cell.model import Model
from simulator.support.arrays import Array
from validation.linear.elements.equations import Surface
from validation.linear.elements.mapping import Mapping

NUDGE = 1e-7
"""The slopes of floor and lid come from central differences of this half-width."""
FAR = 1e3
"""Where there is no anode, its underside is put this high, which no metal reaches."""


class Setting:
    def __init__(self, model: Model, electrodes: Electrodes, mapping: Mapping) -> None:
        self.electrodes, self._positions = electrodes, mapping.positions
        self._resistance = model.anodes.resistance
        self.metal = self._surface(lambda x, y: model.metal.depth - electrodes.floor(x, y))
        """This is the metal's depth under a flat interface."""
        self.lid = self._surface(electrodes.lid)
        self.anode_coverage = self._surface(electrodes.anode_coverage)
        self.branches = [
            (conductance, np.where(conductance > 0, underside, FAR))
            for conductance, underside in electrodes.branches(*self._positions)
        ]
        self.cathode_current_density = electrodes.cathode_current_density(*self._positions)
        self.field = model.field_at(*self._positions)

    def depths(self, eta: Surface, worn: Surface | None) -> tuple[Surface, Surface]:
        """Return the depths of metal and bath, under anodes shaped like any `worn` interface."""
        lid, coverage = self.lid, self.anode_coverage
        if worn:
            slopes = zip(lid.slope, coverage.slope, worn.slope, strict=True)
            slope = [a + b * worn.height + coverage.height * c for a, b, c in slopes]
            lid = Surface(lid.height + coverage.height * worn.height, slope)
        metal = [a + b for a, b in zip(self.metal.slope, eta.slope, strict=True)]
        bath = [a - b for a, b in zip(lid.slope, eta.slope, strict=True)]
        metal_depth, bath_depth = self.metal.height + eta.height, lid.height - eta.height
        return Surface(metal_depth, metal), Surface(bath_depth, bath)

    def conductance(self, rise: Any) -> Any:
        """Return the current density at unit voltage, once the metal has risen so far."""
        return sum(c * (z + self._resistance - rise) ** -1 for c, z in self.branches)

    def _surface(self, height: Callable[[Array, Array], Array]) -> Surface:
        x, y = self._positions
        slope = [
            (height(x + dx, y + dy) - height(x - dx, y - dy)) / (2 * NUDGE)
            for dx, dy in NUDGE * np.eye(2)
        ]
        return Surface(height(x, y), slope)
