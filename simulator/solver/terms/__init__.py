"""The simulator has a term if it has a file here. A cell that lacks one never compiles it."""

from simulator.cell.terms import Support

SUPPORT = Support("The simulator", __name__)
