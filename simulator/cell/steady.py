"""Both solvers return a cell's steady state in this dimensionless form."""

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
    """The fields are a run file's frames, `floor`, `lid`, and the metal's horizontal current per
    unit width, `current_x` and `current_y`. They lie over (y, x), at the centres of equal grid
    cells that tile the bounding rectangle, and are NaN outside the outline."""
    figures: dict[str, float]
    """There is a figure for each name in FIGURES. An rms is over the cell's area."""
    anode_current: Array
    """The anodes' currents are indexed by (row, column), and add up to 1."""
    errors: dict[str, float]
    """Each figure's absolute error is estimated from a coarser discretisation."""
