"""The dimensionless problem as data. The solver, the theory and the pictures all read it."""
