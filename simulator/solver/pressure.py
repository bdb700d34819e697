"""The rigid lid's pressure keeps the layers' total discharge free of divergence.

    ∇·(Σ(h/ρ) ∇p) = ∇·Σf

f is what each discharge, or its time derivative, would be without it. p is in grid cells.
"""

import math

import numpy as np

from simulator.elliptic.problem import EllipticSolver, Problem
from simulator.kernels.arguments import Field, Heights, LayerVectors
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import ZERO, lanes, reduce_sum, where
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import Depth, face_depth, outflow
from simulator.solver.state import Layers, State
from simulator.solver.transport import pressure_force
from simulator.support.arrays import Array

STAGE_SLACK = 1000
"""A stage corrects the last stage's pressure, and the next stage corrects what it leaves. Its
solve may be this much looser than the tolerance, which the end of each step enforces."""


class RigidLid:
    def __init__(self, state: State, elliptic: EllipticSolver, tolerance: float) -> None:
        self._state, self._elliptic, self._tolerance = state, elliptic, tolerance
        self.pressure, self._correction = state.mesh.zeros(2, 1)
        self._source = state.mesh.zeros()
        rest = sum(layer.depth.rest / layer.density for layer in state.layers)
        slopes = np.sum([np.divide(each.depth.sides, each.density) for each in state.layers], 0)
        at_rest = rest[state.mesh.layout.wet] if isinstance(rest, np.ndarray) else np.array(rest)
        self._scale = 2 / float(at_rest.min() + at_rest.max())
        faces = None if state.faces is None else state.mesh.zeros(2)
        self._mobility = Depth(self._scale * rest, tuple((self._scale * slopes).tolist()), faces)
        self._weights = np.array([self._scale / layer.density for layer in state.layers])
        self._convergence = _convergence.bind(state.mesh, state.layers, self._scale, self._source)
        self._push = _push.bind(state.mesh, state.layers)
        self._contrast_at_rest = self._scale * float(np.ptp(at_rest)) / 2 + (faces is not None)
        self._contrast_per_height = self._scale * float(np.abs(slopes).sum())

    def correction(self, coefficient: float, height: float) -> Array:
        """Return what the pressure lacks for the tendencies to obey the lid, if |η| ≲ height."""
        b_sum, b_squares, metal_squares = self._convergence(self._state.discharge_tendency)
        return self._solve(b_sum, b_squares, metal_squares, STAGE_SLACK * self._tolerance, height)

    def balance(self, height: float) -> None:
        """Take in all that the pressure lacks. A stage's looser solve would shake a steady flow."""
        b_sum, b_squares, _ = self._convergence(self._state.discharge_tendency)
        self.pressure += self._solve(b_sum, b_squares, 0.0, 1e-12, height)

    def project(self, height: float) -> None:
        """Bring the total discharge's divergence within the tolerance of the metals' own."""
        state = self._state
        b_sum, b_squares, metal_squares = self._convergence(state.discharge)
        if b_squares > self._tolerance**2 * metal_squares:
            impulse = self._solve(b_sum, b_squares, metal_squares, self._tolerance, height)
            self._push(state.eta, impulse[0], state.discharge)

    def _solve(
        self, b_sum: float, b_squares: float, metal_squares: float, tolerance: float, height: float
    ) -> Array:
        if metal_squares > b_squares > 0:
            tolerance *= math.sqrt(metal_squares / b_squares)
        eta, b = self._state.eta, self._source
        if (faces := self._state.faces) is not None:
            np.einsum("l,ldk->dk", self._weights, faces, out=self._mobility.faces)
        problem = Problem("pressure", self._mobility, eta, b, b_sum, b_squares, tolerance)
        contrast = self._contrast_at_rest + self._contrast_per_height * height
        self._elliptic.solve_afresh(problem, self._correction[0], contrast)
        return self._correction


@Kernel
def _convergence(
    layout: Layout, layers: Layers, scale: float, b: Field, vectors: LayerVectors
) -> tuple[float, float, float]:
    """Set b ← −scale·∇·Σf, and return Σb, Σb², and the like sum of squares of the metals' parts."""
    b_sum = squares = metal_squares = ZERO
    for k in lanes(*layout.band):
        spread = ZERO
        for index in range(len(layers)):
            part = outflow(layout, vectors[index], k)
            spread += part
            if index % 2 == 0:
                metal_squares += part**2
        b[k] = -scale * spread
        b_sum += b[k]
        squares += b[k] ** 2
    return reduce_sum(b_sum), reduce_sum(squares), scale**2 * reduce_sum(metal_squares)


@Kernel
def _push(
    layout: Layout, layers: Layers, eta: Heights, impulse: Field, discharge: LayerVectors
) -> None:
    for k in lanes(*layout.band):
        for index in range(len(layers)):
            for d in range(2):
                h = face_depth(layout, layers[index].depth, eta, d, k)
                push = h * pressure_force(layout, layers[index], impulse, d, k)
                discharge[index, d, k] = where(layout.open[d, k], discharge[index, d, k] + push)
