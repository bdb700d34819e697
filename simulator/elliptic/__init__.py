"""This package solves the Neumann problems that the potential and the pressure obey."""
