"""Friction only shifts the box's eigenvalues, and drag does not act on small waves at rest."""

from simulator.cell.terms import Support
from simulator.cell.terms.drag import Drag
from simulator.cell.terms.friction import Friction

SUPPORT = Support("The linear theory of the plain box", without_file=(Friction, Drag))
