"""This package holds the dimensionless cell as data, for the solver, theory and pictures."""
