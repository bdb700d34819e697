"""Eddy viscosity adds ν[∇(∇·(hu)/h) + e_z×∇(hζ)/h] to ∂t u, with ζ = 0 at the walls.

On a flat layer that is ν∇²u. It dissipates ρν∫[hζ² + (∇·(hu))²/h], which stays finite at a step in
depth, where the velocity jumps. ν is in units of c·L.
"""

from collections.abc import Iterator
from typing import Self

from simulator.cell.given import Checked, Review
from simulator.cell.term import Key, LayerTerm
from simulator.reading import units


class EddyViscosity(LayerTerm):
    name, rank = "eddy viscosity", 3
    keys = {"layer.eddy_viscosity": Key(units.VISCOSITY, usual=(0, 0.5, "m²/s"))}
    series = {"eddy_loss": ("power", "power lost to eddy viscosity")}
    damps = True

    @classmethod
    def scaled(cls, case: Checked) -> Self:
        unit = case.scales.speed * case.scales.length
        return cls(tuple(viscosity / unit for viscosity in case.per_layer("eddy_viscosity")))

    @classmethod
    def damping(cls, case: Review) -> float:
        return case.weighted("eddy_viscosity") * case.wavenumber**2

    @classmethod
    def warnings(cls, case: Review) -> Iterator[str]:
        without = [key for key in case.spelled_out(cls.keys) if not case[key]]
        has_field = any(key.startswith("field.") for key in case.base_flow_keys)
        if without and case.base_flow_keys and (case.beta or (has_field and case.scales.current)):
            remedy = f'Give {" and ".join(without)}, such as "5e-3 m2/s".'
            yield (
                f"{case.base_flow_keys[0]} drives a base flow, which depends on the grid if there "
                "is no eddy viscosity. "
                + (remedy if case.is_physical else "A physical case can have one.")
            )
