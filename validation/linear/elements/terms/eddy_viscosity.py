"""Eddy viscosity adds ρν[hζ curl(w/h) + (∇·q)(∇·w)/h], for a discharge q and its test w.

Where hζ is an unknown, the first part is left as −w·e_z×∇(hζ)/h.
"""

from simulator.cell.terms.eddy_viscosity import EddyViscosity
from validation.linear.elements.equations import Motion, Products
from validation.linear.elements.problem import ElementTerm


class EddyStress(ElementTerm[EddyViscosity]):
    def in_layer(self, layer: int, motion: Motion) -> Products:
        if not (viscosity := motion.density * self.term.coefficients[layer]):
            return
        test, rate = motion.test, viscosity * motion.thinness
        yield test.divergence, rate * motion.discharge.divergence
        if shear := motion.discharge.shear:
            yield test.vector[0], rate * shear.slope[1]
            yield test.vector[1], -rate * shear.slope[0]
        else:
            slope = motion.depth.slope
            yield test.curl, viscosity * motion.vorticity
            yield test.vector[0], rate * motion.vorticity * slope[1]
            yield test.vector[1], -rate * motion.vorticity * slope[0]
