"""Straight leads carry the cell's current, even over its outline, up and down without end.

Their horizontal field is B = −μ₀j e_z×∇Ψ, where ∇²Ψ is 1 inside the outline and 0 outside. Its
force on a flat cell is a pressure, so that cell stays at rest. `horizontal_field.py` has the force.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from simulator.cell.given import Checked, Review
from simulator.cell.outline import Outline
from simulator.cell.term import Key, Term
from simulator.cell.terms.horizontal_field import HorizontalField, permeability
from simulator.support.arrays import Array, ComplexArray
from simulator.support.formatting import percent

STIFFENING = 0.05
"""The leads' field matters once it raises the lowest frequency by this share."""


@dataclass(frozen=True)
class StraightLeads(Term):
    name, rank = "the field of straight leads", 8
    keys = {"physics.own_field": Key(bool, is_optional=True)}
    changes_with_field = True

    permeability: float
    """This is μ₀ in the model's units, which is 2GΛ."""

    @classmethod
    def scaled(cls, case: Checked) -> Self | None:
        is_given = HorizontalField.given_keys(case)
        return cls(permeability(case)) if case.scales.current and not is_given else None

    @classmethod
    def warnings(cls, case: Review) -> Iterator[str]:
        if not case.is_physical or case["physics.own_field"] is not None:
            return
        if HorizontalField.given_keys(case):
            return
        if (rise := cls.rise(case)) > STIFFENING:
            yield (
                "The cell's own horizontal field is left out, and would raise the lowest frequency "
                f"by about {percent(rise)}. Give Bx and By, or set physics.own_field = true for "
                "those of straight leads, or false to do without."
            )

    @staticmethod
    def rise(case: Review) -> float:
        """Estimate the share by which the leads raise the lowest frequency, to a sixth of itself.

        They add Λ∂²Ψ/∂n² to its ω², with n across the wave. That is taken at a rectangle's centre.
        """
        outline, depth = case.outline, case["bath.depth"]
        across = 2 / math.pi * math.atan(max(outline.size) / min(outline.size))
        k2 = (math.pi / max(outline.size)) ** 2 / outline.fill
        depth += (case["anodes.resistance"] or 0) * (case["bath.conductivity"] or 0)
        stiffening = permeability(case) * case["metal.density"] / (2 * depth * case.inertia)
        jumps = -np.diff(case.per_layer("density"))  # Both of a battery's interfaces give way.
        return math.sqrt(1 + stiffening * sum(min(jumps) / jumps) * across / k2) - 1

    def with_current(self, factor: float, field: float) -> Self:
        return type(self)(factor**2 * self.permeability)

    def at(self, outline: Outline, x: ArrayLike, y: ArrayLike) -> Array:
        """Return Bx and By, stacked, at positions x and y, measured from a corner."""
        slope = _slope(outline, np.add(x, np.multiply(1j, y)))
        return self.permeability * np.array([slope.imag, -slope.real])


def _slope(outline: Outline, z: ComplexArray) -> ComplexArray:
    """Return ∂xΨ + i∂yΨ, whose conjugate is ∮ (z̄ − w̄)/(w − z) dw/(4πi) around the wall."""
    radius, (length, width) = outline.radius, outline.size
    inset = radius * np.array([-1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])
    centres = np.array([length, length + 1j * width, 1j * width, 0]) + inset
    total = np.zeros(np.shape(z), complex)
    for side, centre in enumerate(centres):
        way = 1j**side
        start, end = centres[side - 1] - 1j * way * radius, centre - 1j * way * radius
        mirrored = start.conjugate() + (z - start) / way**2
        total += (z.conj() - mirrored) * _swept(start, end, z) - (end - start) / way**2
        if radius:
            # The arc's centre is a removable singularity.
            at = np.where(np.abs(z - centre) < 1e-8 * radius, centre + 1e-8 * radius, z)
            swept = _swept(end, centre + way * radius, at)
            total += (at - centre).conj() * swept - radius**2 * (swept - 0.5j * np.pi) / (
                at - centre
            )
    return (total / (4j * np.pi)).conj()


def _swept(start: complex, end: complex, z: ComplexArray) -> ComplexArray:
    """Return ∫ dw/(w − z) along a part of the wall, for a z that is not far outside it."""
    ratio = (end - z + 1e-150) / (start - z + 1e-150)
    return np.log(-1j * ratio) + 0.5j * np.pi
