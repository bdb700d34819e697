"""All the errors in a case are gathered into one message."""

from collections.abc import Iterator

from simulator.support.errors import InputError

MOST_SHOWN = 40

Found = Iterator[tuple[str, str]]
"""A check yields keys, each with what is wrong with it."""


class Errors:
    def __init__(self, source: str) -> None:
        self.source = source
        self.synonyms: dict[str, str] = {}
        """These tables were typed by another name, such as "electrolyte" for "bath"."""
        self._found: dict[str, str] = {}

    def add(self, key: str, message: str) -> None:
        """Record an error. A key's first one stands, since later ones follow from it."""
        if self.has_room:
            self._found.setdefault(key, message)

    @property
    def has_room(self) -> bool:
        """Tell whether the errors are still so few that looking for more is worth the time."""
        return len(self._found) <= MOST_SHOWN

    def none_at(self, *keys: str) -> bool:
        """Tell whether there is no error at, under or above these keys."""
        return self.has_room and not any(
            _is_within(key, bad) or _is_within(bad, key) for key in keys for bad in self._found
        )

    def raise_any(self) -> None:
        lines = [f"{key}{self._as_typed(key)}: {message}" for key, message in self._found.items()]
        if len(lines) == 1:
            raise InputError(f"{self.source}: {lines[0]}")
        if lines:
            count = len(lines) if self.has_room else f"more than {MOST_SHOWN}"
            heading = f"{self.source} has {count} problems:"
            raise InputError("\n  ".join([heading, *lines[:MOST_SHOWN]]))

    def _as_typed(self, key: str) -> str:
        table, dot, rest = key.partition(".")
        return f" ({self.synonyms[table]}{dot}{rest})" if table in self.synonyms else ""


def _is_within(key: str, table: str) -> bool:
    return key == table or key.startswith((f"{table}.", f"{table}["))
