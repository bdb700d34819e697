"""The field of straight leads acts as a given horizontal field does."""

from typing import Any

from simulator.cell.terms.straight_leads import StraightLeads
from validation.linear.elements.equations import Fields, Products
from validation.linear.elements.problem import ElementTerm, Problem
from validation.linear.elements.terms.horizontal_field import force, unchanging


class LeadsForce(ElementTerm[StraightLeads]):
    def on_current(self, problem: Problem, state: Fields, entering: Any, test: Fields) -> Products:
        shape, own = unchanging(problem, StraightLeads(1.0))
        mu = self.term.permeability
        return force(problem, mu * (shape - own), mu, state, entering, test)
