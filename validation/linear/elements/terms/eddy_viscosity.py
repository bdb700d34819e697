"""Eddy viscosity adds ρν[hζ curl(w/h) + (∇·q)(∇·w)/h], for a discharge q and its test w."""

from simulator.cell.terms.eddy_viscosity import EddyViscosity
from validation.linear.elements.equations import Motion, Products
from validation.linear.elements.problem import ElementTerm


class EddyStress(ElementTerm[EddyViscosity]):
    def in_layer(self, layer: int, motion: Motion) -> Products:
        if viscosity := motion.density * self.term.coefficients[layer]:
            test, slope = motion.test, motion.depth.slope
            shear = viscosity * motion.vorticity
            yield test.divergence, viscosity * motion.discharge.divergence * motion.thinness
            if motion.shear:
                yield test.vector[0], viscosity * motion.shear[1] * motion.thinness
                yield test.vector[1], -viscosity * motion.shear[0] * motion.thinness
                return
            yield test.curl, shear
            yield test.vector[0], shear * (slope[1] * motion.thinness)
            yield test.vector[1], shear * (-slope[0] * motion.thinness)
