"""Dispersion adds the inertia of vertical motion to each free wave."""

from simulator.cell.terms.dispersion import Dispersion
from simulator.support.arrays import Array
from validation.linear.ritz.system import RitzTerm


class VerticalInertia(RitzTerm[Dispersion]):
    def inertia(self) -> Array:
        return self.term.inertia(self.model.layers)
