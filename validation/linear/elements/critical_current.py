"""This search finds the least multiple of the current at which the steady state is unstable.

Each trial has its own steady state, burn-in and search of the whole spectrum. The current is raised
on the coarsest mesh until a mode grows, and that onset is then followed onto finer ones.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from simulator.cell.model import Model
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.support.blas import one_thread
from simulator.support.errors import SolverError
from simulator.support.formatting import number, percent
from validation.linear.elements.convergence import (
    HOPELESS,
    greatest_froude,
    is_hopeless,
    remedy,
    safety_factor,
    warn_of_unsearched,
)
from validation.linear.elements.hierarchy import MeshHierarchy, State
from validation.linear.elements.modes import as_mode
from validation.linear.elements.newton import NoSteadyState
from validation.linear.elements.onset import Onset
from validation.linear.elements.spectrum import Spectrum, spectrum
from validation.linear.limits import MAX_BETA, check_field, never_unstable, searchable_gamma
from validation.linear.results import Threshold, WarmStart

TOLERANCE = 3e-3
ACCEPTABLE = 1e-2
"""A relative change between meshes above this is reported as not converged."""
LONGEST_STRIDE, SHORTEST_STRIDE = 0.4, 0.08
"""Strides in the current's logarithm shorten between these as the leading mode nears neutral."""
NEARLY_CRITICAL = 0.6
"""Past this G² strides are short, so that Newton's method can follow the jumps as they form."""
NEAR_MISS = 0.1
"""The coarsest mesh may be out in a growth rate by this part of the damping."""
FASTEST_FALL = 8
"""If the change between meshes falls by more than this factor, that is put down to chance."""
FAR_SUPERCRITICAL = 3.0
"""Past this G² the hydraulic jumps are strong, and no mesh is worth refining."""
END_PRECISION = 0.01
"""The steady state's end is bracketed only this closely, since each trial past it is slow."""
MOST_TRIALS = 60


@dataclass(frozen=True)
class Trial:
    log_factor: float
    outcome: tuple[State, Spectrum] | NoSteadyState

    @property
    def growth(self) -> float:
        return math.inf if isinstance(self.outcome, Exception) else self.outcome[1].growth


@dataclass(frozen=True)
class Root:
    """A root is where the growth rate passes 0, on one level of mesh."""

    level: int
    log_factor: float
    slope: float
    """This is the growth rate's derivative by the current's logarithm."""
    nearest: Trial
    """This is the nearest trial that has a steady state."""
    end: NoSteadyState | None = None
    """This says why there is no steady state past the onset, if there is none."""


def find_threshold(
    model: Model, tolerance: float | None = None, *, warm: WarmStart | None = None
) -> Threshold:
    """Find the onset as the current is raised and with it any field that follows it."""
    with one_thread():
        meshes = MeshHierarchy(_searchable(model), warm)
        root, error, warning = _find_root(meshes, tolerance)
        assert isinstance(root.nearest.outcome, tuple)
        state, found = root.nearest.outcome
        mode = as_mode(state, found.rates[0], found.vectors[0], abs(root.slope) * error)
    warn_of_unsearched(state, found)
    factor = math.exp(root.log_factor)
    beta_c = abs(meshes.model.with_current(factor).beta)
    converged, is_contact = warning is None, root.end and root.end.is_contact
    if root.end and is_contact:
        warning = f"Past the critical current there is no steady state: {root.end.reason}"
    elif root.end and mode.frequency:  # Where a steady state truly ends, a still mode goes neutral.
        warning = f"No mode was seen to grow, but with more current {root.end.reason}"
    elif warning and not _past_critical_flow(root):
        warning += remedy(state)
    onset = Onset(meshes, root.level, factor, replace(mode, growth_rate=0.0), state, found)
    return Threshold(
        beta_c=beta_c,
        frequency=0.0 if root.end else mode.frequency,
        pair=sorted(mode.dominant[:2]),
        error=error * (1 + model.follows_current) * beta_c,
        converged=converged if is_contact else warning is None,
        gamma=meshes.model.gamma,
        kind="contact" if is_contact else "flow" if root.end else mode.kind,
        factor=factor if meshes.model.beta == model.beta else None,
        warning=warning,
        onset=None if root.end else onset,
    )


def finer_factor(model: Model, threshold: Threshold, warm: WarmStart, precision: float) -> float:
    """Return the critical factor on the mesh after the last that a search left in `warm`."""
    assert threshold.factor
    with one_thread():
        meshes, level = MeshHierarchy(model, warm), max(warm.guesses) + 1
        first = trial(meshes, level, math.log(threshold.factor))
        slope = threshold.onset.slope if isinstance(threshold.onset, Onset) else model.gamma
        return math.exp(_between(meshes, level, [first], slope, precision).log_factor)


def _searchable(model: Model) -> Model:
    """Give the model some friction, and some current to multiply, if it lacks them."""
    if (gamma := searchable_gamma(model)) > model.gamma:
        model = model.with_friction([gamma] * len(model.layers))
    horizontal = model.term(HorizontalField)
    is_driven = model.beta or (horizontal and horizontal.strength)
    return model if is_driven else replace(model, beta=1.0)


def _find_root(meshes: MeshHierarchy, tolerance: float | None) -> tuple[Root, float, str | None]:
    """Return the onset, its relative error, and a warning if it has not converged."""
    precision = (tolerance or TOLERANCE) / 2
    root, error, change, safety = _scan(meshes), math.inf, 0.0, 1.0
    for level in range(1, meshes.levels):
        first = trial(meshes, level, root.log_factor)
        lost = first.outcome if isinstance(first.outcome, NoSteadyState) else None
        if lost and level > 1 and not (root.end or lost.is_contact):
            return root, error, "On a finer mesh the flow does not settle at that current."
        before, root = root, _between(meshes, level, [first], root.slope, precision)
        earlier, change = change, abs(root.log_factor - before.log_factor)
        assert isinstance(root.nearest.outcome, tuple)
        safety = safety_factor(root.nearest.outcome[0])
        error = float(safety * max(change, earlier / FASTEST_FALL) + precision / 5)
        error += END_PRECISION / 2 * bool(root.end)
        if warning := _past_critical_flow(root):
            return root, max(error, HOPELESS), warning
        enough = tolerance or TOLERANCE
        if not meshes.is_cheap(level + 1):
            enough = max(enough, ACCEPTABLE)
        # The two coarsest meshes can agree by chance.
        if error < safety * enough and (level > 1 or (tolerance or 0) >= ACCEPTABLE):
            break
        if is_hopeless(meshes.model, level, error) or (root.end and before.end and level > 1):
            break
    factor = math.exp(root.log_factor)
    meshes.warm.onset = factor
    if error < safety * max(ACCEPTABLE, 2 * (tolerance or 0)):
        return root, error, None
    return root, error, f"The meshes leave the factor uncertain by {percent(error)}."


def _past_critical_flow(root: Root) -> str | None:
    """Warn if the onset depends on the hydraulic jumps, which shallow water does not describe."""
    assert isinstance(root.nearest.outcome, tuple)
    state, found = root.nearest.outcome
    mode = as_mode(state, found.rates[0], found.vectors[0], 0.0)
    is_wave = mode.frequency and mode.kind == "wave" and not root.end
    if (froude := greatest_froude(state)) < (FAR_SUPERCRITICAL if is_wave else 1):
        return None
    return (
        f"No wave grows until the flow is supercritical, with G² = {number(froude, 2)}. Linear"
        " theory is only a rough guide there: use runs."
    )


def trial(meshes: MeshHierarchy, level: int, log_factor: float) -> Trial:
    try:
        state = meshes.state(level, math.exp(log_factor))
    except NoSteadyState as error:
        return Trial(log_factor, error)
    return Trial(log_factor, (state, spectrum(state)))


def _scan(meshes: MeshHierarchy) -> Root:
    model = meshes.model
    x, y, weights = model.outline.quadrature(24)
    drive = abs(model.beta) * math.sqrt(weights @ model.field_at(x, y) ** 2)
    if horizontal := model.term(
        HorizontalField
    ):  # Bx and By drive a flow too, which can become unstable by itself.
        drive += math.sqrt(weights @ np.sum(horizontal.at(model.outline, x, y) ** 2, axis=0))
    check_field(drive)
    damping = model.gamma + math.pi**2 * max(model.per_layer(EddyViscosity))
    start = 0.7 * meshes.warm.onset if meshes.warm.onset else min(3 * damping / drive, 0.5)
    low = trial(meshes, 0, math.log(start))
    for _ in range(20):
        if low.growth < 0:
            break
        low = trial(meshes, 0, low.log_factor - math.log(2))
    else:
        raise SolverError("The cell is not stable at any current. Give it more friction.")
    trials = [low]
    while math.exp(trials[-1].log_factor) * drive < MAX_BETA:
        stride = np.clip(-trials[-1].growth / damping, SHORTEST_STRIDE, LONGEST_STRIDE)
        assert isinstance(trials[-1].outcome, tuple)
        if greatest_froude(trials[-1].outcome[0]) > NEARLY_CRITICAL:
            stride = min(stride, 2 * SHORTEST_STRIDE)
        trials.append(trial(meshes, 0, trials[-1].log_factor + stride))
        if trials[-1].growth >= 0:
            return _between(meshes, 0, trials[-2:], damping, 0.01)
        if len(trials) > 2 and (root := _window(meshes, trials[-3:], damping)):
            return root
    raise never_unstable("mode", MAX_BETA)


def _window(meshes: MeshHierarchy, trials: list[Trial], damping: float) -> Root | None:
    """Climb a hump in the growth rate, as two waves can merge and part again between trials."""
    low, top, high = trials
    if top.growth < max(low.growth, high.growth, -0.9 * meshes.model.gamma / 2):
        return None
    for _ in range(4):
        wider = max(low, high, key=lambda each: abs(each.log_factor - top.log_factor))
        new = trial(meshes, 0, (top.log_factor + wider.log_factor) / 2)
        if new.growth >= 0:
            return _between(meshes, 0, [low, new], damping, 0.01)
        four = sorted([low, top, high, new], key=lambda each: each.log_factor)
        low, top, high = four[:3] if four[1].growth > four[2].growth else four[1:]
    # A near miss may be the coarse mesh's.
    for level in range(1, min(meshes.levels, 3)):
        if top.growth < -NEAR_MISS * damping / level**2:
            break
        if (top := trial(meshes, level, top.log_factor)).growth >= 0:
            return Root(0, top.log_factor, damping, top)
    return None


def _between(
    meshes: MeshHierarchy, level: int, trials: list[Trial], slope: float, precision: float
) -> Root:
    """Find the root by the secant method, kept inside a bracket once there is one."""
    for _ in range(MOST_TRIALS):
        high = min((t for t in trials if t.growth >= 0), key=lambda t: t.log_factor, default=None)
        top = high.log_factor if high else math.inf
        bottom = max((t.log_factor for t in trials if t.log_factor < top), default=-math.inf)
        found = sorted((t for t in trials if t.growth < math.inf), key=lambda t: abs(t.growth))
        if len(found) > 1:
            best, other = found[:2]
            secant = (best.growth - other.growth) / (best.log_factor - other.log_factor)
            slope = secant if secant > 0 else slope / 2
        log_factor = found[0].log_factor - found[0].growth / slope if found else math.nan
        if bottom <= log_factor <= top and abs(log_factor - found[0].log_factor) < precision:
            return Root(level, log_factor, slope, found[0])
        end = high.outcome if high and isinstance(high.outcome, NoSteadyState) else None
        if high and top - bottom < (max(precision, END_PRECISION) if end else precision):
            nearest = next(t for t in trials if t.log_factor == bottom) if end else high
            return Root(level, (top + bottom) / 2, slope, nearest, end)
        stride = min(0.02 * 2 ** len(trials), LONGEST_STRIDE)
        if math.isfinite(top - bottom):
            if not bottom < log_factor < top or len(trials) % 4 == 0:
                log_factor = (top + bottom) / 2
        elif high:
            log_factor = max(log_factor, top - stride) if log_factor < top else top - stride
        else:
            log_factor = min(log_factor if log_factor > bottom else math.inf, bottom + stride)
        trials.append(trial(meshes, level, log_factor))
    raise SolverError("The search for the threshold did not settle.")
