"""The box's two discretisations: Chebyshev collocation, and Galerkin on the cosines."""
