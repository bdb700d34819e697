"""With the inertia of vertical motion, each jump in pressure gains M ∂tt η.

So each layer has a pressure of its own, in place of the lid's. With f for what ∂t q would be
without them, and D for the layers' sides, they obey

    −∇·((h/ρ)∇p) + Wp = −∇·f,    W = D M⁻¹ Dᵀ

At rest this falls apart into one Poisson problem and a Helmholtz problem for each interface.
Their exact solutions precondition the conjugate gradients.
"""

import math
from typing import Annotated

import numpy as np
import scipy.linalg

from simulator.cell.terms.dispersion import Dispersion
from simulator.elliptic.capacitance import flat_solver
from simulator.elliptic.gradients import MOST_ITERATIONS, apply
from simulator.elliptic.problem import NEGLIGIBLE
from simulator.kernels.arguments import LayerFields, LayerVectors
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import ZERO, lanes, reduce_sum
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import Depth, outflow, volume
from simulator.solver.stage import Stage
from simulator.solver.term import PressureTerm
from simulator.support.arrays import Array
from simulator.support.errors import SolverError

STAGE_SLACK = 100
"""A stage's solve is this much looser than the tolerance: less so than the lid's, since no
projection corrects what the last stage leaves."""


class VerticalInertia(PressureTerm[Dispersion]):
    def prepare(self) -> None:
        state, self._tolerance = self.state, STAGE_SLACK * self.potential.tolerance
        mesh, layers = state.mesh, state.layers
        self._sides = np.array([layer.depth.sides for layer in layers])
        self._inertia = self.term.inertia(state.model.layers)
        self._coupling = self._sides @ np.linalg.solve(self._inertia, self._sides.T)
        self._mobilities = [
            Depth(rest / layer.density, tuple(side / layer.density for side in sides))
            for layer in layers
            for rest, sides, _ in [layer.depth]
        ]
        at_rest = np.diag([layer.mobility for layer in state.model.layers])
        shifts, self._modes = scipy.linalg.eigh(self._coupling, at_rest)
        self._flat = [flat_solver(mesh, shift) for shift in (0.0, *shifts[1:])]
        self._shortest_length = 1 / math.sqrt(shifts[-1])
        self.pressure, self._sum, self._correction, self._in_modes = mesh.zeros(4, len(layers))
        self._residual = mesh.zeros(len(layers))
        self._contrast_per_height = 1 / state.model.thinnest

    def slowing(self, wavenumber: float) -> float:
        return 1 / math.hypot(1, wavenumber * self._shortest_length)

    def correction(self, coefficient: float, height: float) -> Array:
        state, residual = self.state, self._residual
        pressures = self.pressure, self._sum
        parts = self._coupling, coefficient, state.discharge_tendency, *pressures, residual
        (scale,) = _find_residual(state.mesh, *parts)
        if height * self._contrast_per_height > self._tolerance:
            self._solve(residual, scale)
        else:
            self._correction[:] = self._at_rest(residual)
        self._sum += self._correction
        return self._correction

    def budget(self, stage: Stage, energies: dict[str, float]) -> dict[str, float]:
        state, calculus = self.state, self.state.calculus
        rises = calculus.outflow(state.discharge[::2]) * np.diag(self._sides[::2])[:, None]
        rises = rises[:, state.mesh.layout.wet] / np.sqrt(calculus.volume[state.mesh.layout.wet])
        return {"kinetic_vertical": float(np.vdot(rises, self._inertia @ rises)) / 2}

    def _solve(self, residual: Array, scale: float) -> None:
        """Iterate until the squared residual is small beside `scale`, or beside its start."""
        x, search, fit = self._correction, np.zeros_like(residual), 1.0
        x.fill(0)
        scale = max(float(np.vdot(residual, residual)), scale)
        for _ in range(MOST_ITERATIONS):
            if not NEGLIGIBLE < scale < math.inf:
                return  # What is not finite is in the discharges too, and is reported from there.
            guess = self._at_rest(residual)
            last_fit, fit = fit, float(np.vdot(residual, guess))
            search = guess + fit / last_fit * search
            image = self._image(search, residual)
            length = fit / (np.vdot(search, image) + 1e-300)
            x += length * search
            residual -= length * image
            if np.vdot(residual, residual) <= self._tolerance**2 * scale:
                return
        raise SolverError(
            "the dispersive pressure did not converge. Try a larger solver.tolerance."
        )

    def _at_rest(self, residual: Array) -> Array:
        sources = self._modes.T @ residual
        for flat, source, solution in zip(self._flat, sources, self._in_modes, strict=True):
            flat.solve(source, solution)
        return self._modes @ self._in_modes

    def _image(self, pressure: Array, residual: Array) -> Array:
        state, image = self.state, np.zeros_like(pressure)
        for mobility, r, p, result in zip(self._mobilities, residual, pressure, image, strict=True):
            apply(state.mesh, mobility, r, p, result, state.eta)
        return image + state.calculus.volume * (self._coupling @ pressure)


@Kernel
def _find_residual(
    layout: Layout,
    coupling: Annotated[Array, "layers", "layers"],
    coefficient: float,
    discharge_tendency: LayerVectors,
    pressure: LayerFields,
    pressure_sum: LayerFields,
    residual: LayerFields,
) -> tuple[float]:
    """Set sum ← coefficient·sum + p and r ← −∇·tendency − W·sum, and return Σ(∇·tendency)²."""
    squares = ZERO
    for k in lanes(*layout.band):
        for i in range(len(pressure)):
            pressure_sum[i, k] = coefficient * pressure_sum[i, k] + pressure[i, k]
        for i in range(len(pressure)):
            r = -outflow(layout, discharge_tendency[i], k)
            squares += r**2
            for j in range(len(pressure)):
                r -= volume(layout.shares, k) * coupling[i, j] * pressure_sum[j, k]
            residual[i, k] = r
    return (reduce_sum(squares),)
