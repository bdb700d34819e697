"""The field of straight leads acts as a given one does."""

from simulator.solver.terms.horizontal_field import HorizontalForce


class LeadsForce(HorizontalForce):
    pass
