"""The horizontal field acts on the currents in every layer, and those currents add their own.

A metal of depth h between z₋ and z₊ carries K = hJ. Across it the field changes by b = μ₀K×e_z,
from B₋ at its bottom. With j∓ = J·∇z∓ less the current down through z∓, and the vertical force's
parts P₀ = (K × B₋)_z and P₁ = −μ₀|K|²:

    bath:         F = −j e_z×B
    each metal:   F = e_z×[(j₋ + j₊)B₋/2 + (j₋/6 + j₊/3)b]
    lower metal:  F += (∇[h(P₀/2 + P₁/3)] + (P₀ + P₁/2)∇z₋)/h
    top metal:    F −= ∇[h(P₀/2 + P₁/6)]/h

The given field is that in the middle of the lower metal, while that carries the K⁰ of a flat
interface under anodes as designed. So on the floor B₋ = B − μ₀K⁰×e_z/2, which no wave changes.
Fields and currents are both in proportion to the cell's current, and so the force to its square.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from simulator.cell.electrodes import Shape
from simulator.cell.given import Checked, Given, Review
from simulator.cell.outline import Outline
from simulator.cell.term import Key, Term
from simulator.reading import units
from simulator.support.arrays import Array
from simulator.support.formatting import number

MU_0 = 1.25663706e-6
OFF_AMPERE = 0.25
"""A given field is suspect once its mean curl is off by this share of −μ₀I/S."""


@dataclass(frozen=True)
class HorizontalField(Term):
    """The field is strength × the shapes, in units of Lρ₊c²/I, so that J × B is a force."""

    name, rank = "the horizontal field", 7
    keys = {
        f"field.b{axis}{end}": Key(units.FIELD_TERM if end else units.FIELD, is_signed=True)
        for axis in "xy"
        for end in ("", "_x", "_y", "_xy")
    } | {"field.map_horizontal": Key(bool), "field.bx_map": Key(str), "field.by_map": Key(str)}
    drives_flow = changes_with_field = True

    x: Shape
    y: Shape
    strength: float
    permeability: float
    """This is μ₀ in the same units: μ₀I²/(L²ρ₊c²)."""

    @classmethod
    def scaled(cls, case: Checked) -> Self | None:
        x, y, scales = case.field("bx"), case.field("by"), case.scales
        rms = math.hypot(x.rms(case.outline), y.rms(case.outline))
        pressure = case["metal.density"] * scales.speed**2
        strength = scales.current * rms / (scales.length * pressure)
        return cls(x.over(rms), y.over(rms), strength, permeability(case)) if rms else None

    @classmethod
    def errors(cls, case: Given) -> Iterator[tuple[str, str]]:
        if case["field.map_horizontal"] and not case["field.map"]:
            yield "field.map_horizontal", "needs field.map, whose Bx and By it reads."
        if case["field.map_horizontal"] and (case["field.bx_map"] or case["field.by_map"]):
            yield "field.map_horizontal", "cannot stand beside field.bx_map or field.by_map."

    @classmethod
    def warnings(cls, case: Review) -> Iterator[str]:
        if not (case.is_physical and case.scales.current and (keys := cls.given_keys(case))):
            return
        curl, wanted = mean_curl(case), -MU_0 * case.scales.current / case.scales.length**2
        if abs(curl / wanted - 1) < OFF_AMPERE - 1e-6:
            return
        remedy = "Check the map's units, signs and axes"
        if not case.maps.keys() & {"bx", "by"}:
            mended = case["field.bx_y"] + (curl - wanted) * case.size[1] / 2
            remedy = f'Check the signs, or set field.bx_y = "{number(1e3 * mended, 3)} mT"'
        yield (
            f"{keys[0]}: Bx and By break Ampère's law, so the flow and the margin may be wrong. "
            f"Their mean curl is {number(1e3 * curl + 0.0, 3)} mT/m, and the cell's current needs "
            f"−μ₀I/S = {number(1e3 * wanted, 3)} mT/m. They must include that current's own field. "
            f"{remedy}."
        )

    def with_current(self, factor: float, field: float) -> Self:
        square = factor**2
        return replace(
            self, strength=square * self.strength, permeability=square * self.permeability
        )

    def at(self, outline: Outline, x: ArrayLike, y: ArrayLike) -> Array:
        """Return Bx and By, stacked, at positions x and y, measured from a corner."""
        positions = outline.centred(x, y)
        parts = [np.broadcast_to(part(*positions), positions[0].shape) for part in (self.x, self.y)]
        return self.strength * np.array(parts)


def mean_curl(case: Checked) -> float:
    """Return the mean of ∂xBy − ∂yBx in T/m: the circulation round the wall, over the area."""
    x, y = case.outline.wall(1024)
    dx, dy = ((np.roll(each, -1) - np.roll(each, 1)) / 2 for each in (x, y))
    bx, by = (case.field(name)(*case.outline.centred(x, y)) for name in ("bx", "by"))
    area = float(x @ dy)  # That of the same polygon makes the sum exact for a linear field.
    return round(float(bx @ dx + by @ dy) / area / case.scales.length, 12)


def permeability(case: Checked) -> float:
    """Return μ₀ in the model's units."""
    scales = case.scales
    return MU_0 * (scales.current / scales.length / scales.speed) ** 2 / case["metal.density"]
