"""The Ritz search finds the smallest current at which a cell at rest has a growing mode."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from simulator.cell.model import Model
from simulator.cell.terms.friction import Friction
from simulator.cell.terms.induction import Induction
from simulator.support.arrays import Array, ComplexArray
from simulator.support.blas import one_thread
from simulator.support.errors import SolverError
from validation.linear import limits
from validation.linear.limits import searchable_gamma
from validation.linear.results import Mode, Threshold
from validation.linear.ritz import resolution
from validation.linear.ritz.drive import STRONG, Drive
from validation.linear.ritz.modes import too_short
from validation.linear.ritz.newton import Root, solve
from validation.linear.ritz.probe import Probe, onsets
from validation.linear.ritz.shapes import mode_of, summed
from validation.linear.ritz.system import System, systems, with_all_eddies
from validation.linear.ritz.windows import Window, pair_limits, shortest_limit, windows

TOLERANCE = 1e-6
ROUGH = 0.05
"""A window's onset is this close to the system's. Only Stokes layers need as much."""


def find_threshold(model: Model, tolerance: float | None = None) -> Threshold:
    """Find the onset as the model's current rises, in its own direction."""
    model, own_gamma = _damped(model), model.gamma
    with one_thread():
        root, k2_max, is_complete = _locate(model)
        change = math.inf
        for refinement, found in resolution.refined(model, k2_max):
            if refinement:
                # A narrow range of growth can close, or open, in a finer basis.
                finer = _continued(root, found) or _first(model, found, k2_max)
                root, change = finer, abs(finer.drive / root.drive - 1)
            error = resolution.ERROR_PER_CHANGE * change + 1e-9
            if resolution.is_enough(error, tolerance, TOLERANCE, found):
                break
        mode = mode_of(root, 0.0)
    drive = root.system.drive
    return Threshold(
        beta_c=drive.share * root.drive,
        frequency=mode.frequency,
        pair=sorted(mode.dominant[:2]),
        error=error * drive.share * root.drive,
        converged=is_complete and error < max(limits.ACCEPTABLE, 2 * (tolerance or 0)),
        gamma=own_gamma if own_gamma >= limits.MIN_GAMMA else model.gamma,
        kind=mode.kind,
        factor=None if drive.share else drive.factor(root.drive),
        warning=None if is_complete else too_short(k2_max),
        onset=RitzOnset(root),
    )


class RitzOnset:
    def __init__(self, root: Root) -> None:
        self.root = root

    def mode(self) -> Mode:
        with one_thread():
            return replace(mode_of(self.root, 0.0), growth_rate=0.0)

    def follow(self, model: Model) -> float:
        basis = self.root.system.family.basis
        if model.outline != basis.outline:
            basis = type(basis)(model.outline, basis.degrees)
        with one_thread():
            root = _continued(self.root, systems(_damped(model), basis))
        if root is None:
            raise SolverError("The critical mode is lost after a small change to the cell.")
        return root.system.drive.factor(root.drive)

    def field_gradient(self, x: Array, y: Array) -> Array:
        """Find the gradient from yᵀ δT x, in which b stands only in ∫ b e_z·(u × u′)."""
        root = self.root
        if any(term.needs_eddies for term in root.system.terms):
            # In a uniform field eddies induce no current, but with δb they would.
            root = _nearest([with_all_eddies(root.system)], root.s, root.drive) or root
        system, family, drive = root.system, root.system.family, root.system.drive

        def crossed(*amounts: ComplexArray) -> ComplexArray:
            (u, v), (u2, v2) = (
                [family.basis.on_grid(summed(each, part), x, y) for part in family.velocity]
                for each in amounts
            )
            return u * v2 - v * u2

        pushed, current = system.pushed * root.adjoint, system.current * root.x
        change = (
            -drive.share * root.drive * crossed(system.gathered(pushed), system.gathered(current))
        )
        for term in system.terms:
            for pair in term.by_field(system, root.adjoint, system.speeds(root.s, root.x)):
                change += drive.field_squared(root.drive) * crossed(*pair)
        gradient = root.neutral_step(1) * change.real + root.neutral_step(1j) * change.imag
        outside = system.model.outline.distance(np.ravel(x), np.ravel(y)[:, None]) > 1e-9
        return np.where(outside, np.nan, drive.power / 2 * gradient / root.drive)


class DeferredOnset(RitzOnset):
    """Another solver's onset is found again by the Ritz method, when it is first asked about."""

    def __init__(self, model: Model, threshold: Threshold) -> None:
        self._model, self._omega, self._beta = model, threshold.frequency, threshold.beta_c

    @cached_property
    def root(self) -> Root:  # type: ignore[override]
        k2 = max(1.2 * self._omega**2, 4 * self._beta * resolution.peak(self._model))
        with one_thread():
            found = resolution.resolving(_damped(self._model), resolution.k2_limits_from(k2)[0], 1)
            root = _nearest(found, -1j * self._omega, self._beta)
        if root and abs(root.drive / self._beta - 1) <= 0.01:
            return root
        raise SolverError(
            "The critical mode is too short to tell what moves it. Give more friction."
        )


def _damped(model: Model) -> Model:
    """Give an undamped cell the least friction, since its threshold would be fractal."""
    is_damped = searchable_gamma(model) == model.gamma
    viscous = any(term.damps and not term.changes_with_field for term in model.terms)
    # Induction gives eddies a part, and leaves those undamped that run along the field's contours.
    rates = model.per_layer(Friction)
    bare = model.field and any(np.greater(model.per_layer(Induction), 0) & np.equal(rates, 0))
    if not bare and (viscous or is_damped):
        return model
    return model.with_friction([max(rate, limits.MIN_GAMMA) for rate in rates])


def _locate(model: Model) -> tuple[Root, float, bool]:
    """Return the onset, the k² up to which waves were searched, and if shorter ones are safe."""
    root = None
    for k2_max in resolution.K2_LIMITS:
        found = resolution.resolving(model, k2_max)
        is_last = k2_max == resolution.K2_LIMITS[-1]
        if root is None or _is_safe(found, k2_max, root.drive) or is_last:
            root = _first(model, found, k2_max)
            if _is_safe(found, k2_max, root.drive):
                return root, k2_max, True
    assert root is not None
    return root, k2_max, False


def _is_safe(found: list[System], k2_max: float, reached: float) -> bool:
    """Tell whether no wave past `k2_max` can grow up to the drive that was reached."""
    drive, peak = found[0].drive, resolution.peak(found[0].model)
    return 4 * drive.strength(reached, peak) <= k2_max and all(
        drive.share * reached <= shortest_limit(system, k2_max, reached) for system in found
    )


def _first(model: Model, found: list[System], k2_max: float) -> Root:
    """Find the first onset among the resolved waves, below a ceiling on the drive that rises."""
    drive = Drive(model)
    limits.check_field(peak := drive.share * resolution.peak(model) + (1 - drive.share))
    most, floor = limits.MAX_BETA / peak, 0.0
    ceiling = min(1.1 * min(_two_mode_threshold(system, k2_max) for system in found), most)
    if drive.has_leads:  # Pairs of free waves know nothing of them.
        ceiling = min(ceiling, STRONG / peak)
    while floor < most:
        best: Root | None = None
        for window in (each for system in found for each in windows(system, k2_max, ceiling)):
            start = max(floor / (1 + ROUGH), window.energy_limit())
            stop = (1 + ROUGH) * (best.drive if best else ceiling)
            for probe in onsets(window, start, stop, peak):
                if roots := _neutral(window, probe):
                    best = min([*roots, best] if best else roots, key=lambda root: root.drive)
                    break
        if best and best.drive <= ceiling:
            return best
        floor, ceiling = ceiling, min(best.drive * 1.01 if best else 1.5 * ceiling, most)
    raise limits.never_unstable("wave", most)


def _two_mode_threshold(system: System, k2_max: float) -> float:
    waves = np.flatnonzero(system.is_wave & (system.k2 <= k2_max))
    return float(pair_limits(system, waves, waves, 0.0)[0].min()) / (system.drive.share or 1e-9)


def _neutral(window: Window, probe: Probe) -> list[Root]:
    """Return the system's onsets for the modes that grow at the probe, or are about to."""
    roots = []
    rise = probe.rates.diagonal().real * ROUGH * probe.beta
    for index in np.flatnonzero(probe.own & (probe.values.real + np.maximum(rise, 0) > 0)):
        x = window.unknowns(probe.vectors[:, index])
        roots.append(solve(window.system, probe.values[index], probe.beta, x, neutral=True))
    return [root for root in roots if root and 0.5 < root.drive / probe.beta < 2]


def _continued(root: Root, found: list[System]) -> Root | None:
    """Follow an onset into other systems of the same symmetry."""
    parities = set(root.system.family.parities)
    alike = [system for system in found if parities & set(system.family.parities)]
    return _nearest(alike, root.s, root.drive)


def _nearest(found: list[System], s: complex, drive: float) -> Root | None:
    def distance(root: Root) -> float:
        return abs(root.drive / drive - 1) + abs(root.s - s) / (1 + abs(s))

    roots = filter(None, (solve(system, s, drive, neutral=True) for system in found))
    return min((root for root in roots if distance(root) < 0.2), key=distance, default=None)
