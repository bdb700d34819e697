"""Both solvers return a cell's steady state in this dimensionless form."""

import functools
from dataclasses import dataclass

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array

FIGURES = (
    "eta_min",
    "eta_max",
    "eta_rms",
    "metal_speed_rms",
    "metal_speed_max",
    "bath_speed_rms",
    "voltage",
    "froude_squared",
)


@dataclass(frozen=True)
class Steady:
    fields: dict[str, Array]
    """The fields are a run file's frames, `floor`, `lid`, and the metal's horizontal current per
    unit width, `current_x` and `current_y`. They lie over (y, x), at the centres of equal grid
    cells that tile the bounding rectangle, and are NaN outside the outline."""
    figures: dict[str, float]
    """There is a figure for each name in FIGURES. An rms is over the cell's area, and an extreme is
    one of `extremes`."""
    anode_current: Array
    """The anodes' currents are indexed by (row, column), and add up to 1."""
    anode_distance: Array
    """Each anode has a mean ACD, which is NaN if it is out."""
    errors: dict[str, float]
    """Each figure's absolute error is estimated from a coarser discretisation."""


def extremes(model: Model, fields: dict[str, Array]) -> dict[str, float]:
    """Return the figures that are extremes of a steady state's fields."""
    eta, speed = fields["eta"], np.hypot(fields["u_metal"], fields["v_metal"])
    return {
        "eta_min": float(np.nanmin(resolved(model, eta))),
        "eta_max": float(np.nanmax(resolved(model, eta))),
        "metal_speed_max": float(np.nanmax(resolved(model, speed))),
        "froude_squared": float(np.nanmax(resolved(model, froude_squared(model, fields)))),
    }


def froude_squared(model: Model, fields: dict[str, Array]) -> Array:
    """Return G² = Σ ρ|u|²/h over the buoyancy. The flow is supercritical where that passes 1."""
    depths = fields["eta"] - fields["floor"], fields["lid"] - fields["eta"]
    total = np.zeros(fields["eta"].shape)
    for name, layer, depth in zip(model.names, model.layers, depths, strict=False):
        total += layer.density * (fields[f"u_{name}"] ** 2 + fields[f"v_{name}"] ** 2) / depth
    return total / model.buoyancies[0]


def resolved(model: Model, field: Array, weights: Array | float = 1.0) -> Array:
    """Average a field on equal grid cells over squares as wide as the metal is deep.

    At an anode's corner and in a hydraulic jump, a value at a point has no limit as the grid is
    refined. A cell without steps has neither, and its field is returned as it is. The mean is NaN
    where a square has less than half of the greatest weight.
    """
    if not model.anodes.has_steps:
        return field
    along, across = (
        _window(count, model.least_length * count / side)
        for count, side in zip(field.shape[::-1], model.outline.size, strict=True)
    )
    weights = weights * np.isfinite(field)
    total, weight = (across @ each @ along for each in (weights * np.nan_to_num(field), weights))
    return total / np.where(weight >= weight.max() / 2 * (1 - 1e-9), weight, np.nan)


@functools.lru_cache(4)
def _window(count: int, width: float) -> Array:
    """Return the share of each grid cell in a window of this many about each other one."""
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    return np.clip(width / 2 + 0.5 - apart, 0, 1)
