"""The walk follows a key to the nearest change of stability.

β/β_c is sampled outwards from the case's own value, on both sides. It is neither monotonic nor
continuous, so the samples include the resonances, and each turn towards 1 is followed to its tip.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from scipy.optimize import brentq, minimize_scalar

from simulator.case import Case
from simulator.case.keys import dotted, known_key
from simulator.support.errors import InputError, MetalpadWarning, SolverError
from simulator.support.formatting import number
from validation.linear.boundary.lines import BaseFlowLine, Line
from validation.linear.boundary.samples import nearby, samples
from validation.linear.cases import RUN_TABLES, varying_note, without_run

_NO_RANGE = {"rows", "columns", "row", "column", "from", "until", "over", "map_height"}


@dataclass(frozen=True)
class Boundary:
    """A boundary gives the value of a key at which stability changes, in the case's units."""

    key: str
    value: float | None
    critical_value: float | None
    stable_side: str | None
    """The cell is stable "above" or "below" the critical value."""
    searched: tuple[float, float] | None
    """This range was searched. It is None if the key does not enter the linear theory."""
    critical_error: float | None = None
    warnings: tuple[str, ...] = ()


def find_boundary(
    case: Case, key: str, progress: Callable[[float, float], None] | None = None
) -> Boundary:
    case.unit_of(key)
    path, value = known_key(key), case.value(key)
    key, name = dotted(path), str(path[-1])
    if path[0] in RUN_TABLES:
        return Boundary(key, value, None, None, None)
    # Theory needs no grid, but a default one could grow past its limit as the key varies.
    bare = without_run(case).with_values({"grid": {"nx": case.grid.nx, "ny": case.grid.ny}})
    if name in _NO_RANGE or value is None:
        if path[0] not in ("anodes", "field"):
            bare.with_values({key: 1.0})  # Refuses the other kind's keys.
        if value is not None and (case.model.has_base_flow or path[0] == "field"):
            raise InputError(f"{key} cannot vary smoothly. Use `sweep --method linear` for it.")
        return Boundary(key, value, None, None, None)
    if (model := nearby(bare, key, value)) is None:
        return Boundary(key, value, None, None, None)
    line = BaseFlowLine(bare, key) if model.has_base_flow else Line(bare, key)
    down, up = sides = [_Side(line, value, each) for each in samples(bare, name, value, model)]
    total = len(down.ahead) + len(up.ahead)
    while walking := [s for s in sides if s.ahead and s.covered <= min(down.distance, up.distance)]:
        min(walking, key=lambda side: side.covered).advance()
        if progress:
            progress(max(0, total - len(down.ahead) - len(up.ahead)), total)
    if line.unconverged:
        message = f"A threshold near the boundary in {key} has not converged: it is approximate."
        warnings.warn(message, MetalpadWarning, stacklevel=2)
    # A field term that is 0 has mirror images for boundaries, of which the positive is given.
    side = down if down.distance < up.distance * (1 - 1e-4) else up
    stable_side = "below" if line.stable(value) == (side is up) else "above"
    searched = down.behind[-1], up.behind[-1]
    ends = tuple(each.end for each in sides if each.end and each.covered < side.distance)
    ends += tuple(filter(None, [varying_note(case, key)]))
    if side.critical is None:
        return Boundary(key, value, None, None, searched, warnings=ends)
    critical, error = line.settled(side.critical)
    return Boundary(key, value, critical, stable_side, searched, error, ends)


class _Side:
    """A side walks from the case's value in one direction, to the first change of stability."""

    def __init__(self, line: Line, start: float, values: list[float]) -> None:
        self.line, self.behind, self.ahead = line, [start], values
        self.critical: float | None = None
        self.end: str | None = None
        """This says why the walk ended early, if theory had no answer there."""
        self._retreats = line.retreats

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
        except (InputError, SolverError) as error:
            if isinstance(error, SolverError):
                self.end = f"The search ended short of {self.line.key} = {number(here)}. {error}"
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
        """Find where β/β_c comes nearest to 1, if it turned back over the last three samples."""
        last = self.behind[-3:]
        sign = math.copysign(1, self.line.excess(last[-1]))
        gaps = [sign * self.line.excess(value) for value in last]
        if len(last) < 3 or not 0 < gaps[1] < min(gaps[0], gaps[2], max(gaps) - gaps[1]):
            return None
        return minimize_scalar(
            lambda value: sign * self.line.excess(value),
            bounds=(min(last), max(last)),
            options={"xatol": 1e-3 * abs(last[2] - last[0])},
        ).x

    def _between(self, near: float, far: float) -> float | None:
        line, precision = self.line, self.line.precision * max(abs(near), abs(far))
        # β = β_c is a boundary, even if the window of growth is too narrow to hold a sample.
        if line.stable(near) == (line.excess(near) < 0) == (line.excess(far) > 0):
            root = brentq(line.excess, near, far, xtol=precision)
            # Where β_c jumps instead, a window opens below β, which changes nothing.
            if abs(line.excess(root)) < 1000 * line.precision:
                return root
        if line.stable(near) == line.stable(far):
            return None
        return brentq(lambda value: line.stable(value) - 0.5, near, far, xtol=precision)
