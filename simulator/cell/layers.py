"""The liquids, from the bottom: metal, bath, and in a battery a top metal."""

from dataclasses import dataclass

METAL, BATH, TOP_METAL = 0, 1, 2
NAMES = ("metal", "bath", "top_metal")
"""Of the layers, as case files and run files have them."""
SUFFIXES = ("", "_top")
"""Of the interfaces, and of the metal beside each: `eta` and `eta_top`, `potential_top`."""


@dataclass(frozen=True)
class Layer:
    """Depths are over the bath's, and densities over the lower metal's."""

    depth: float
    density: float
    friction: float = 0.0
    drag: float = 0.0
    """With the last, the friction: a deceleration of friction·u + drag·|u|u/h."""
    eddy_viscosity: float = 0.0
    """Over c·L."""
    viscosity: float = 0.0
    """The liquid's own, which makes Stokes layers. Kinematic, over c·h₋²/L."""
    induction: float = 0.0
    """σB²L/(ρ₊c), for the B that the field's shape b multiplies; 0 if induction is left out."""

    @property
    def inertia(self) -> float:
        return self.density / self.depth

    @property
    def mobility(self) -> float:
        return self.depth / self.density
