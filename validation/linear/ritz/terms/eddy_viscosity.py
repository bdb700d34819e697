"""On a flat layer eddy viscosity dissipates ∫ (∇·u)² + (∇×u)², so it damps each flow at νk²."""

import numpy as np

from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.support.arrays import Array
from validation.linear.ritz.system import RitzTerm, System


class EddyStress(RitzTerm[EddyViscosity]):
    def damping(self, system: System) -> Array:
        return system.between(np.diag(system.masses * self.term.coefficients)) * system.k2
