"""This module measures each anode's current, and the least anode–cathode distance (ACD)."""

from typing import TYPE_CHECKING

import numpy as np

from simulator.cell.layers import BATH
from simulator.cell.model import Model
from simulator.kernels.grid import Grid
from simulator.support.arrays import Array
from simulator.support.sampling import overlaps

if TYPE_CHECKING:
    from simulator.solver.solver import Solver


class AnodeGauges:
    def __init__(self, model: Model, grid: Grid) -> None:
        self._model, self._grid = model, grid
        anodes, electrodes = model.anodes, model.electrodes
        if anodes.is_even:  # No ramp is in the equations, and the grid need not resolve one.
            self._columns = overlaps(anodes.columns, grid.nx)
            self._rows = overlaps(anodes.rows, grid.ny)
        else:
            self._columns, self._rows = electrodes.columns(grid.x), electrodes.rows(grid.y)

    def currents(self, solver: "Solver") -> Array:
        """Return each anode's share of the current, over (row, column)."""
        model, grid = self._model, self._grid
        flowing = grid.cuts.volume / (solver.depths()[BATH] + model.anodes.resistance)
        shares = self._rows @ flowing @ self._columns.T
        shares *= model.electrodes.conductances(solver.anode_time)
        return shares / shares.sum()

    def least_acd(self, solver: "Solver") -> float:
        """Return the least ACD under the anodes, which leaves out the channels."""
        if not self._model.has_base_flow:
            return solver.extremes.least_depths[BATH]
        coverage = np.outer(self._rows.sum(axis=0), self._columns.sum(axis=0))
        coverage *= self._grid.cuts.volume > 0
        return float(solver.depths()[BATH][coverage >= coverage.max() / 2].min())
