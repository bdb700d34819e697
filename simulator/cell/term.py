"""A term is declared by a subclass of `Term`, whose instances hold its dimensionless numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

from simulator.cell.given import Checked, Given, Review
from simulator.reading import units


@dataclass(frozen=True)
class Key:
    """A key is a number that is 0 unless given, a switch if it is `bool`, or a file if `str`."""

    kind: units.Quantity | type = units.NUMBER
    is_signed: bool = False
    usual: tuple[float, float, str] | None = None
    """A value outside this range, in this unit, gets a warning that its unit may be wrong."""
    follows: str | None = None
    """Unless it is given, a dimensionless key has the value of this other one."""
    is_always_stored: bool = False
    is_optional: bool = False
    """An optional switch is None unless it is given."""


@dataclass(frozen=True)
class Term:
    """A model holds an instance of each term that its case turns on, and of no other."""

    name: ClassVar[str]
    keys: ClassVar[dict[str, Key]] = {}
    """A key that starts with `layer.` is in the table of each layer."""
    series: ClassVar[dict[str, tuple[str, str]]] = {}
    """Each series that the term adds to a run file has a scale and a description."""
    rank: ClassVar[int] = 100
    """Keys, warnings and series are listed by their terms' rank."""
    drives_flow: ClassVar[bool] = False
    at_rest_only: ClassVar[str] = ""
    """A term that is wrong in a cell with a base flow is refused there, with this remedy."""
    damps: ClassVar[bool] = False
    """A term that damps small waves, beside friction, says so here."""
    changes_with_field: ClassVar[bool] = False
    """A term that depends on the field, and not only through β, says so here."""

    @classmethod
    def scaled(cls, case: Checked) -> Self | None:
        """Make the term of a case that gives any of its keys, or None if it comes to nothing."""
        raise NotImplementedError

    @classmethod
    def errors(cls, case: Given) -> Iterator[tuple[str, str]]:
        """Yield each key that is wrong together with the term's own, and what is wrong with it."""
        yield from ()

    @classmethod
    def warnings(cls, case: Review) -> Iterator[str]:
        """Yield what a user should know of the term, whether or not the case turns it on."""
        yield from ()

    @classmethod
    def damping(cls, case: Review) -> float:
        """Estimate the friction, in 1/s, that would damp the case's wave as the term does."""
        return 0.0

    def with_current(self, factor: float, field: float) -> Self:
        """Return the term at these multiples of the current and of the vertical field."""
        return self

    @classmethod
    def given_keys(cls, case: Given) -> list[str]:
        return [key for key in case.spelled_out(cls.keys) if case[key]]


@dataclass(frozen=True)
class LayerTerm(Term):
    """A term of this kind has a coefficient for each layer, from the bottom."""

    coefficients: tuple[float, ...]

    def __bool__(self) -> bool:
        return any(self.coefficients)
