"""Calibration finds the friction that puts a cell exactly on its threshold."""

import math
from collections.abc import Callable, Sequence
from functools import cache

from scipy.optimize import brentq

from simulator.cell.model import Model
from simulator.support.errors import InputError, SolverError
from simulator.support.formatting import as_given
from validation.linear.limits import MAX_GAMMA, MIN_GAMMA
from validation.linear.results import WarmStart
from validation.linear.theory import critical_factor, find_threshold, is_stable, leading_growth

USUAL_GAMMA = 0.3
FINE, ROUGH = 1e-7, 1e-3
"""The friction is found to one of these relative precisions."""
MISS = 0.01
"""A root at which β_c is further than this from β is a jump of the threshold."""


class NoFriction(InputError):
    """No friction puts the cell on its threshold, and the message says why."""


class Calibrator:
    """A calibrator fits the friction of one cell, as it was when its wave was seen to start."""

    def __init__(self, model: Model) -> None:
        self._model, self._gamma = model, model.gamma or USUAL_GAMMA
        self._warm = WarmStart()
        self.unconverged = False
        """This is true once any threshold behind a result has failed to converge."""

    def friction(self, shares: Sequence[float], is_rough: bool = False) -> list[float]:
        """Return each layer's friction at the threshold, in proportion to `shares`."""
        # A battery's third layer has no part in γ, so its friction is measured as it is.
        unit = self._model.with_friction(shares).gamma or max(shares)
        precision = ROUGH if is_rough or self._model.has_base_flow else FINE

        def rates(log_gamma: float) -> list[float]:
            return [math.exp(log_gamma) * share / unit for share in shares]

        @cache
        def excess(log_gamma: float) -> float:
            return self._excess(self._model.with_friction(rates(log_gamma)))

        root = brentq(excess, *_bracket(excess, math.log(self._gamma)), xtol=precision)
        if abs(excess(root)) > MISS:
            raise NoFriction("as the friction rises, the threshold jumps past it to another wave.")
        if not is_rough:
            self._gamma = math.exp(root)
        return rates(root)

    def margin(self, model: Model) -> tuple[float, float, bool]:
        """Return a cell's critical factor, that factor's error, and whether it is stable."""
        if not model.beta:
            return math.inf, 0.0, True
        found = find_threshold(model)
        self.unconverged |= not found.converged
        return critical_factor(model, found), found.error / abs(model.beta), is_stable(model, found)

    def factor(self, model: Model) -> float:
        return critical_factor(model, find_threshold(model)) if model.beta else math.inf

    def _excess(self, model: Model) -> float:
        """Return a measure of the cell's instability that is 0 at the threshold."""
        if model.has_base_flow:  # Its threshold takes a steady state for each trial current.
            growth = leading_growth(model, self._warm)
            return 0.0 if abs(growth) < ROUGH * model.gamma / 2 else growth
        return abs(model.beta) / find_threshold(model).beta_c - 1


def _bracket(excess: Callable[[float], float], start: float) -> tuple[float, float]:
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
    raise NoFriction(
        "the cell is stable there even without friction. Is the field stronger than the case says?"
    )
