"""The smallest β at which any wave grows.

The screen names the bands of modes that could grow below a ceiling on β. Each is marched up to
the ceiling in a small subspace, and an onset found there is refined until it holds.
"""

import math
from dataclasses import dataclass

import numpy as np

from simulator.cell.model import Model
from simulator.support.blas import one_thread
from simulator.support.errors import InputError
from validation.linear.box.coupled_modes import Crowd, Neutral, crowd_for, is_crowd
from validation.linear.box.expansion import angular_frequency
from validation.linear.box.field import Field, separate
from validation.linear.box.march import PRECISION, Probe, first_onset
from validation.linear.box.preselection import Band, Screen, horizon
from validation.linear.box.subspace import Subspace
from validation.linear.limits import MAX_BETA, MAX_GAMMA, MIN_GAMMA, check_aspect_ratio, check_range
from validation.linear.results import Threshold

TOLERANCE = 1e-6
ACCEPTABLE = 1e-4
"""A relative error above this is reported as not converged."""
MAX_REFINEMENTS = 12
UNCHECKED = 1e-3
"""The relative error granted to a basis that there was no room to compare with a wider one."""
ROUGH = 0.01
"""A band's first answer is this close to its last."""
STRIDE = 1.5
"""The longest step in β, times the field's peak, when no pair is about to meet."""


def find_threshold(model: Model, tolerance: float = TOLERANCE) -> Threshold:
    """The onset in the model's cell and field shape. Its own β does not matter."""
    with one_thread():
        return _search(model, tolerance).run()


def is_stable(model: Model, threshold: Threshold) -> bool:
    """Whether no wave grows at the model's own β. Past β_c a pair can detune and calm down."""
    beta = abs(model.beta)
    if beta < (1 + 10 * ACCEPTABLE) * threshold.beta_c:
        return beta < threshold.beta_c
    with one_thread():
        return not _search(model, TOLERANCE).grows(beta)


def _search(model: Model, tolerance: float) -> "_Search":
    check_aspect_ratio(model.aspect_ratio)
    check_range("γ", model.gamma, 0, MAX_GAMMA)
    field = separate(model.field)
    if field.peak == 0:
        raise InputError("The field is zero everywhere, so no β makes the cell unstable.")
    return _Search(model.aspect_ratio, field, max(model.gamma, MIN_GAMMA), tolerance)


@dataclass(frozen=True)
class _Search:
    aspect_ratio: float
    field: Field
    gamma: float
    tolerance: float

    def run(self) -> Threshold:
        most = MAX_BETA / self.field.peak
        floor, ceiling = 0.0, min(1.05 * self._two_mode_threshold(most), most)
        while floor < most:
            best = None
            for band in self._screen(ceiling).bands(self.gamma):
                # A little past the best so far, since a band's first answer is a rough one.
                search = self._onset_in_crowd if is_crowd(self.field, band) else self._onset
                found = search(band, floor, 1.002 * best.beta_c if best else ceiling)
                if found and (best is None or found.beta_c < best.beta_c):
                    best = found
            if best and best.beta_c <= ceiling:
                return best
            floor, ceiling = ceiling, min(1.5 * ceiling, most)
        raise InputError(
            f"No wave grows up to β = {most:g}, the linear solvers' limit. Lower the friction."
        )

    def grows(self, beta: float) -> bool:
        """Long waves come first, since a high β has far more pairs than need be looked at."""
        if beta * self.field.peak > MAX_BETA:
            return True
        low, last = 0.0, horizon(self.aspect_ratio, self.field, beta, self.gamma)
        while low < last:
            high = min(max(4 * low, 200), last)
            bands = Screen(self.aspect_ratio, self.field, beta, high).bands(self.gamma, above=low)
            if any(self._band_grows(band, beta) for band in bands):
                return True
            low = high
        return False

    def _band_grows(self, band: Band, beta: float) -> bool:
        if is_crowd(self.field, band):
            crowd = crowd_for(self.aspect_ratio, self.field, band, band.high)
            probe = Probe(crowd.pencil, self.gamma, beta)
            if not np.any(np.abs(probe.edges / beta - 1) < 3 * ROUGH):
                return probe.unstable
        space = Subspace(self.aspect_ratio, self.field, band)
        for _ in range(3):
            probe = Probe(space.pencil(), self.gamma, beta)
            if not np.any(np.abs(probe.edges / beta - 1) < ROUGH):
                break
            space.widen()
            space.improve(beta, *probe.leader())
        return probe.unstable

    def _screen(self, beta: float) -> Screen:
        square = horizon(self.aspect_ratio, self.field, beta, self.gamma)
        return Screen(self.aspect_ratio, self.field, beta, square)

    def _two_mode_threshold(self, most: float) -> float:
        """Found from below, since a higher β has more pairs to look through."""
        beta, least = 30 * self.gamma / self.field.peak, math.inf
        while True:
            least = min(least, self._screen(beta).thresholds(self.gamma).min(initial=math.inf))
            if least <= beta or beta >= most:
                return least
            beta = min(3 * beta, least, most)

    def _onset_in_crowd(self, band: Band, start: float, stop: float) -> Threshold | None:
        """As `_onset`, to which it leaves what it cannot settle."""
        crowd = crowd_for(self.aspect_ratio, self.field, band, band.high - band.margin)
        stride = STRIDE / self.field.peak
        least = max(0.98 * start, crowd.start(self.gamma, stride))
        probe = first_onset(crowd.pencil, self.gamma, min(least, stop), (1 + ROUGH) * stop, stride)
        if probe is None:
            return None
        pairs = probe.leader(), *probe.rivals(ROUGH / 2)
        found = [self._refined(crowd, crowd.rough(probe.beta, self.gamma, *each)) for each in pairs]
        if not all(found):
            return self._onset(band, start, stop)
        return min(filter(None, found), key=lambda threshold: threshold.beta_c)

    def _refined(self, crowd: Crowd, rough: Neutral) -> Threshold | None:
        """None if the crowd's forecast was too poor to have told which wave goes first."""
        last = rough
        for count, found in enumerate(crowd.refinements(rough, self.gamma)):
            if not -ROUGH / 4 < found.beta / rough.beta - 1 < 3 * ROUGH / 4:
                break
            change, last = abs(found.beta / last.beta - 1), found
            if (count or self.tolerance >= ROUGH) and 2 * change < self.tolerance:
                return self._threshold(found, change)
        return None

    def _onset(self, band: Band, start: float, stop: float) -> Threshold | None:
        """The band's first onset, refined until two answers in a row agree."""
        space = Subspace(self.aspect_ratio, self.field, band)
        stride = STRIDE / self.field.peak
        probe = first_onset(space.pencil(), self.gamma, 0.98 * start, stop, stride)
        truncation = UNCHECKED
        for _ in range(MAX_REFINEMENTS):
            if probe is None:
                return None
            before, widened = probe.beta, space.widen()
            space.improve(probe.beta, *probe.leader())
            stop = max(stop, 1.01 * before)
            probe = first_onset(space.pencil(), self.gamma, 0.999 * before, stop, stride)
            change = abs(probe.beta / before - 1) if probe else math.inf
            if widened:
                truncation = change
            if change < self.tolerance:
                break
        if probe is None:
            return None
        eigenvalue, vector = probe.leader()
        omega = angular_frequency(eigenvalue, self.gamma).real
        found = Neutral(probe.beta, omega, space.coefficients(vector), space.basis)
        return self._threshold(found, max(change, truncation))

    def _threshold(self, found: Neutral, change: float) -> Threshold:
        amplitudes = np.abs(found.z) ** 2 * found.basis.squares
        m, n = np.unravel_index(np.argpartition(amplitudes, -2, axis=None)[-2:], amplitudes.shape)
        error = 2 * change + self.field.uncertainty + 10 * PRECISION
        return Threshold(
            beta_c=float(found.beta),
            frequency=float(found.omega),
            pair=sorted(zip(m.tolist(), n.tolist(), strict=True)),
            error=float(error * found.beta),
            converged=bool(error < max(ACCEPTABLE, 2 * self.tolerance)),
            gamma=self.gamma,
        )
