"""The electric potential in the metal, and the Lorentz force that comes of it.

    ∇·((1 + δη)∇φ) = 1 − h₋⁻¹/⟨h₋⁻¹⟩

φ is for the reference current; the current of the moment multiplies the force. It is solved for at
the end of every step. The stages within a step take it from a cubic through the last four, which
keeps the scheme's order, or solve for it themselves when those cannot be trusted.
"""

import numpy as np

from simulator.cell.model import Model
from simulator.elliptic.gradients import EllipticSolver, Problem
from simulator.kernels.bands import over_bands, summed_over_bands
from simulator.kernels.compiling import raw
from simulator.kernels.mesh import Layout, Mesh, X, Y
from simulator.solver.forcing import Forcing, add_forcing
from simulator.solver.history import Blend, History, only
from simulator.solver.lorentz import Lorentz
from simulator.support.arrays import Array


class Potential:
    def __init__(
        self,
        model: Model,
        mesh: Mesh,
        elliptic: EllipticSolver,
        tolerance: float,
        forcing: Forcing | None,
    ) -> None:
        self._tolerance = tolerance
        self._model, self._mesh, self._elliptic, self._forcing = model, mesh, elliptic, forcing
        self.history = History(mesh)
        self._source, self._within_step = mesh.zeros(2)
        self._corner_weights = mesh.corner_weights()
        self._coupling = mesh.zeros(2)
        self.strongest_field = 0.0
        for d, turn in ((X, -1 / mesh.grid.dy), (Y, 1 / mesh.grid.dx)):
            b = model.field_at(*mesh.grid.points(d))
            mesh.view(self._coupling[d], d)[:] = turn * b
            self.strongest_field = max(self.strongest_field, float(np.abs(b).max()))

    def drive(self, time: float) -> float:
        """The Lorentz force is drive·b e_z×∇φ."""
        return float(self._model.gravity * self._model.beta * self._model.current_at(time))

    def source(self, eta: Array, result: Array) -> None:
        """h₋⁻¹/⟨h₋⁻¹⟩ − 1, as (q − ⟨q⟩)/(1 + ⟨q⟩) with q = η/(1 − η): small waves don't cancel."""
        (total,) = _excess_conductance(self._mesh, eta, result)
        _normalise(self._mesh, total / self._mesh.grid.cells, result)

    def finish_step(self, eta: Array, time: float) -> None:
        self._solve(eta, time, self.history.extend(time))

    def force(self, time: float) -> Lorentz:
        """At the end of the last step."""
        return self._force(time, only(self.history.fields[0]))

    def force_within_step(self, eta: Array, time: float) -> Lorentz:
        potential = self.history.forecast(time)
        if potential is None:
            self._within_step[:] = self.history.fields[0]
            self._solve(eta, time, self._within_step)
            potential = only(self._within_step)
        return self._force(time, potential)

    def _force(self, time: float, potential: Blend) -> Lorentz:
        return Lorentz(self.drive(time), self._coupling, self._corner_weights, potential)

    def _solve(self, eta: Array, time: float, guess: Array) -> None:
        b = self._source
        self.source(eta, b)
        if self._forcing:
            add_forcing(self._forcing, "potential", self._mesh, None, time, b, sign=-1)
        b_sum, b_squares = _sums(self._mesh, b)
        slope = float(self._model.depth_ratio)
        problem = Problem("potential", slope, eta, b, b_sum, b_squares, self._tolerance)
        self._elliptic.solve(problem, guess)


@summed_over_bands
def _excess_conductance(
    start: int, stop: int, layout: Layout, interface: Array, result: Array
) -> tuple[float]:
    eta, q = raw(interface), raw(result)
    total = 0.0
    for k in range(start, stop):
        q[k] = eta[k] / (1 - eta[k])
        total += q[k]
    return (total,)


@over_bands
def _normalise(start: int, stop: int, layout: Layout, mean: float, result: Array) -> None:
    q, wet, scale = raw(result), raw(layout.wet), 1 / (1 + mean)
    for k in range(start, stop):
        q[k] = (q[k] - mean) * scale if wet[k] else 0.0


@summed_over_bands
def _sums(start: int, stop: int, layout: Layout, source: Array) -> tuple[float, float]:
    b = raw(source)
    total = squares = 0.0
    for k in range(start, stop):
        total += b[k]
        squares += b[k] ** 2
    return total, squares
