"""The nearest value of a case's key at which the cell turns from stable to unstable, or back.

β/β_c is sampled outwards from the case's own value, on both sides. It is neither monotonic nor
continuous, so the samples include the resonances, and each turn towards 1 is followed to its tip.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from simulator.case import Case
from simulator.case.keys import dotted, known_key
from simulator.cell.model import Model
from simulator.support.errors import InputError, MetalpadWarning
from validation.linear.bases.field import separate
from validation.linear.cases import unit_drive
from validation.linear.search.resonances import dips
from validation.linear.search.threshold import (
    ROUGH,
    TOLERANCE,
    Threshold,
    find_threshold,
    is_stable,
)

REACH = 10.0
"""A size is varied by this factor either way, and any other value by this many times its scale."""
PRECISION = 1e-7

_SHAPES = {"length": 2, "width": -2, "aspect_ratio": 2, "aspect_ratio_squared": 1}
"""The keys that change α², and the power of each that it goes with."""
_SIZES = {*_SHAPES, "depth", "density", "depth_ratio", "density_ratio"}
_RATES = {"friction", "gamma", "gamma_metal", "gamma_bath"}
_DRIVES = {"current", "beta"}
_FIELD_TERMS = {"bz", "bz_x", "bz_y", "bz_xy"}
_RUN_TABLES = ("current", "anodes", "grid", "time", "initial", "output")


@dataclass(frozen=True)
class Boundary:
    """Values are in the case's units."""

    key: str
    value: float | None
    critical_value: float | None
    stable_side: str | None
    """Whether the cell is stable "above" or "below" the critical value."""
    searched: tuple[float, float] | None
    """None if the key does not enter the linear theory."""


def find_boundary(
    case: Case, key: str, progress: Callable[[float, float], None] | None = None
) -> Boundary:
    case.unit_of(key)
    path, value = known_key(key), case.value(key)
    key, name = dotted(path), str(path[-1])
    if name not in _SIZES | _RATES | _DRIVES | _FIELD_TERMS:
        return Boundary(key, value, None, None, None)
    # A probe outside the smaller cell, or a wave too tall for the thinner bath, is no obstacle.
    bare = case.with_values(dict.fromkeys(_RUN_TABLES))
    bare.with_values({key: 1.0 if value is None else value})  # Refuses the other kind's keys.
    line = _Line(bare, key)
    down, up = sides = [_Side(line, value, places) for places in _places(bare, name, value)]
    total = len(down.ahead) + len(up.ahead)
    while walking := [side for side in sides if side.ahead and side.covered <= _nearest(sides)]:
        min(walking, key=lambda side: side.covered).advance()
        if progress:
            progress(max(0, total - len(down.ahead) - len(up.ahead)), total)
    if line.unsure:
        message = f"A threshold near the boundary in {key} has not converged: it is approximate."
        warnings.warn(message, MetalpadWarning, stacklevel=2)
    # A field term that is 0 has mirror images for boundaries, of which the positive is given.
    side = down if down.distance < up.distance * (1 - 1e-4) else up
    stable_side = "below" if line.stable(value) == (side is up) else "above"
    searched = down.behind[-1], up.behind[-1]
    return Boundary(
        key, value, side.critical, None if side.critical is None else stable_side, searched
    )


def _nearest(sides: "list[_Side]") -> float:
    return min(side.distance for side in sides)


def _places(case: Case, name: str, value: float) -> tuple[list[float], list[float]]:
    """Where to sample, going down and going up. The steps lengthen with distance."""
    if name in _SIZES:
        steps = np.geomspace(0.01, math.log(REACH), 120 if name in _SHAPES else 30)
        places = value * np.exp([*-steps, *steps])
        if name in _SHAPES:
            places = np.append(places, value * _resonant_factors(case) ** (1 / _SHAPES[name]))
    else:
        steps = REACH * max(abs(value), _scale(case, name)) * np.geomspace(1e-3, 1, 40)
        places = np.array([*(value - steps), *(value + steps)])
        places = np.append(places, 0.0) if places.min() < 0 else places
        places = places if name in _FIELD_TERMS | {"beta"} else places[places >= 0]
    places = np.unique(places)
    return places[places < value][::-1].tolist(), places[places > value].tolist()


def _scale(case: Case, name: str) -> float:
    """A value that matters, for a key whose own may be 0: one that brings γ to 1, or β to β_c."""
    model, scales = case.model, case.scales
    if name in _RATES:
        return 1 / scales.time
    beta_c = find_threshold(model).beta_c if separate(model.field).peak else 1.0
    if name == "beta":
        return beta_c
    if case.is_physical:
        other = scales.field if name == "current" else scales.current
        return beta_c * unit_drive(case) / abs(other) if other else 1.0
    return max(1.0, beta_c / abs(model.beta or 1)) * (separate(model.field).peak or 1.0)


def _resonant_factors(case: Case) -> np.ndarray:
    """The threshold's dips, as multiples of the case's α²."""
    square, field = case.model.aspect_ratio**2, separate(case.model.field)
    found = [
        dips(square / factor, square * factor, case.model.gamma, 60, field)
        for factor in (1.1, 2, REACH)
    ]
    return np.concatenate(found) / square


class _Line:
    """The case at each value of one key."""

    def __init__(self, case: Case, key: str) -> None:
        self._case, self._key, self.unsure = case, key, False
        self._thresholds: dict[tuple, Threshold] = {}
        self._known: dict[float, tuple[float, bool]] = {}

    def excess(self, value: float) -> float:
        """|β|/β_c − 1."""
        return self._at(value)[0]

    def stable(self, value: float) -> bool:
        return self._at(value)[1]

    def _at(self, value: float) -> tuple[float, bool]:
        if value not in self._known:
            model = self._case.with_values({self._key: float(value)}).model
            if not model.beta * separate(model.field).peak:
                return -1.0, True
            threshold = self._threshold(model, ROUGH)
            if abs(abs(model.beta) / threshold.beta_c - 1) < ROUGH:
                threshold = self._threshold(model, TOLERANCE)
                self.unsure |= not threshold.converged
            self._known[value] = abs(model.beta) / threshold.beta_c - 1, is_stable(model, threshold)
        return self._known[value]

    def _threshold(self, model: Model, tolerance: float) -> Threshold:
        cell = model.aspect_ratio, model.gamma, model.field, tolerance
        if cell not in self._thresholds:
            self._thresholds[cell] = find_threshold(model, tolerance)
        return self._thresholds[cell]


class _Side:
    """A walk from the case's value in one direction, up to the first change of stability."""

    def __init__(self, line: _Line, start: float, places: list[float]) -> None:
        self.line, self.behind, self.ahead = line, [start], places
        self.critical: float | None = None
        self._retreats = 12

    @property
    def covered(self) -> float:
        return abs(self.behind[-1] - self.behind[0])

    @property
    def distance(self) -> float:
        return math.inf if self.critical is None else abs(self.critical - self.behind[0])

    def advance(self) -> None:
        last, here = self.behind[-1], self.ahead.pop(0)
        try:
            self.line.excess(here)
        except InputError:
            # No such cell exists, and β may soar on the way there, as when the densities meet.
            self._retreats -= 1
            self.ahead = [(last + here) / 2, here] if self._retreats else []
            return
        self.behind.append(here)
        self.critical = self._between(last, here)
        if self.critical is None and (tip := self._tip()) is not None:
            self.critical = self._between(self.behind[-3], tip)
        if self.critical is not None:
            self.ahead = []

    def _tip(self) -> float | None:
        """Where β/β_c comes nearest to 1, if it has turned back over the last three samples."""
        last = self.behind[-3:]
        sign = math.copysign(1, self.line.excess(last[-1]))
        gaps = [sign * self.line.excess(place) for place in last]
        if len(last) < 3 or not 0 < gaps[1] < min(gaps[0], gaps[2], max(gaps) - gaps[1]):
            return None
        return minimize_scalar(
            lambda place: sign * self.line.excess(place),
            bounds=(min(last), max(last)),
            options={"xatol": 1e-3 * abs(last[2] - last[0])},
        ).x

    def _between(self, near: float, far: float) -> float | None:
        line, precision = self.line, PRECISION * max(abs(near), abs(far))
        # β = β_c is a boundary, even if the window of growth is too narrow to hold a sample.
        if line.stable(near) == (line.excess(near) < 0) == (line.excess(far) > 0):
            root = brentq(line.excess, near, far, xtol=precision)
            # Where β_c jumps instead, a window opens below β, which changes nothing.
            if abs(line.excess(root)) < 1e-4:
                return root
        if line.stable(near) == line.stable(far):
            return None
        return brentq(lambda place: line.stable(place) - 0.5, near, far, xtol=precision)
