"""The smallest β at which a cell at rest has a growing mode. The field is held."""

import math
from dataclasses import dataclass, replace

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array, ComplexArray
from simulator.support.blas import one_thread
from simulator.support.errors import InputError, SolverError
from validation.linear import limits
from validation.linear.results import Mode, Threshold
from validation.linear.ritz import resolution
from validation.linear.ritz.march import onsets
from validation.linear.ritz.modes import too_short
from validation.linear.ritz.newton import Root, solve
from validation.linear.ritz.shapes import mode_of, summed
from validation.linear.ritz.system import System, systems, with_all_eddies
from validation.linear.ritz.windows import Spectrum, Window, pair_limits, shortest_limit, windows

TOLERANCE = 1e-6
ROUGH = 0.05
"""A window's onset is this close to the system's. Only Stokes layers need as much."""
STRIDE = 1.5
"""The longest step in β, times the field's peak, when no pair is about to meet."""


def find_threshold(model: Model, tolerance: float | None = None) -> Threshold:
    """The onset in the model's cell and field shape. Of its own β only the sign matters."""
    model, own_gamma = _damped(model), model.gamma
    with one_thread():
        root, square, is_complete = _locate(model)
        change = math.inf
        for refinement, found in resolution.refined(model, square):
            if refinement:
                # A narrow range of growth can close, or open, in a finer basis.
                finer = _continued(root, found) or _first(model, found, square)
                root, change = finer, abs(finer.beta / root.beta - 1)
            error = resolution.ERROR_PER_CHANGE * change + 1e-9
            if resolution.is_enough(error, tolerance, TOLERANCE, found):
                break
        mode = mode_of(root, 0.0)
    return Threshold(
        beta_c=root.beta,
        frequency=mode.frequency,
        pair=sorted(mode.dominant[:2]),
        error=error * root.beta,
        converged=is_complete and error < max(resolution.ACCEPTABLE, 2 * (tolerance or 0)),
        gamma=own_gamma if own_gamma >= limits.MIN_GAMMA else model.gamma,
        kind=mode.kind,
        warning=None if is_complete else too_short(square),
        onset=RitzOnset(root),
    )


@dataclass(frozen=True)
class RitzOnset:
    root: Root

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
            raise SolverError("The wave that goes first is lost after a small change to the cell.")
        return root.beta / abs(model.beta)

    def field_gradient(self, x: Array, y: Array) -> Array:
        """From yᵀ δT x, in which b stands only in integrals ∫ b e_z·(u × u′)."""
        root = self.root
        if any(layer.induction for layer in root.system.model.layers):
            # In a uniform field eddies induce no current, but with δb they would.
            root = _nearest([with_all_eddies(root.system)], root.s, root.beta) or root
        system, family = root.system, root.system.family

        def crossed(*amounts: ComplexArray) -> ComplexArray:
            (u, v), (u2, v2) = (
                [family.basis.on_grid(summed(each, part), x, y) for part in family.velocity]
                for each in amounts
            )
            return u * v2 - v * u2

        pushed, current = system.pushed * root.adjoint, system.current * root.x
        change = -root.beta * crossed(system.gathered(pushed), system.gathered(current))
        closes = np.arange(len(family.squares)) >= family.waves
        for layer, share in zip(system.model.layers, system.shares.T, strict=True):
            if layer.induction:
                both = root.adjoint, system.speeds(root.s, root.x)
                one, other = (system.gathered(share * each) for each in both)
                for a, b in ((one, other), (other, one)):
                    induced = closes * (family.crossed @ a)
                    change += layer.induction * layer.depth * crossed(induced, b)
        gradient = root.neutral_step(1) * change.real + root.neutral_step(1j) * change.imag
        outside = system.model.outline.distance(np.ravel(x), np.ravel(y)[:, None]) > 1e-9
        return np.where(outside, np.nan, gradient / root.beta)


def onset_near(model: Model, threshold: Threshold) -> RitzOnset:
    """Another solver's onset in a cell at rest, in this one's terms."""
    square = max(1.2 * threshold.frequency**2, 4 * threshold.beta_c * resolution.peak(model))
    with one_thread():
        found = resolution.resolving(_damped(model), resolution.squares_from(square)[0], 1)
        root = _nearest(found, -1j * threshold.frequency, threshold.beta_c)
    if root is None or abs(root.beta / threshold.beta_c - 1) > 0.01:
        raise SolverError(
            "The wave that goes first is too short to tell what moves it. Give more friction."
        )
    return RitzOnset(root)


def _damped(model: Model) -> Model:
    """Without any damping the threshold is fractal, so it is then given the least friction."""
    limits.check_range("γ", model.gamma, 0, limits.MAX_GAMMA)
    viscous = any(layer.viscosity or layer.eddy_viscosity for layer in model.layers)
    # Induction gives eddies a part, and leaves those undamped that run along the field's contours.
    bare = model.field and any(each.induction and not each.friction for each in model.layers)
    if not bare and (viscous or model.gamma >= limits.MIN_GAMMA):
        return model
    layers = (replace(each, friction=max(each.friction, limits.MIN_GAMMA)) for each in model.layers)
    return replace(model, layers=tuple(layers))


def _locate(model: Model) -> tuple[Root, float, bool]:
    """The onset, the k² up to which waves were looked at, and whether shorter ones are safe."""
    if not (peak := resolution.peak(model)):
        raise InputError("The field is zero everywhere, so no β makes the cell unstable.")
    root = None
    for square in resolution.SQUARES:
        found = resolution.resolving(model, square)
        safe = min(square / (4 * peak), *(shortest_limit(system, square) for system in found))
        is_last = square == resolution.SQUARES[-1]
        if root is None or root.beta <= safe or is_last:
            root = _first(model, found, square)
            if root.beta <= safe:
                return root, square, True
    assert root is not None
    return root, square, False


def _first(model: Model, found: list[System], square: float) -> Root:
    """The first onset among the resolved waves, sought below a ceiling on β that rises."""
    peak = resolution.peak(model)
    most, floor = limits.MAX_BETA / peak, 0.0
    ceiling = min(1.1 * min(_two_mode_threshold(system, square) for system in found), most)
    while floor < most:
        best: Root | None = None
        for window in (each for system in found for each in windows(system, square, ceiling)):
            start = max(floor / (1 + ROUGH), window.energy_limit())
            stop = (1 + ROUGH) * (best.beta if best else ceiling)
            for spectrum in onsets(window, start, stop, STRIDE / peak):
                if roots := _neutral(window, spectrum):
                    best = min([*roots, best] if best else roots, key=lambda root: root.beta)
                    break
        if best and best.beta <= ceiling:
            return best
        floor, ceiling = ceiling, min(best.beta * 1.01 if best else 1.5 * ceiling, most)
    raise InputError(
        f"No wave grows up to β = {most:g}, the linear solvers' limit. Lower the friction."
    )


def _two_mode_threshold(system: System, square: float) -> float:
    waves = np.flatnonzero(system.is_wave & (system.squares <= square))
    return float(pair_limits(system, waves, waves)[0].min())


def _neutral(window: Window, spectrum: Spectrum) -> list[Root]:
    """The system's onsets for the modes that grow in the spectrum, or are about to."""
    roots = []
    rise = spectrum.rates.diagonal().real * ROUGH * spectrum.beta
    for place in np.flatnonzero(spectrum.own & (spectrum.values.real + np.maximum(rise, 0) > 0)):
        x = window.unknowns(spectrum.vectors[:, place])
        roots.append(solve(window.system, spectrum.values[place], spectrum.beta, x, neutral=True))
    return [root for root in roots if root and 0.5 < root.beta / spectrum.beta < 2]


def _continued(root: Root, found: list[System]) -> Root | None:
    """The same onset in other systems."""
    parities = set(root.system.family.parities)
    alike = [system for system in found if parities & set(system.family.parities)]
    return _nearest(alike, root.s, root.beta)


def _nearest(found: list[System], s: complex, beta: float) -> Root | None:
    def distance(root: Root) -> float:
        return abs(root.beta / beta - 1) + abs(root.s - s) / (1 + abs(s))

    roots = filter(None, (solve(system, s, beta, neutral=True) for system in found))
    return min((root for root in roots if distance(root) < 0.2), key=distance, default=None)
