"""What every linear solver answers with. All is dimensionless."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from simulator.cell.model import Model
from simulator.support.arrays import Array, ComplexArray

Fields = Callable[[Array, Array], dict[str, ComplexArray]]
"""Takes x and y from a corner, and gives a mode's fields over (y, x), named as in a run file."""


@dataclass(frozen=True)
class Mode:
    """The wave η = Re(η̂ e^(−iωt)), with ω = frequency + i·growth_rate."""

    frequency: float
    growth_rate: float
    dominant: list[tuple[int, int]]
    """The gravity modes (m, n) that hold most of its energy, largest first."""
    error: float
    """An estimate of ω's absolute error."""
    fields: Fields = field(repr=False, compare=False)
    """At least `eta` and `potential`. The peak of |η̂| is close to 1."""
    kind: str = "wave"
    """Or "flow": a disturbance of the steady flow, which hardly moves the interface."""
    orders: tuple[int, int] | None = None
    """In a disc: the azimuthal order, and the radial order counted from 1."""
    top_ratio: complex | None = None
    """In a battery: the upper interface's rms over the lower's, with its phase against it."""

    def shape(self, x: Array, y: Array) -> tuple[ComplexArray, ComplexArray]:
        """η̂ and φ̂."""
        fields = self.fields(x, y)
        return fields["eta"], fields["potential"]


class Onset(Protocol):
    """The disturbance that goes first, in its solver's own terms. Answers are found on demand."""

    def mode(self) -> Mode:
        """At the threshold, where it neither grows nor decays."""

    def field_gradient(self, x: Array, y: Array) -> Array:
        """g over (y, x): a small δb changes the critical current by the fraction ∫ g δb dS."""

    def follow(self, model: Model) -> float:
        """The multiple of a slightly different cell's current at which the same mode sets in.

        The discretisation is held, so that differences between two answers are smooth.
        """


@dataclass(frozen=True)
class Threshold:
    beta_c: float
    """Positive, and for a current in the direction of the cell's own."""
    frequency: float
    pair: list[tuple[int, int]]
    """The two gravity modes (m, n) that make up most of the wave."""
    error: float
    """An estimate of β_c's absolute error."""
    converged: bool
    gamma: float
    """The friction used, which is the model's unless that is below MIN_GAMMA."""
    kind: str = "wave"
    """Of the mode that goes first."""
    factor: float | None = None
    """The critical multiple of the current, where β_c/|β| cannot tell it: with Bx or By alone."""
    warning: str | None = None
    """Why it has not converged, if `error` does not say."""
    onset: Onset | None = field(default=None, repr=False, compare=False)
