"""The leads' field B acts on a wave's current, and the wave's own field on the cell's current.

The bath carries j′ more, which spreads in the lower metal as K, with ∇·K = j′, and converges in a
top metal as −K. With M for μ₀, the forces of `horizontal_field.py` are then, to first order,

    bath:        F = −j′e_z×B − MK
    each metal:  F = −½j′e_z×B − ½MK + ½∇(K × B)_z

Each flow u′ has K = −u′ and j′ = −∇·u′ for a unit of its current. By parts, all the integrals are
then ∫ u·u′ or N = −∫ (u·e_z×B) ∇·u′ or its transpose. On the waves the force is conservative.
"""

from functools import lru_cache

import numpy as np

from simulator.cell.layers import BATH
from simulator.cell.terms.straight_leads import StraightLeads
from simulator.support.arrays import Array
from validation.linear.ritz.integrals import Family
from validation.linear.ritz.system import RitzTerm, System


class OwnField(RitzTerm[StraightLeads]):
    def stiffness(self, system: System) -> Array:
        pinch = system.spread(_pinch(system.family))
        in_bath = pinch - np.equal.outer(system.flow, system.flow)
        in_metals = (in_bath - pinch.T) / 2
        discharges = system.shares * system.depths
        bath, metals = discharges[:, [BATH]], discharges[:, ::2].sum(axis=1, keepdims=True)
        return self.term.permeability * (bath * in_bath + metals * in_metals) * system.current


@lru_cache(maxsize=8)
def _pinch(family: Family) -> Array:
    """Return N for M = 1. The leads' field has both of the outline's mirrors, so keeps parities."""
    basis, total = family.basis, np.zeros((len(family.k2),) * 2)
    length, width = basis.outline.size
    field = StraightLeads(1.0).at(basis.outline, basis.x[:, None] + length / 2, basis.y + width / 2)
    bx, by = field.reshape(2, -1)
    for flows in family.indices.values():
        waves = flows[flows < family.waves]
        u, v = basis.sampled(family.velocity[:, flows])
        convergence = basis.sampled(family.height[waves]).T * np.sqrt(family.k2[waves])
        total[np.ix_(flows, waves)] = (v * bx - u * by) @ convergence
    return total
