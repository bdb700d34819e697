"""The scales turn dimensionless values into a case's own units."""

from dataclasses import dataclass

_SI_UNITS = {
    "length": "m",
    "time": "s",
    "speed": "m s-1",
    "depth": "m",
    "potential": "V",
    "voltage": "V",
    "current": "A",
    "field": "T",
    "volume": "m3",
    "energy": "J",
    "power": "W",
}


@dataclass(frozen=True)
class Scales:
    """Multiply a dimensionless value by its scale. A scale that the case does not fix is 1."""

    length: float = 1.0
    """The length scale L is the square root of the area inside the outline."""
    time: float = 1.0
    speed: float = 1.0
    """The speed scale is that of long waves on the interface with the smaller density jump."""
    depth: float = 1.0
    """The depth scale, which also scales η, is the mean anode–cathode distance (ACD)."""
    potential: float = 1.0
    """The potential scale is I/(σ₊h₊), which is 0 in a cell without current."""
    voltage: float = 1.0
    """The voltage scale is that across the bath of a flat cell without channels, I·h₋/(σ₋·L²)."""
    current: float = 1.0
    field: float = 1.0
    """The field scale is a uniform field with its sign, or the rms of any other."""
    volume: float = 1.0
    """The volume scale is the ACD times the cell's area."""
    energy: float = 1.0
    """The energy scale is g·Δρ·h₋²·L², with the smaller Δρ in a battery."""
    power: float = 1.0
    in_si: frozenset[str] = frozenset()
    """The case fixes the scales of these names."""

    def unit(self, name: str) -> str:
        """Return the unit of a value that was multiplied by the scale of this name."""
        si_unit = _SI_UNITS[name]
        return si_unit if name in self.in_si else "1"
