"""The scales that turn dimensionless values into a case's own units."""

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
    """L, the root of the area inside the outline."""
    time: float = 1.0
    speed: float = 1.0
    """Of long waves on the interface; in a battery, on that with the smaller jump in density."""
    depth: float = 1.0
    """The bath's mean depth, which also scales η."""
    potential: float = 1.0
    """I/(σ₊h₊). It is 0 in a cell without current, as are the next two."""
    voltage: float = 1.0
    """Across the bath of a flat cell without channels: I·h₋/(σ₋·L²)."""
    current: float = 1.0
    field: float = 1.0
    """A uniform field, with its sign; of any other, the rms."""
    volume: float = 1.0
    """Of the bath."""
    energy: float = 1.0
    """g·Δρ·h₋²·L², with the smaller Δρ in a battery."""
    power: float = 1.0
    in_si: frozenset[str] = frozenset()
    """The names of the scales that the case fixes."""

    def unit(self, name: str) -> str:
        """The unit of a value that was multiplied by the scale of this name."""
        si_unit = _SI_UNITS[name]
        return si_unit if name in self.in_si else "1"
