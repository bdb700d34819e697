"""A request holds what a case wants from a map, and what it says about the file."""

from dataclasses import dataclass

from simulator.reading.quoting import quoted

FIELD_NAMES = ("bx", "by", "bz")


class MapError(ValueError):
    """This error says what is wrong with a map, and which line shows it."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class NoTableError(MapError):
    """The text holds no table of the quantity, as a workbook's cover sheet does not."""


@dataclass(frozen=True)
class MapRequest:
    key: str
    """The key, such as "field.map", names the map, and with a suffix each of its options."""
    quantity: str
    """The quantity is one of bx, by, bz, height and current."""
    size: tuple[float, float]
    """The size is that of the cell's bounding rectangle, in the case's units."""
    physical: bool = True
    radius: float = 0.0
    """The cell's corners are rounded with this radius."""
    unit: str | None = None
    length_unit: str | None = None
    origin: str | None = None
    height: float | None = None
    column: str | None = None
    sheet: str | None = None

    @property
    def is_field(self) -> bool:
        return self.quantity in FIELD_NAMES

    @property
    def metres(self) -> str:
        """Return the unit that follows a length in a message."""
        return " m" if self.physical else ""

    def remedy(self, option: str, *values: str) -> str:
        """Say how to set an option, as in: map_origin = "corner" or "centre" under [field]."""
        table, _, name = self.key.partition(".")
        return f"{name}_{option} = {listed(list(map(quoted, values)), last='or')} under [{table}]"


def listed(items: list[str], most: int = 8, last: str = "and") -> str:
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
