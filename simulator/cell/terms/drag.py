"""Quadratic drag decelerates a layer by C|u|u/h. It does not act on small waves at rest."""

from typing import Self

from simulator.cell.given import Checked
from simulator.cell.term import Key, LayerTerm


class Drag(LayerTerm):
    name, rank = "quadratic drag", 2
    keys = {
        key: Key(is_always_stored=True)
        for key in ("layer.drag", "dimensionless.drag_metal", "dimensionless.drag_bath")
    }
    series = {"drag_loss": ("power", "power lost to quadratic drag")}

    @classmethod
    def scaled(cls, case: Checked) -> Self:
        slenderness = case.scales.length / case.scales.depth
        return cls(tuple(drag * slenderness for drag in case.per_layer("drag", "drag")))
