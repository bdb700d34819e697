"""The march in β finds where waves start to grow, for the box's solver and the Ritz method alike.

Two-mode theory in the eigenvectors at one β forecasts where pairs of waves will merge. The march
probes each forecast, looking both ahead and back, and so steps over no narrow window of growth.
"""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

import numpy as np

from simulator.support.arrays import Array

STRIDE = 1.5
"""With no forecast, a step is this over the field's peak, or a quarter of β if that is more."""
TRUSTED = 0.75
"""Forecasts from one end of an interval count over this part of it."""


class Probe(Protocol):
    """A probe is a solver's spectrum at one β."""

    beta: float
    unstable: bool
    at_onset: bool
    """This is true if the solver can take an onset from here, with no more bisection."""

    def forecasts(self, reach: float) -> Array:
        """Return the steps in β, up to the signed `reach`, at which some pair may start to grow."""


P = TypeVar("P", bound=Probe)


def march(
    probe_at: Callable[[float], P], start: float, stop: float, peak: float, precision: float
) -> Iterator[tuple[P, P]]:
    """Yield the probes before and at each onset up to `stop`, in a field with this `peak`.

    If `start` is already unstable, the march starts from 0. `precision` is relative.
    """
    left, ahead = probe_at(start), []
    if left.unstable:
        left, ahead = probe_at(0.0), [left]
    elif left.at_onset:
        yield left, left
    while ahead or left.beta < stop:
        if not ahead:
            farthest = min(stop, next_step(left.beta, peak))
            soon = _forecasts(left, farthest - left.beta, precision).min(initial=farthest)
            ahead.append(probe_at(max(soon, left.beta + precision * stop)))
        elif not left.unstable and (beta := _between(left, ahead[-1], precision)) is not None:
            ahead.append(probe_at(beta))
        else:
            right = ahead.pop()
            if not left.unstable and (right.unstable or right.at_onset):
                yield left, right
            left = right


def next_step(beta: float, peak: float) -> float:
    """Return the β that the march probes next if no pair is about to merge."""
    return beta + max(STRIDE / peak, beta / 4)


def _between(left: Probe, right: Probe, precision: float) -> float | None:
    """Return the β to probe between two probes, or None if the interval needs no more."""
    width = right.beta - left.beta
    if width < 10 * precision * right.beta:
        return None
    reach = TRUSTED * width
    betas = np.append(_forecasts(left, reach, precision), _forecasts(right, -reach, precision))
    if betas.size:
        return float(betas.min())
    return left.beta + width / 2 if right.unstable and not right.at_onset else None


def _forecasts(probe: Probe, reach: float, precision: float) -> Array:
    steps = probe.forecasts(reach)
    return probe.beta + steps[np.abs(steps) > precision * probe.beta]
