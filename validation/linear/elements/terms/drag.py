"""Quadratic drag adds ρC|u|u/h to each layer's momentum."""

from simulator.cell.terms.drag import Drag
from validation.linear.elements.equations import Motion, Products
from validation.linear.elements.problem import ElementTerm


class QuadraticDrag(ElementTerm[Drag]):
    def in_layer(self, layer: int, motion: Motion) -> Products:
        if drag := self.term.coefficients[layer]:
            rate = drag * motion.speed * motion.thinness
            yield from motion.held_back([rate * u for u in motion.velocity])
