"""A metal's own motion induces a current, on which the vertical field acts.

J = −∇χ + u × b e_z,    ∇·(hJ) = 0,    F = K·J × b e_z
"""

from collections.abc import Iterator
from typing import Self

from simulator.cell.given import NOTICED, Checked, Given, Review
from simulator.cell.layers import BATH
from simulator.cell.term import Key, LayerTerm
from simulator.cell.terms.stokes_layers import WATER, StokesLayers
from simulator.support.formatting import number

POOR_METAL = 1e6
"""Liquid metals have about this conductivity in S/m, or more."""
INDUCED = 0.13
"""This share of σB²/ρ damps a square cell's wave. The potential cancels the rest."""


class Induction(LayerTerm):
    """The coefficients are K = σB²L/(ρ₊c), for the B that the field's shape b multiplies."""

    name, rank = "induction", 6
    keys = {"physics.induction": Key(bool)}
    series = {"induction_loss": ("power", "power lost to induced currents")}
    at_rest_only = "Leave one out."
    damps = changes_with_field = True

    @classmethod
    def scaled(cls, case: Checked) -> Self:
        conductivities, scales = case.per_layer("conductivity"), case.scales
        conductivities[BATH] = 0.0
        density = case["metal.density"]
        return cls(tuple(each * scales.field**2 * scales.time / density for each in conductivities))

    def with_current(self, factor: float, field: float) -> Self:
        return type(self)(tuple(each * field**2 for each in self.coefficients))

    @classmethod
    def errors(cls, case: Given) -> Iterator[tuple[str, str]]:
        for metal in case.layers[::2] if case.is_physical else ():
            if not case[key := f"{metal}.conductivity"]:
                yield key, "is missing. physics.induction needs it."

    @classmethod
    def warnings(cls, case: Review) -> Iterator[str]:
        if not case.is_physical or case["physics.induction"]:
            return
        (conductivity, depth), _ = case.beside("conductivity", "depth")
        rate = INDUCED * (conductivity or POOR_METAL) * case.scales.field**2 / depth / case.inertia
        if rate > NOTICED * max(case.friction, NOTICED * StokesLayers.damping(case, WATER)):
            about = "about" if conductivity else "at least"
            yield (
                f"Currents that the flow induces would add {about} "
                f"{number(rate, 2)} 1/s to a friction of {number(case.friction, 2)} 1/s. "
                + case.remedy("physics.induction")
            )
