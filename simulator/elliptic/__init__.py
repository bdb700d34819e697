"""Solvers for the Neumann problems that the potential and the pressure obey."""
