"""Linear friction damps each flow in each layer by itself."""

import numpy as np

from simulator.cell.terms.friction import Friction
from simulator.support.arrays import Array
from validation.linear.ritz.system import RitzTerm, System


class LinearFriction(RitzTerm[Friction]):
    def damping(self, system: System) -> Array:
        return system.between(np.diag(system.masses * self.term.coefficients))
