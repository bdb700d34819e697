"""Eddy viscosity adds −ρ∇·(νhτ)/h to each layer's momentum, which is integrated by parts."""

from simulator.cell.terms.eddy_viscosity import EddyViscosity
from validation.linear.elements.equations import Motion, Products, dot
from validation.linear.elements.problem import ElementTerm


class EddyStress(ElementTerm[EddyViscosity]):
    def in_layer(self, layer: int, motion: Motion) -> Products:
        if viscosity := self.term.coefficients[layer]:
            du = motion.gradient
            tension, shear = viscosity * (du[0][0] - du[1][1]), viscosity * (du[0][1] + du[1][0])
            stress = [[tension, shear], [shear, -tension]]
            for slopes, row in zip(motion.test.slopes, stress, strict=True):
                yield from zip(slopes, (motion.density * each for each in row), strict=True)
            yield from motion.held_back(
                [-dot(row, motion.depth.slope) * motion.thinness for row in stress]
            )
