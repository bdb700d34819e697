"""The finite-volume solver. It sees dimensionless arrays only."""
