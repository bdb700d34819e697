"""With no stress at the wall, eddy viscosity dissipates ∫ τ:∇u = ∫ (∇·u)² + (∇×u)² − 2∮ κu²."""

import numpy as np

from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.support.arrays import Array
from validation.linear.ritz.system import RitzTerm, System


class EddyStress(RitzTerm[EddyViscosity]):
    def stirs(self, layer: int) -> bool:
        return bool(self.term.coefficients[layer]) and not self.model.outline.is_rectangle

    def damping(self, system: System) -> Array:
        shear = np.diag(system.family.k2) - 2 * system.family.along_wall[1]
        return system.between(np.diag(system.masses * self.term.coefficients), shear)
