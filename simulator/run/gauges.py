"""The gauges measure each anode's current, and the anode–cathode distance (ACD) under it."""

from dataclasses import replace

import numpy as np

from simulator.cell.layers import BATH
from simulator.cell.model import Model
from simulator.cell.steady import resolved
from simulator.kernels.grid import Grid
from simulator.kernels.mesh import inverse
from simulator.solver.solver import Solver
from simulator.support.arrays import Array


class AnodeGauges:
    def __init__(self, model: Model, grid: Grid) -> None:
        self._model, self._areas = model, grid.cuts.volume
        edge = 0.0 if model.anodes.is_even else model.edge
        self._electrodes = electrodes = replace(
            model.electrodes, edge=edge, window=(grid.dx, grid.dy)
        )
        self._columns, self._rows = electrodes.columns(grid.x), electrodes.rows(grid.y)

    def currents(self, solver: Solver) -> Array:
        """Return each anode's share of the current, over (row, column)."""
        offsets, gap = self._gaps(solver)
        shares = self._electrodes.conductances(solver.anode_time)
        for offset in np.unique(offsets):
            ease = inverse(gap + offset + self._model.anodes.resistance)
            shares = shares * np.where(offsets == offset, self._under_each(ease), 1)
        return shares / shares.sum()

    def distances(self, solver: Solver) -> Array:
        """Return each anode's mean ACD over (row, column), which is NaN if it is out."""
        offsets, gap = self._gaps(solver)
        means = offsets + self._under_each(gap) * inverse(self._under_each(1.0))
        return np.where(self._electrodes.at(solver.anode_time).present, means, np.nan)

    def least_acd(self, solver: Solver) -> float:
        """Return the least ACD under the anodes, over the least length that the model resolves."""
        if not self._model.has_base_flow:
            return solver.extremes.least_depths[BATH]
        present = self._electrodes.at(solver.anode_time).present
        coverage = self._rows.T @ present @ self._columns * self._areas
        gaps = resolved(self._model, solver.depths()[BATH], coverage)
        return float(np.nanmin(gaps[coverage > 0]))

    def _gaps(self, solver: Solver) -> tuple[Array, Array]:
        """Return each anode's offset, and the gap in each grid cell to an anode without one."""
        now = self._electrodes.at(solver.anode_time)
        coverage, raised = (
            self._rows.T @ (now.present * each) @ self._columns for each in (1, now.offsets)
        )
        return now.offsets, solver.depths()[BATH] - raised * inverse(coverage)

    def _under_each(self, values: Array | float) -> Array:
        return self._rows @ (self._areas * values) @ self._columns.T
