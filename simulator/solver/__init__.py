"""The equations by finite volumes, a module for each term. All is dimensionless."""
