"""Stokes layers damp as √s. The eddy that a side wall's stress would drive is the layer itself."""

import numpy as np

from simulator.cell.layers import BATH
from simulator.cell.terms.stokes_layers import StokesLayers
from simulator.cell.terms.straight_leads import StraightLeads
from simulator.support.arrays import Array
from validation.linear.ritz.system import RitzTerm, System


class StokesStress(RitzTerm[StokesLayers]):
    def stirs(self, layer: int) -> bool:
        # Only a horizontal field has a force on the bath, and so drives its eddies.
        is_driven = layer != BATH or self.model.term(StraightLeads)
        return bool(self.term.coefficients[layer] and is_driven)

    def half_damping(self, system: System) -> Array:
        term, layers = self.term, self.model.layers
        sides = np.diag(term.shallowness * system.depths * term.on_solid(layers))
        walls = system.is_wave[:, None] * system.between(sides, system.family.along_wall)
        return system.between(term.impedance(layers)) + walls
