"""Calibration finds the friction that puts a cell exactly on its threshold."""

import math
from collections.abc import Callable, Sequence
from functools import cache

from scipy.optimize import brentq

from simulator.cell.model import Model
from simulator.support.errors import InputError, SolverError, collected_warnings
from simulator.support.formatting import as_given, percent
from validation.linear.limits import MAX_GAMMA, MIN_GAMMA
from validation.linear.results import Mode, WarmStart
from validation.linear.theory import find_modes, find_threshold, leading_growth

USUAL_GAMMA = 0.3
FINE, ROUGH = 1e-7, 1e-3
"""The friction is found to one of these relative precisions."""
NEUTRAL, NEARLY_NEUTRAL = 1e-3, 0.03
"""With a base flow, growth below these shares of the damping ends a fit, or a rough one."""
MISS = 0.01
"""A root at which β_c is further than this from β is a jump of the threshold."""
LESS_CURRENT = 0.9
WINDOW = 0.1
"""A wave can be the one that was seen if its period is within this share of that one's."""
MODES, MODES_ERROR = 12, 1e-2
"""That wave is sought among this many modes, which with a base flow have this relative error."""
_STABLE = "the cell is stable there even without friction. Is the field stronger than it says?"


class NoFriction(InputError):
    """No friction puts the cell on its threshold, and the message says why."""


class Calibrator:
    """A calibrator fits the friction of one cell, as it was when its wave was seen to start."""

    def __init__(self, model: Model, period: float | None = None) -> None:
        self._model, self._period = model, period
        self._gamma, self._warm = model.gamma or USUAL_GAMMA, WarmStart()
        self._modes: dict[tuple[float, ...], list[Mode]] = {}

    @property
    def growing_periods(self) -> list[float]:
        """List the periods of the waves that grew in any trial, the first to grow first."""
        trials = (self._modes[rates] for rates in sorted(self._modes, reverse=True))
        modes = (mode for each in trials for mode in each if mode.growth_rate > 0)
        return [2 * math.pi / each.frequency for each in modes if _is_wave(each)]

    def friction(self, shares: Sequence[float], is_rough: bool = False) -> list[float]:
        """Return each layer's friction at the threshold, in proportion to `shares`."""
        # A battery's third layer has no part in γ, so its friction is measured as it is.
        unit = self._model.with_friction(shares).gamma or max(shares)
        precision = ROUGH if is_rough or self._model.has_base_flow else FINE

        def rates(log_gamma: float) -> list[float]:
            return [math.exp(log_gamma) * share / unit for share in shares]

        @cache
        def excess(log_gamma: float) -> float:
            found = self._excess(rates(log_gamma))
            least = (NEARLY_NEUTRAL if is_rough else NEUTRAL) * math.exp(log_gamma) / 2
            return 0.0 if self._model.has_base_flow and abs(found) < least else found

        what = f"no wave within {percent(WINDOW)} of that period grows there,"
        calm = f"{what} even without friction." if self._period else _STABLE
        root = brentq(excess, *_bracket(excess, math.log(self._gamma), calm), xtol=precision)
        if abs(excess(root)) > MISS:
            raise NoFriction("as the friction rises, the threshold jumps past it to another wave.")
        if not is_rough:
            self._gamma = math.exp(root)
        return rates(root)

    def fitted_modes(self, rates: Sequence[float]) -> tuple[Mode, list[Mode]]:
        """Return the mode that this friction makes neutral, and any others that grow."""
        modes = self._modes_with(rates)
        if (fitted := self._seen(modes)) is None:
            raise NoFriction("the wave of that period is lost among the others.")
        ahead = modes[: modes.index(fitted)]
        return fitted, [
            each for each in ahead if each.growth_rate > each.error + abs(fitted.growth_rate)
        ]

    def is_past_a_window(self, rates: Sequence[float]) -> bool:
        """Tell whether a little less current is unstable, as drag in a base flow can make it."""
        model = self._model.with_friction(rates).with_current(LESS_CURRENT)
        return model.has_base_flow and leading_growth(model, self._warm) > 0

    def _excess(self, rates: Sequence[float]) -> float:
        """Return a measure of the instability, of the cell or its wave, that is 0 at the onset."""
        model = self._model.with_friction(rates)
        if self._period:
            modes = self._modes_with(rates)
            # A wave that is not listed grows more slowly than the last that is.
            growth = (self._seen(modes) or modes[-1]).growth_rate
            if growth > 0 and not self._seen(modes):
                raise NoFriction(f"{MODES} other modes grow before any wave of that period does.")
        elif model.has_base_flow:  # Its threshold takes a steady state for each trial current.
            growth = leading_growth(model, self._warm)
        else:
            return abs(model.beta) / find_threshold(model).beta_c - 1
        return growth

    def _modes_with(self, rates: Sequence[float]) -> list[Mode]:
        if (key := tuple(rates)) not in self._modes:
            model = self._model.with_friction(rates)
            tolerance = MODES_ERROR if model.has_base_flow else None
            with collected_warnings():  # Most trials are far from the answer.
                count = MODES if self._period else 1
                self._modes[key] = find_modes(
                    model, count=count, tolerance=tolerance, warm=self._warm
                )
        return self._modes[key]

    def _seen(self, modes: list[Mode]) -> Mode | None:
        """Return the fastest-growing mode that can be the one that was seen."""
        if not self._period:
            return modes[0]
        waves = filter(_is_wave, modes)
        near = (w for w in waves if abs(2 * math.pi / w.frequency / self._period - 1) < WINDOW)
        return next(near, None)


def _is_wave(mode: Mode) -> bool:
    return mode.kind == "wave" and mode.frequency > 0


def _bracket(excess: Callable[[float], float], start: float, calm: str) -> tuple[float, float]:
    """Walk in log γ, with longer and longer steps, until the verdict changes."""
    least, most = math.log(1.001 * MIN_GAMMA), math.log(0.999 * MAX_GAMMA)
    here, step, retreats = min(max(start, least), most), 0.2, 3
    is_unstable = excess(here) > 0
    while here != (most if is_unstable else least):
        ahead = min(here + step, most) if is_unstable else max(here - step, least)
        try:
            if (excess(ahead) > 0) != is_unstable:
                return here, ahead
        except (InputError, SolverError):  # Past the solvers' limits, or any steady state.
            if not retreats:
                raise
            step, retreats = step / 4, retreats - 1
        else:
            here, step = ahead, 2 * step
    if is_unstable:
        raise NoFriction(f"the cell is unstable there even with γ = {as_given(MAX_GAMMA)}.")
    raise NoFriction(calm)
