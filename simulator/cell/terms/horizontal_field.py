"""The horizontal field acts on the currents j and J that a flat interface would carry.

    bath:   F = −j e_z×B
    metal:  F = ½(J·∇z₀ − j − j_cathode) e_z×B + ½h∇(J × B)_z

The last part is the pressure from the vertical force. B does not act on a wave's own current,
whose own field would be as large.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from simulator.cell.electrodes import Shape
from simulator.cell.given import Checked, Given
from simulator.cell.outline import Outline
from simulator.cell.term import Key, Term
from simulator.reading import units
from simulator.support.arrays import Array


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

    @classmethod
    def scaled(cls, case: Checked) -> Self | None:
        x, y, scales = case.field("bx"), case.field("by"), case.scales
        rms = math.hypot(x.rms(case.outline), y.rms(case.outline))
        pressure = case["metal.density"] * scales.speed**2
        strength = scales.current * rms / (scales.length * pressure)
        return cls(x.over(rms), y.over(rms), strength) if rms else None

    @classmethod
    def errors(cls, case: Given) -> Iterator[tuple[str, str]]:
        if case["field.map_horizontal"] and not case["field.map"]:
            yield "field.map_horizontal", "needs field.map, whose Bx and By it reads."
        if case["field.map_horizontal"] and (case["field.bx_map"] or case["field.by_map"]):
            yield "field.map_horizontal", "cannot stand beside field.bx_map or field.by_map."

    def with_current(self, factor: float) -> Self:
        return replace(self, strength=factor * self.strength)

    def at(self, outline: Outline, x: ArrayLike, y: ArrayLike) -> Array:
        """Return Bx and By, stacked, at positions x and y, measured from a corner."""
        positions = outline.centred(x, y)
        parts = [np.broadcast_to(part(*positions), positions[0].shape) for part in (self.x, self.y)]
        return self.strength * np.array(parts)
