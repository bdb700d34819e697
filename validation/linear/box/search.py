"""The box's search finds the smallest β at which any wave grows.

Pre-selection names the bands of modes that could grow below a ceiling on β. Each is marched up to
the ceiling in a small subspace, and an onset found there is refined until it converges.
"""

import math

import numpy as np

from simulator.cell.model import Model
from simulator.support.blas import one_thread
from validation.linear.box import coupled_modes
from validation.linear.box.coupled_modes import CoupledModes, Neutral
from validation.linear.box.field import separate
from validation.linear.box.preselection import Band, Preselection, cutoff_k2
from validation.linear.box.probe import PRECISION, Probe, first_onset
from validation.linear.box.subspace import Subspace
from validation.linear.box.terms import SUPPORT
from validation.linear.limits import (
    ACCEPTABLE,
    MAX_BETA,
    check_field,
    never_unstable,
    searchable_gamma,
)
from validation.linear.results import Threshold, angular_frequency

TOLERANCE = 1e-6
MAX_REFINEMENTS = 12
UNCHECKED = 1e-3
"""A basis that there was no room to compare with a wider one is given this relative error."""
ROUGH = 0.01
"""A band's first estimate of β_c is within this fraction of its last."""


def find_threshold(model: Model, tolerance: float | None = None) -> Threshold:
    """Find the onset in the model's cell and field shape. Its own β does not matter."""
    with one_thread():
        return _Search(model, tolerance or TOLERANCE).run()


def is_stable(model: Model, threshold: Threshold) -> bool:
    """Tell whether no wave grows at the model's own β. Past β_c a pair can detune again."""
    beta = abs(model.beta)
    if beta < (1 + 10 * ACCEPTABLE) * threshold.beta_c:
        return beta < threshold.beta_c
    with one_thread():
        return not _Search(model, TOLERANCE).grows(beta)


class _Search:
    def __init__(self, model: Model, tolerance: float) -> None:
        SUPPORT.check(model.terms)
        self.aspect_ratio, self.tolerance = model.aspect_ratio, tolerance
        self.gamma, self.field = searchable_gamma(model), separate(model.field)
        check_field(self.field.peak)

    def run(self) -> Threshold:
        most = MAX_BETA / self.field.peak
        floor, ceiling = 0.0, min(1.05 * self._two_mode_threshold(most), most)
        while floor < most:
            best = None
            for band in self._preselect(ceiling).bands(self.gamma):
                # A little past the best so far, since a band's first answer is a rough one.
                is_coupled = coupled_modes.is_strongly_coupled(self.field, band)
                search = self._coupled_onset if is_coupled else self._onset
                found = search(band, floor, 1.002 * best.beta_c if best else ceiling)
                if found and (best is None or found.beta_c < best.beta_c):
                    best = found
            if best and best.beta_c <= ceiling:
                return best
            floor, ceiling = ceiling, min(1.5 * ceiling, most)
        raise never_unstable("wave", most)

    def grows(self, beta: float) -> bool:
        """Tell whether any wave grows at β, trying long waves first since there are far fewer."""
        if beta * self.field.peak > MAX_BETA:
            return True
        low, last = 0.0, cutoff_k2(self.aspect_ratio, self.field, beta, self.gamma)
        while low < last:
            high = min(max(4 * low, 200), last)
            pairs = Preselection(self.aspect_ratio, self.field, beta, high)
            if any(self._band_grows(band, beta) for band in pairs.bands(self.gamma, above=low)):
                return True
            low = high
        return False

    def _band_grows(self, band: Band, beta: float) -> bool:
        if coupled_modes.is_strongly_coupled(self.field, band):
            coupled = coupled_modes.modes_for(self.aspect_ratio, self.field, band, band.high)
            probe = Probe(coupled.pencil, self.gamma, beta)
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

    def _preselect(self, beta: float) -> Preselection:
        k2_max = cutoff_k2(self.aspect_ratio, self.field, beta, self.gamma)
        return Preselection(self.aspect_ratio, self.field, beta, k2_max)

    def _two_mode_threshold(self, most: float) -> float:
        """Find the least two-mode threshold from below, since a higher β has more pairs."""
        beta, least = 30 * self.gamma / self.field.peak, math.inf
        while True:
            least = min(least, self._preselect(beta).thresholds(self.gamma).min(initial=math.inf))
            if least <= beta or beta >= most:
                return least
            beta = min(3 * beta, least, most)

    def _coupled_onset(self, band: Band, start: float, stop: float) -> Threshold | None:
        """Find a strongly coupled band's first onset, and fall back on a subspace if unsure."""
        coupled = coupled_modes.modes_for(
            self.aspect_ratio, self.field, band, band.high - band.margin
        )
        peak = self.field.peak
        least = max(0.98 * start, coupled.start(self.gamma))
        probe = first_onset(coupled.pencil, self.gamma, min(least, stop), (1 + ROUGH) * stop, peak)
        if probe is None:
            return None
        pairs = probe.leader(), *probe.rivals(ROUGH / 2)
        estimates = (coupled.rough(probe.beta, self.gamma, *each) for each in pairs)
        found = [self._refined(coupled, each) for each in estimates]
        if not all(found):
            return self._onset(band, start, stop)
        return min(filter(None, found), key=lambda threshold: threshold.beta_c)

    def _refined(self, coupled: CoupledModes, rough: Neutral) -> Threshold | None:
        """Refine an onset, or return None if it was too rough to have told the critical mode."""
        last = rough
        for count, found in enumerate(coupled.refinements(rough, self.gamma)):
            if not -ROUGH / 4 < found.beta / rough.beta - 1 < 3 * ROUGH / 4:
                break
            change, last = abs(found.beta / last.beta - 1), found
            if (count or self.tolerance >= ROUGH) and 2 * change < self.tolerance:
                return self._threshold(found, change)
        return None

    def _onset(self, band: Band, start: float, stop: float) -> Threshold | None:
        """Find the band's first onset in a subspace, refined until two answers in a row agree."""
        space = Subspace(self.aspect_ratio, self.field, band)
        peak = self.field.peak
        probe = first_onset(space.pencil(), self.gamma, 0.98 * start, stop, peak)
        truncation = UNCHECKED
        for _ in range(MAX_REFINEMENTS):
            if probe is None:
                return None
            before, widened = probe.beta, space.widen()
            space.improve(probe.beta, *probe.leader())
            stop = max(stop, 1.01 * before)
            probe = first_onset(space.pencil(), self.gamma, 0.999 * before, stop, peak)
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
        amplitudes = np.abs(found.z) ** 2 * found.basis.k2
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
