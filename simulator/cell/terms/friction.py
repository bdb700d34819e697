"""Linear friction decelerates a layer by γu."""

from typing import Self

from simulator.cell.given import Checked, Review
from simulator.cell.term import Key, LayerTerm
from simulator.reading import units


class Friction(LayerTerm):
    name, rank = "friction", 1
    keys = {
        "layer.friction": Key(units.RATE, is_always_stored=True),
        "dimensionless.gamma": Key(is_always_stored=True),
        "dimensionless.gamma_metal": Key(follows="gamma", is_always_stored=True),
        "dimensionless.gamma_bath": Key(follows="gamma", is_always_stored=True),
    }
    series = {"friction_loss": ("power", "power lost to linear friction")}

    @classmethod
    def scaled(cls, case: Checked) -> Self:
        return cls(tuple(rate * case.scales.time for rate in case.per_layer("friction", "gamma")))

    @classmethod
    def damping(cls, case: Review) -> float:
        return case.weighted("friction")
