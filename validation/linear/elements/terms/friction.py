"""Linear friction adds ργu to each layer's momentum."""

from simulator.cell.terms.friction import Friction
from validation.linear.elements.equations import Motion, Products
from validation.linear.elements.problem import ElementTerm


class LinearFriction(ElementTerm[Friction]):
    def in_layer(self, layer: int, motion: Motion) -> Products:
        return motion.held_back([self.term.coefficients[layer] * u for u in motion.velocity])
