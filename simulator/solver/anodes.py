"""The anodes are laid on the grid here, with their edges wherever those fall.

A grid cell that an edge crosses has two depths. A flow across the edge passes them in series, and
one along it in parallel. So for a flow along d the depth is the harmonic mean along d, of the
arithmetic mean across it. With that mean's variance σ² and skewness μ₃/σ² about the mean depth h,

    H = h − σ²/(h + μ₃/σ²)

which is exact for a step. A face's depth is the harmonic mean of its two grid cells' H, so its
velocity is the mean between their centres.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from simulator.cell.electrodes import Electrodes
from simulator.cell.layers import BATH
from simulator.kernels import scratch
from simulator.kernels.arguments import Heights
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import lanes
from simulator.kernels.mesh import Layout, Mask, X, Y, inverse
from simulator.kernels.stencils import cell_depth, step
from simulator.solver.state import Layers, State
from simulator.support.arrays import Array

SLICES = 64
"""A grid cell that an edge crosses is cut into this many slices, for the depth's moments."""
WIDEST_STEP = 2
"""A chamfer up to this many grid cells wide is a step to the grid."""
INVERSE_DEPTH, DEEPENING = scratch.SPARE[:2]


class AnodeGrid:
    """This class keeps the bath's depth at rest, and the layers' `Steps`, true to the anodes."""

    def __init__(self, state: State) -> None:
        self._state, mesh, grid = state, state.mesh, state.mesh.grid
        self.electrodes = self._electrodes = state.model.electrodes.averaged(grid.dx, grid.dy)
        self.worn: Array | float = 0.0
        self.clearance = state.layers[BATH].depth.rest
        """Over a flat interface this is the gap to any anode in a grid cell, or else its depth."""
        self.measure: Callable[[], None] = lambda: None
        """This brings the `Steps` up to date, as they must be after any change of η."""
        if not state.model.has_base_flow:
            return
        self.clearance = np.array(self.clearance)
        self._columns, self._rows = self._electrodes.columns(grid.x), self._electrodes.rows(grid.y)
        self.underside = mesh.field(self._electrodes.underside(*grid.points()))
        if state.layers[BATH].steps:
            measure = _measure.bind(mesh, state.layers)
            self.measure = lambda: measure(state.eta)
        self.set(0.0)

    def spread(self, values: Array) -> Array:
        """Return the mean in each grid cell of the footprints, each times its anode's value."""
        mesh = self._state.mesh
        return mesh.field(self._rows.T @ values @ self._columns) * mesh.layout.wet

    def set(self, time: float) -> None:
        """Put the anodes where they are at this time."""
        self.electrodes = now = self._electrodes.at(time)
        self._coverage = self.spread(now.present)
        self._offset = self.spread(now.present * now.offsets) * inverse(self._coverage)
        if self._state.layers[BATH].steps:
            moments = [self._moments(now, d) for d in (X, Y)]
            self._variance, self._skew = np.swapaxes(moments, 0, 1)
        self.wear(self.worn)

    def wear(self, worn: Array | float) -> None:
        """Let the anodes take the shape of this interface."""
        state, self.worn = self._state, worn
        bath, level = state.layers[BATH], state.model.anodes.level
        rise = level - (self.underside + self._offset + worn)
        rest = np.where(state.mesh.layout.wet, level - self._coverage * rise, bath.mean_depth)
        np.copyto(np.asarray(bath.depth.rest), rest)
        np.copyto(np.asarray(self.clearance), np.where(self._coverage > 0, level - rise, rest))
        if bath.steps:
            bath.steps.variance[:] = self._variance * rise**2
            bath.steps.skew[:] = -self._skew * rise
            bath.steps.shortfall[:] = self._variance[::-1] * rise * inverse(self._coverage)
        self.measure()

    def crossings(self) -> Mask:
        """Mark the faces between grid cells whose lids ever differ by a step, over (d, k)."""
        state, mesh = self._state, self._state.mesh
        marks = np.zeros((2, mesh.size), bool)
        if state.layers[BATH].steps:
            for time in (0.0, *state.model.anodes.switch_times):
                now = self._electrodes.at(time)
                lid = self.spread(now.present * (1 + now.offsets))
                marks |= np.abs(state.calculus.gradient(lid)) > 1e-9
        is_sharp = state.model.edge * np.array(mesh.layout.per_length) <= WIDEST_STEP
        return marks & is_sharp[:, None]

    def _moments(self, now: Electrodes, d: int) -> list[Array]:
        """Return the variance and μ₃/σ² along d of the coverage, averaged across d."""
        mesh, grid = self._state.mesh, self._state.mesh.grid
        centres, width = ((grid.x, grid.dx), (grid.y, grid.dy))[d]
        edges = np.array(now.ramps(d))[:, None]
        crossed = np.flatnonzero((np.abs(centres - edges) < (width + now.edge) / 2).any(axis=0))
        slices = centres[crossed, None] + width * ((np.arange(SLICES) + 0.5) / SLICES - 0.5)
        fine = now.averaged(width / SLICES, width / SLICES)
        if d == X:
            coverage = np.tensordot(self._rows.T @ now.present, fine.columns(slices), 1)
        else:
            coverage = np.tensordot((now.present @ self._columns).T, fine.rows(slices), 1)
        excess = coverage - coverage.mean(axis=-1, keepdims=True)
        moments = np.zeros((2, len(coverage), len(centres)))
        variance = np.mean(excess**2, axis=-1)
        moments[..., crossed] = variance, np.mean(excess**3, axis=-1) / (variance + 1e-20)
        return [mesh.field(each.T if d == Y else each) * mesh.layout.wet for each in moments]


@Kernel
def _measure(layout: Layout, layers: Layers, eta: Heights) -> None:
    """Find 1/H, minus its derivative by h, and the faces' depths."""
    start, stop = layout.band
    per_depth, deepening = layout.scratch[INVERSE_DEPTH], layout.scratch[DEEPENING]
    for index in range(len(layers)):
        depth: Any = layers[index].depth
        steps: Any = layers[index].steps
        for d in range(2):
            s, _ = step(layout, d)
            for k in lanes(start - layout.stride[Y], stop):
                h = cell_depth(depth, eta, k)
                per_skewed = 1 / (h + steps.skew[d, k])
                narrowing = steps.variance[d, k] * per_skewed
                per_depth[k], deepening[k] = 1 / (h - narrowing), 1 + narrowing * per_skewed
            for k in lanes(start, stop):
                steps.per_depth[d, k] = per_depth[k]
                steps.per_square[d, k] = per_depth[k] ** 2 * deepening[k]
                depth.faces[d, k] = 2 / (per_depth[k - s] + per_depth[k])
