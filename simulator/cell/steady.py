"""A cell's steady state, as either solver hands it over. All is dimensionless."""

from dataclasses import dataclass

from simulator.support.arrays import Array

FIGURES = (
    "eta_min",
    "eta_max",
    "eta_rms",
    "metal_speed_rms",
    "metal_speed_max",
    "bath_speed_rms",
    "voltage",
)


@dataclass(frozen=True)
class Steady:
    fields: dict[str, Array]
    """Over (y, x), at the centres of equal cells that tile the bounding rectangle, and NaN outside
    the outline: a run file's frames, `floor` and `lid`, and the metal's horizontal current per
    unit width, `current_x` and `current_y`."""
    figures: dict[str, float]
    """One for each of FIGURES. An rms is over the cell's area."""
    anode_current: Array
    """Over (row, column). They add up to 1."""
    errors: dict[str, float]
    """An estimate of each figure's absolute error, from a coarser discretisation."""
