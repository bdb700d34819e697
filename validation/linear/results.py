"""Every linear solver answers with these dimensionless results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array, ComplexArray

Fields = Callable[[Array, Array], dict[str, ComplexArray]]
"""Such a function gives a mode's fields over (y, x) from a corner, named as in a run file."""


def angular_frequency(eigenvalue: Any, gamma: float) -> Any:
    """Solve ω² + iγω = λ for the root with Re ω ≥ 0, or an overdamped wave's slower root."""
    return np.sqrt(eigenvalue - gamma**2 / 4 + 0j) - 0.5j * gamma


@dataclass(frozen=True)
class Mode:
    """A mode is the wave η = Re(η̂ e^(−iωt)), with ω = frequency + i·growth_rate."""

    frequency: float
    growth_rate: float
    dominant: list[tuple[int, int]]
    """These gravity modes (m, n) hold most of the mode's energy, largest first."""
    error: float
    """This estimates the absolute error of ω."""
    fields: Fields = field(repr=False, compare=False)
    """The fields include `eta` and `potential`, and the peak of |η̂| is close to 1."""
    kind: str = "wave"
    """A mode is a "wave", or a "flow": a disturbance that hardly moves the interface."""
    orders: tuple[int, int] | None = None
    """A disc's mode has an azimuthal order, and a radial order counted from 1."""
    top_ratio: complex | None = None
    """In a battery, this is the upper interface's rms over the lower's, with its relative phase."""

    @property
    def omega(self) -> complex:
        return complex(self.frequency, self.growth_rate)

    def shape(self, x: Array, y: Array) -> tuple[ComplexArray, ComplexArray]:
        """Return η̂ and φ̂ over (y, x)."""
        fields = self.fields(x, y)
        return fields["eta"], fields["potential"]


@dataclass
class WarmStart:
    """A warm start is what one call leaves for the next, on a similar cell, to start from."""

    guesses: dict[int, Any] = field(default_factory=dict)
    """The element solver keeps, for each level of mesh, its last steady state."""
    onset: float | None = None
    """The search starts a little below this last critical factor, if the cell is stable there."""


class Onset(Protocol):
    """An onset holds the critical mode in its solver's own terms, and answers on demand."""

    def mode(self) -> Mode:
        """Return the critical mode at the threshold, where it neither grows nor decays."""

    def field_gradient(self, x: Array, y: Array) -> Array:
        """Return g(y, x): a small δb changes the critical current by the fraction ∫ g δb dS."""

    def follow(self, model: Model) -> float:
        """Return the multiple of a slightly different cell's current at which this mode sets in.

        The discretisation is held, so that differences between two answers are smooth.
        """


@dataclass(frozen=True)
class Threshold:
    beta_c: float
    """This is |β| at the critical current, in the cell's own direction. It is 0 with no Bz."""
    frequency: float
    pair: list[tuple[int, int]]
    """These two gravity modes (m, n) make up most of the critical mode."""
    error: float
    """This estimates the absolute error of β_c."""
    converged: bool
    gamma: float
    """The search used this friction, which is the model's unless that is below MIN_GAMMA."""
    kind: str = "wave"
    """The critical mode is a "wave" or a "flow". At a "contact" a layer thins out first."""
    factor: float | None = None
    """This is the critical multiple of the current, which a cell with no β needs in its place."""
    warning: str | None = None
    """This says why the threshold has not converged, if `error` does not."""
    onset: Onset | None = field(default=None, repr=False, compare=False)
