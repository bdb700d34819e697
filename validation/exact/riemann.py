"""This module solves Riemann problems under the simulator's jump condition.

The equations of `characteristics` are no conservation law, so a bore depends on the path that
(η, q) takes through it. The scheme diffuses both alike, which makes that path a straight line.
Along it, a bore of speed s obeys

    s[η] = [q],    s[q] = ∫ (2D dq + S dη)
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from simulator.cell.model import Model
from simulator.support.arrays import Array
from validation.exact import characteristics
from validation.exact.characteristics import LEFTWARD, RIGHTWARD, State, wave_speed


@dataclass(frozen=True)
class Wave:
    """A wave is a bore or a fan, given as levels and their speeds from left to right."""

    speeds: Array
    levels: Array
    middle: State
    """The wave leaves this state behind it."""

    @property
    def is_bore(self) -> bool:
        return bool(self.speeds[0] == self.speeds[-1])


@dataclass(frozen=True)
class RiemannSolution:
    waves: tuple[Wave, Wave]

    @property
    def middle(self) -> State:
        return self.waves[0].middle

    def eta(self, speed: Array) -> Array:
        """Return the interface's height at (x − x₀)/t."""
        speeds = np.concatenate([wave.speeds for wave in self.waves])
        return np.interp(speed, speeds, np.concatenate([wave.levels for wave in self.waves]))


def solve_riemann(model: Model, left: State, right: State) -> RiemannSolution:
    """Solve for two waves, each a bore or a fan, as long as the same layer stays the thinner."""

    def waves(level: float) -> tuple[Wave, Wave]:
        return _wave(model, left, level, LEFTWARD), _wave(model, right, level, RIGHTWARD)

    def mismatch(level: float) -> float:
        first, second = waves(level)
        return first.middle.discharge - second.middle.discharge

    linear = (left.eta + right.eta + left.discharge - right.discharge) / 2
    reach = (abs(left.eta - right.eta) + abs(left.discharge - right.discharge)) / 4
    return RiemannSolution(waves(brentq(mismatch, linear - reach, linear + reach, xtol=1e-13)))


def _wave(model: Model, ahead: State, level: float, direction: int) -> Wave:
    """Return the wave that runs into the state `ahead` and leaves the interface at `level`."""
    levels = np.linspace(level, ahead.eta, 201)
    discharges = characteristics.simple_wave_discharge(model, ahead, levels, direction)
    speeds = wave_speed(model, levels, discharges, direction)
    if direction * speeds[0] > direction * speeds[-1]:  # Its back would overtake its front.
        speed = _bore_speed(model, ahead, level, direction)
        speeds, levels = np.full(2, speed), levels[[0, -1]]
        discharges = ahead.discharge + speed * (levels - ahead.eta)
    return Wave(speeds[::direction], levels[::direction], State(level, float(discharges[0])))


def _bore_speed(model: Model, ahead: State, level: float, direction: int) -> float:
    """Solve the jump condition for a bore's speed s, with q = q₀ + s(η − η₀) through it."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    rise = (level - ahead.eta) * (nodes + 1) / 2

    def mismatch(speed: float) -> float:
        drift, stiffness = characteristics.coefficients(
            model, ahead.eta + rise, ahead.discharge + speed * rise
        )
        return float(np.average(2 * drift * speed + stiffness, weights=weights) - speed**2)

    return brentq(mismatch, 0, 4 * direction, xtol=1e-14)
