"""A cell's margin is sensitive to each key, and to the vertical field at each position.

Both are of first order, and for the critical mode. After a large change another may be critical.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from simulator.case import Case
from simulator.support.arrays import Array
from simulator.support.errors import SolverError
from validation.linear.cases import without_run
from validation.linear.results import Onset, Threshold
from validation.linear.theory import critical_factor

STEP = 0.1
"""A key steps by this part of its value, and a term of Bz by this part of the field's rms."""
NUDGE = 0.005
"""A step's effect is measured over this part of the step."""
CELLS = 96
"""A map of the sensitivity has this many grid cells per length scale."""

_TERMS = {"": "uniform", "_x": "slope along the cell", "_y": "slope across it", "_xy": "twist"}
_LABELS = {
    "cell.current": "current",
    "anodes.resistance": "anodes' resistance",
    "bath.level": "bath's level in the channels",
    "dimensionless.beta": "β",
    "dimensionless.gamma_metal": "metal's friction",
    "dimensionless.gamma_bath": "bath's friction",
}


@dataclass(frozen=True)
class Lever:
    """A lever is a step in one key, in the case's units, and its effect on the margin."""

    key: str
    label: str
    value: float
    unit: str
    step: float
    change: float
    """The step changes the critical factor by this fraction. Positive is safer."""


@dataclass(frozen=True)
class Leverage:
    x: Array
    y: Array
    """x and y are the centres of a grid over the bounding rectangle, in the case's units."""
    values: Array
    """The values lie over (y, x), with NaN outside the outline. A small δBz changes the critical
    factor by the fraction ∫ values δBz dS, so in a physical case they are per T and m²."""


def levers(
    case: Case, threshold: Threshold, progress: Callable[[float, float], None] | None = None
) -> list[Lever]:
    """Return the effect of a step in each key, largest first, or raise if no mode sets it."""
    onset, bare = _onset(case, threshold), without_run(case)
    own, steps, found = onset.follow(bare.model), list(_steps(case)), []
    power = 1 + case.model.follows_current
    for key, label, step in steps:
        value = case.value(key)
        if key == "cell.current":  # All that follows the current rises with it.
            change = 1 / (1 + STEP) - 1
        else:
            model = bare.with_values({key: value + NUDGE * step}).model
            change = _whole_step(key, math.log(onset.follow(model) / own) / NUDGE, power)
        found.append(Lever(key, label, value, case.unit_of(key), step, change))
        if progress:
            progress(len(found), len(steps))
    return sorted(found, key=lambda lever: -abs(lever.change))


def _whole_step(key: str, slope: float, power: int) -> float:
    """Extend the slope of log(factor) to a whole step, where β goes as a power of the factor."""
    if key.startswith("field"):  # 1/β_c is linear in the field.
        return (1 + power * slope / (1 - min(power * slope, 0.5))) ** (1 / power) - 1
    # Most other keys act as a power.
    return (1 + STEP) ** (NUDGE * slope / math.log1p(NUDGE * STEP)) - 1


def field_leverage(case: Case, threshold: Threshold) -> Leverage:
    """Map where added Bz buys margin, from the adjoint of the critical mode.

    A SolverError says why not, if the margin is infinite or no resolved mode sets it.
    """
    onset, outline, scales = _onset(case, threshold), case.model.outline, case.scales
    counts = (max(round(CELLS * side), 24) for side in outline.size)
    x, y = ((np.arange(n) + 0.5) / n * side for n, side in zip(counts, outline.size, strict=True))
    values = onset.field_gradient(x, y) / (scales.field * scales.length**2)
    inside = outline.distance(x, y[:, None]) <= 0
    return Leverage(x * scales.length, y * scales.length, np.where(inside, values, np.nan))


def _onset(case: Case, threshold: Threshold) -> Onset:
    if not (case.model.beta and math.isfinite(critical_factor(case.model, threshold))):
        raise SolverError("The cell has no current or no vertical field, so no margin to move.")
    if threshold.onset is None:
        raise SolverError("The margin ends where the steady state does, and not at a mode.")
    return threshold.onset


def _steps(case: Case) -> Iterator[tuple[str, str, float]]:
    """Yield each key that has an effect, with its label and its step."""
    model, labels = case.model, dict(_LABELS)
    if case.is_physical:
        keys = ["layer.depth", *(key for term in model.terms for key in term.keys)]
        for layer in model.names:
            for name in (key.removeprefix("layer.") for key in keys if key.startswith("layer.")):
                if name != "drag" or model.has_base_flow:
                    labels[f"{layer}.{name}"] = f"{layer}'s {name}".replace("_", " ")
        for axis in "xy":
            labels |= {f"field.b{axis}{end}": f"B{axis}, {text}" for end, text in _TERMS.items()}
    for key, label in labels.items():
        if key.startswith("dimensionless") != case.is_physical and (value := case.value(key)):
            yield key, label, STEP * value
    x, y, weights = model.outline.quadrature(48)
    rms = abs(case.scales.field) * math.sqrt(weights @ model.field_at(x, y) ** 2)
    for end, text in _TERMS.items():
        yield f"field.bz{end}", f"Bz, {text}", STEP * rms
