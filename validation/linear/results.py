"""What every linear solver answers with. All is dimensionless."""

from collections.abc import Callable
from dataclasses import dataclass, field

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

    def shape(self, x: Array, y: Array) -> tuple[ComplexArray, ComplexArray]:
        """η̂ and φ̂."""
        fields = self.fields(x, y)
        return fields["eta"], fields["potential"]


@dataclass(frozen=True)
class Threshold:
    beta_c: float
    """Positive: a reversed field mirrors each mode and leaves its growth as it is."""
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
