"""The least multiple of the current at which the steady state is unstable.

Each trial has its own steady state, burn-in and search of the whole spectrum. The current is raised
on the coarsest mesh until a mode grows, and that onset is then followed onto finer ones.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from simulator.cell.model import Model
from simulator.support.blas import one_thread
from simulator.support.errors import InputError, SolverError
from validation.linear.elements.convergence import advice, is_hopeless, warn_of_unsearched
from validation.linear.elements.hierarchy import Ladder, State, Warm
from validation.linear.elements.modes import as_mode
from validation.linear.elements.newton import NoSteadyState
from validation.linear.elements.onset import Onset
from validation.linear.elements.spectrum import Spectrum, spectrum
from validation.linear.limits import MAX_BETA, MAX_GAMMA, MIN_GAMMA, check_range
from validation.linear.results import Threshold

TOLERANCE = 3e-3
ACCEPTABLE = 1e-2
"""A relative error above this is reported as not converged."""
LONGEST_STRIDE, SHORTEST_STRIDE = 0.4, 0.08
"""In the logarithm of the current. Strides shorten as the leading mode nears neutral."""
NEAR_MISS = 0.1
"""Of the damping: how far the coarsest mesh may be out in a growth rate."""
MOST_TRIALS = 60


@dataclass(frozen=True)
class Trial:
    place: float
    """The logarithm of the factor on the current."""
    outcome: tuple[State, Spectrum] | NoSteadyState

    @property
    def growth(self) -> float:
        return math.inf if isinstance(self.outcome, Exception) else self.outcome[1].growth


@dataclass(frozen=True)
class Root:
    """Where the growth rate passes 0, on one level of mesh."""

    level: int
    place: float
    slope: float
    """Of the growth rate, against the place."""
    nearest: Trial
    """Of those that have a steady state."""
    end: NoSteadyState | None = None
    """Why there is none past the onset, if there is none."""


def find_threshold(
    model: Model, tolerance: float | None = None, *, warm: Warm | None = None
) -> Threshold:
    """The onset as the current is raised with the field held."""
    with one_thread():
        ladder = Ladder(_searchable(model), warm)
        root, error, doubt = _find_root(ladder, tolerance)
        assert isinstance(root.nearest.outcome, tuple)
        state, found = root.nearest.outcome
        mode = as_mode(state, found.rates[0], found.vectors[0], abs(root.slope) * error)
    warn_of_unsearched(state, found)
    factor = math.exp(root.place)
    beta_c = factor * abs(ladder.model.beta)
    if root.end and mode.frequency:  # Where a steady state truly ends, a still mode goes neutral.
        doubt = f"No mode was seen to grow, but with more current {root.end.reason}"
    elif doubt:
        doubt += advice(model)
    onset = Onset(ladder, root.level, factor, replace(mode, growth_rate=0.0), state, found)
    return Threshold(
        beta_c=beta_c,
        frequency=0.0 if root.end else mode.frequency,
        pair=sorted(mode.dominant[:2]),
        error=error * beta_c,
        converged=doubt is None,
        gamma=ladder.model.gamma,
        kind="flow" if root.end else mode.kind,
        factor=factor if ladder.model.beta == model.beta else None,
        warning=doubt,
        onset=None if root.end else onset,
    )


def _searchable(model: Model) -> Model:
    """With some friction, and with some current to multiply."""
    check_range("γ", model.gamma, 0, MAX_GAMMA)
    if model.gamma < MIN_GAMMA:
        layers = tuple(replace(layer, friction=MIN_GAMMA) for layer in model.layers)
        model = replace(model, layers=layers)
    is_driven = model.beta or (model.horizontal and model.horizontal.strength)
    return model if is_driven else replace(model, beta=1.0)


def _find_root(ladder: Ladder, tolerance: float | None) -> tuple[Root, float, str | None]:
    """With its relative error, and why it has not converged if it has not."""
    precision = (tolerance or TOLERANCE) / 2
    root, error = _scan(ladder), math.inf
    for level in range(1, ladder.levels):
        first = trial(ladder, level, root.place)
        lost = first.outcome if isinstance(first.outcome, NoSteadyState) else None
        if lost and level > 1 and not (root.end or lost.is_contact):
            return root, error, "On a finer mesh the flow does not settle at that current."
        before, root = root, _between(ladder, level, [first], root.slope, precision)
        error = float(abs(root.place - before.place) + precision / 5)
        enough = tolerance or TOLERANCE
        if not ladder.is_cheap(level + 1):
            enough = max(enough, ACCEPTABLE)
        # The two coarsest meshes can agree by chance.
        if error < enough and (level > 1 or enough >= ACCEPTABLE):
            break
        if is_hopeless(ladder.model, level, error) or (root.end and before.end and level > 1):
            break
    factor = math.exp(root.place)
    if root.end and root.end.is_contact:
        raise SolverError(
            f"No mode grows up to {factor:.3g} times the current. Past that there is no steady"
            f" state: {root.end.reason}"
        )
    ladder.warm.onset = factor
    if error < max(ACCEPTABLE, 2 * (tolerance or 0)):
        return root, error, None
    return root, error, f"The finest two meshes give factors that are {error:.0%} apart."


def trial(ladder: Ladder, level: int, place: float) -> Trial:
    try:
        state = ladder.state(level, math.exp(place))
    except NoSteadyState as error:
        return Trial(place, error)
    return Trial(place, (state, spectrum(state)))


def _scan(ladder: Ladder) -> Root:
    model = ladder.model
    x, y, weights = model.outline.quadrature(24)
    drive = abs(model.beta) * math.sqrt(weights @ model.field_at(x, y) ** 2)
    # Bx and By drive a flow too, which can give way by itself.
    drive += math.sqrt(weights @ np.sum(model.horizontal_at(x, y) ** 2, axis=0))
    if not drive:
        raise InputError("The field is zero everywhere, so no β makes the cell unstable.")
    damping = model.gamma + math.pi**2 * max(layer.eddy_viscosity for layer in model.layers)
    start = 0.7 * ladder.warm.onset if ladder.warm.onset else min(3 * damping / drive, 0.5)
    low = trial(ladder, 0, math.log(start))
    for _ in range(20):
        if low.growth < 0:
            break
        low = trial(ladder, 0, low.place - math.log(2))
    else:
        raise SolverError("The cell is not stable at any current. Give it more friction.")
    trials = [low]
    while math.exp(trials[-1].place) * drive < MAX_BETA:
        stride = np.clip(-trials[-1].growth / damping, SHORTEST_STRIDE, LONGEST_STRIDE)
        trials.append(trial(ladder, 0, trials[-1].place + stride))
        if trials[-1].growth >= 0:
            return _between(ladder, 0, trials[-2:], damping, 0.01)
        if len(trials) > 2 and (root := _window(ladder, trials[-3:], damping)):
            return root
    raise InputError(
        f"No mode grows up to β = {MAX_BETA:g}, the linear solvers' limit. Lower the friction."
    )


def _window(ladder: Ladder, trials: list[Trial], damping: float) -> Root | None:
    """Two waves can meet, grow, and part again between trials. So a hump is climbed to its top."""
    low, top, high = trials
    if top.growth < max(low.growth, high.growth, -0.9 * ladder.model.gamma / 2):
        return None
    for _ in range(4):
        wider = max(low, high, key=lambda each: abs(each.place - top.place))
        new = trial(ladder, 0, (top.place + wider.place) / 2)
        if new.growth >= 0:
            return _between(ladder, 0, [low, new], damping, 0.01)
        four = sorted([low, top, high, new], key=lambda each: each.place)
        low, top, high = four[:3] if four[1].growth > four[2].growth else four[1:]
    # A near miss may be the coarse mesh's.
    for level in range(1, min(ladder.levels, 3)):
        if top.growth < -NEAR_MISS * damping / level**2:
            break
        if (top := trial(ladder, level, top.place)).growth >= 0:
            return Root(0, top.place, damping, top)
    return None


def _between(
    ladder: Ladder, level: int, trials: list[Trial], slope: float, precision: float
) -> Root:
    """The secant method, kept between the trials on either side once there are both."""
    for _ in range(MOST_TRIALS):
        high = min((t for t in trials if t.growth >= 0), key=lambda t: t.place, default=None)
        top = high.place if high else math.inf
        bottom = max((t.place for t in trials if t.place < top), default=-math.inf)
        found = sorted((t for t in trials if t.growth < math.inf), key=lambda t: abs(t.growth))
        if len(found) > 1:
            secant = (found[0].growth - found[1].growth) / (found[0].place - found[1].place)
            slope = secant if secant > 0 else slope / 2
        place = found[0].place - found[0].growth / slope if found else math.nan
        if bottom <= place <= top and abs(place - found[0].place) < precision:
            return Root(level, place, slope, found[0])
        if high and top - bottom < precision:
            end = high.outcome if isinstance(high.outcome, NoSteadyState) else None
            nearest = next(t for t in trials if t.place == bottom) if end else high
            return Root(level, (top + bottom) / 2, slope, nearest, end)
        stride = min(0.02 * 2 ** len(trials), LONGEST_STRIDE)
        if math.isfinite(top - bottom):
            if not bottom < place < top or len(trials) % 4 == 0:
                place = (top + bottom) / 2
        elif high:
            place = max(place, top - stride) if place < top else top - stride
        else:
            place = min(place, bottom + stride) if place > bottom else bottom + stride
        trials.append(trial(ladder, level, place))
    raise SolverError("The search for the threshold did not settle.")
