"""Dispersion is the inertia of vertical motion: each jump in pressure gains M ∂tt η."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from simulator.cell.given import Checked, Review
from simulator.cell.layers import Layer
from simulator.cell.term import Key, Term
from simulator.support.arrays import Array
from simulator.support.formatting import as_given, number, percent

SHALLOW = 0.2
"""A shallow cell's layers together measure at most this share of its shorter side."""
SLOWING = 0.01
"""Dispersion matters once it lowers the frequency by this share."""


@dataclass(frozen=True)
class Dispersion(Term):
    name, rank = "dispersion", 4
    keys = {"physics.dispersion": Key(bool)}
    series = {"kinetic_vertical": ("energy", "kinetic energy of vertical motion")}
    at_rest_only = "Leave one out."

    shallowness: float
    """The shallowness is h₋/L."""

    @classmethod
    def scaled(cls, case: Checked) -> Self:
        return cls(case.scales.depth / case.scales.length)

    def inertia(self, layers: Sequence[Layer]) -> Array:
        """Return the matrix M, over the interfaces."""
        masses = np.array([layer.density * layer.depth for layer in layers])
        shared = np.diag(masses[1:-1], 1) / 6
        return self.shallowness**2 * (np.diag(masses[:-1] + masses[1:]) / 3 + shared + shared.T)

    @classmethod
    def warnings(cls, case: Review) -> Iterator[str]:
        if not case.is_physical:
            return
        depths = {key: case[key] for key in case.spelled_out(["layer.depth"])}
        deepest, total = max(depths, key=depths.__getitem__), sum(depths.values())
        metres = case.if_bare(deepest, "A bare number is in metres.")
        remedy, end = case.remedy("physics.dispersion"), case["time.end"]
        if case["physics.dispersion"]:
            if case.wavenumber * depths[deepest] > 1:
                yield (
                    f"The cell is not shallow, even for physics.dispersion: {deepest} is "
                    f"{as_given(depths[deepest])} m, and should be under "
                    f"{number(1 / case.wavenumber, 3)} m.{metres}"
                )
        elif total > SHALLOW * min(case.size):
            yield (
                f"The cell is not shallow: {' and '.join(depths)} add up to {as_given(total)} m, "
                f"and the model needs under {percent(SHALLOW)} of the shorter side, "
                f"{as_given(min(case.size))} m.{metres} If they are right, vertical motion "
                f"matters. {remedy}"
            )
        elif (slowing := _slowing(case)) > SLOWING:
            yield f"Vertical motion would slow the wave by about {percent(slowing)}. {remedy}"
        elif end and (rate := _steepening(case)) > max(2 * case.friction, 1 / end):
            yield (
                f"The initial wave steepens in about {number(1 / rate, 2)} s. It then becomes a "
                f"bore, where a real one makes a train of solitary waves. {remedy}"
            )


def _slowing(case: Review) -> float:
    mass = sum(density * depth for density, depth in case.beside("density", "depth"))
    return 1 - (1 + case.wavenumber**2 * mass / (3 * case.inertia)) ** -0.5


def _steepening(case: Review) -> float:
    """Return the inverse of the time in which the initial wave steepens into a front."""
    metal, bath = (density / depth**2 for density, depth in case.beside("density", "depth"))
    return 1.5 * case.wave_height * abs(metal - bath) / case.inertia * case.frequency
