"""The liquids are, from the bottom, the metal, the bath, and in a battery a top metal."""

from dataclasses import dataclass

METAL, BATH, TOP_METAL = 0, 1, 2
NAMES = ("metal", "bath", "top_metal")
"""Case files and run files call the layers by these names."""
SUFFIXES = ("", "_top")
"""These suffixes name each interface and the metal beside it: `eta_top`, `potential_top`."""


@dataclass(frozen=True)
class Layer:
    """A layer's depth is in ACDs, and its density is over the lower metal's."""

    depth: float
    density: float

    @property
    def inertia(self) -> float:
        return self.density / self.depth

    @property
    def mobility(self) -> float:
        return self.depth / self.density
