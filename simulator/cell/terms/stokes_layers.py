"""Thin viscous layers on floor, lid, interfaces and side walls exert a stress Z ∂t^½(slip)."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from simulator.cell.given import NOTICED, Checked, Review
from simulator.cell.layers import Layer
from simulator.cell.term import Key, LayerTerm
from simulator.reading import units
from simulator.support.arrays import Array
from simulator.support.formatting import number

WATER = 1e-6
"""Water has this viscosity in m²/s, and molten salts and metals are within a factor of three."""
LAYERS_TO_A_GRID_CELL = 3


@dataclass(frozen=True)
class StokesLayers(LayerTerm):
    """The coefficients are the liquids' kinematic viscosities, in units of c·h₋²/L."""

    name, rank = "Stokes layers", 5
    keys = {"layer.viscosity": Key(units.LIQUID_VISCOSITY, usual=(1e-8, 1e-4, "m²/s"))}
    series = {"stokes_loss": ("power", "power given to the Stokes layers")}
    at_rest_only = "Use friction or eddy_viscosity."
    damps = True

    shallowness: float = 0.0
    """The side walls count in proportion to the shallowness, h₋/L."""

    @classmethod
    def scaled(cls, case: Checked) -> Self:
        scales = case.scales
        viscosities = (each * scales.time / scales.depth**2 for each in case.per_layer("viscosity"))
        return cls(tuple(viscosities), scales.depth / scales.length)

    def on_solid(self, layers: Sequence[Layer]) -> Array:
        """Return each layer's impedance Z against a solid wall."""
        return np.array([layer.density for layer in layers]) * np.sqrt(self.coefficients)

    def impedance(self, layers: Sequence[Layer]) -> Array:
        """Return the matrix Z, over the layers, of the floor, the lid and the interfaces."""
        solid = self.on_solid(layers)
        matrix = np.diag([solid[0], *[0.0] * (len(solid) - 2), solid[-1]])
        for k, (below, above) in enumerate(itertools.pairwise(solid)):
            shared = below * above / (below + above) if below * above else 0.0
            matrix[k : k + 2, k : k + 2] += shared * np.array([[1, -1], [-1, 1]])
        return matrix

    @classmethod
    def damping(cls, case: Review, unless_given: float = 0.0) -> float:
        layers = case.beside("density", "viscosity", "depth")
        solid = [density * math.sqrt(viscosity or unless_given) for density, viscosity, _ in layers]
        depths = [depth for *_, depth in layers]
        between = math.prod(solid) / (sum(solid) or 1) * sum(1 / depth for depth in depths) ** 2
        walls = sum(z / depth**2 for z, depth in zip(solid, depths, strict=True))
        return math.sqrt(case.frequency / 2) * (walls + between) / case.inertia

    @classmethod
    def warnings(cls, case: Review) -> Iterator[str]:
        without = [key for key in case.spelled_out(cls.keys) if not case[key]]
        if len(without) < len(case.layers):
            slips = "is not given, so that liquid slips freely on its walls and its interfaces."
            yield from (f"{key} {slips}" for key in without)
            yield from _of_fine_grid(case)
        elif case.is_physical and not case.base_flow_keys:
            laminar = cls.damping(case, WATER)
            if case.friction < NOTICED * laminar:
                yield (
                    f"The friction is {number(case.friction, 2)} 1/s, but liquids as thin as water "
                    f"would have {number(laminar, 2)} 1/s from their viscosity alone. Give "
                    f"{' and '.join(without)}, or a friction."
                )


def _of_fine_grid(case: Review) -> Iterator[str]:
    thickness = math.sqrt(max(case.per_layer("viscosity")) / case.frequency)
    for key, side in zip(("grid.nx", "grid.ny"), case.size, strict=True):
        most = side / (LAYERS_TO_A_GRID_CELL * thickness)
        if (case.beta or side == min(case.size)) and case[key] > most:
            yield (
                f"The grid cells are {number(side / case[key] * 1000, 2)} mm wide, and the Stokes "
                f"layer on a side wall is {number(thickness * 1000, 2)} mm thick. They must be "
                f"much wider, or that wall's friction comes out wrong: keep {key} to "
                f"{max(1, math.floor(most))} or fewer."
            )
