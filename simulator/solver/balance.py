"""These are the steady equations of two layers, with the pressure and the potential eliminated.

A steady discharge has a stream function ψ, at the corners. Let R be a layer's acceleration without
the lid's pressure. Some pressure balances it in both layers if

    ∇×R = 0 in each,    ∇·(ρR in the bath − ρR in the metal) = 0

The first tells how each vorticity changes, and the second where the interface lies. Waves are
gone from these equations, so they settle even where the roll grows.
"""

import itertools
from collections.abc import Callable

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from simulator.cell.layers import METAL
from simulator.cell.model import Model
from simulator.elliptic.capacitance import flat_solver
from simulator.kernels.grid import Grid
from simulator.kernels.mesh import Mesh, X, Y, inverse
from simulator.solver.equations import Equations, Options
from simulator.solver.potential import FINEST_TOLERANCE
from simulator.solver.state import SteadyFlow
from simulator.support.arrays import Array
from simulator.support.errors import SolverError

Operator = Callable[[Array], Array]

REACH = 2
"""A vorticity feels ψ up to this many corners away."""
RELAXATION = 0.05
"""On the way to a steady state, the interface follows the flow within this time."""


class Balance:
    """The unknowns x are each layer's ψ over its mean depth, and then η."""

    def __init__(self, model: Model, grid: Grid, worn: Array | None) -> None:
        """With no `worn` interface, the anodes follow η."""
        self._mesh = mesh = Mesh(grid)
        self._equations = Equations(model, mesh, Options(tolerance=FINEST_TOLERANCE))
        self._state, self._potential = self._equations.state, self._equations.potential
        self._corners = np.flatnonzero(mesh.around_corners(mesh.layout.open))
        self._curl = _curl(mesh)[:, self._corners].tocsr()
        self._per_aperture = inverse(self._state.calculus.aperture).ravel()
        self._mean_depths = np.array([[layer.depth] for layer in model.layers])
        self._flat, self._no_pressure, self._worn = flat_solver(mesh), mesh.zeros(1), worn
        if worn is not None:
            self._potential.current.wear(mesh.field(worn))

    def unknowns(self, eta: Array, discharge: Array) -> Array:
        """Return the x nearest to centred fields, over (y, x) and (layer, direction, y, x)."""
        mesh, calculus = self._mesh, self._state.calculus
        on_faces = calculus.on_faces(mesh.field(discharge))[:, [X, Y], [X, Y]].reshape(2, -1)
        vorticity = on_faces / self._mean_depths @ self._curl
        psi = _inverted(self._weighted(self._per_aperture))
        return np.concatenate([*map(psi, vorticity), self._without_mean(mesh.field(eta))])

    def flow(self, x: Array) -> SteadyFlow:
        self._take_in(x)
        state, cells = self._state, self._mesh.cells
        eta, discharge = cells(state.eta[0]).copy(), cells(state.discharge).copy()
        return SteadyFlow(eta, discharge, eta if self._worn is None else self._worn)

    def residual(self, x: Array) -> Array:
        self._take_in(x)
        if not self._state.depths()[METAL].min() > 0:
            raise SolverError("the heave would lay the cathode bare")
        if not (self._potential.anodes.clearance - self._state.eta[0]).min() > 0:
            raise SolverError("the heave would lift the metal to the anodes")
        self._potential.solve(self._state.eta, 0.0, self._potential.latest())
        accelerations, state = self._accelerations(), self._state
        metal, bath = (state.layers[i].density * accelerations[i] for i in (0, 1))
        heave = state.calculus.outflow(bath - metal)[self._mesh.layout.wet]
        return np.append(accelerations.reshape(2, -1) @ self._curl, heave)

    def linearised(self, x: Array, dt: float) -> tuple[Operator, Operator]:
        """Return, for an implicit step from x, M/dt and a near inverse of M/dt − ∂residual/∂x."""
        self.residual(x)
        state, mesh, wet = self._state, self._mesh, self._mesh.layout.wet
        calculus, buoyancy = state.calculus, state.model.buoyancies[0]
        thinness = self._mean_depths / state.face_depths().reshape(2, -1)
        masses = [self._weighted(self._per_aperture * each) / dt for each in thinness]
        inverses = [_inverted(m - j) for m, j in zip(masses, self._jacobians(x), strict=True)]
        source, eta = np.zeros((2, mesh.size))

        def inertia(change: Array) -> Array:
            psi, source[wet] = self._parts(change)
            heave = -buoyancy * RELAXATION / dt * calculus.outflow(calculus.gradient(source))
            return np.concatenate([*(m @ p for m, p in zip(masses, psi, strict=True)), heave[wet]])

        def precondition(residual: Array) -> Array:
            turning, heave = self._parts(residual)
            source[wet] = (heave - heave.mean()) / (buoyancy * (1 + RELAXATION / dt))
            self._flat.solve(source, eta)
            psi = (solve(each) for solve, each in zip(inverses, turning, strict=True))
            return np.concatenate([*psi, self._without_mean(eta)])

        return inertia, precondition

    def _jacobians(self, x: Array) -> list[scipy.sparse.csr_array]:
        """Differentiate each layer's vorticity by its own ψ, nudging distant corners together."""
        span, pitch, count = 2 * REACH + 1, self._mesh.pitch, len(self._corners)
        rows, columns = np.divmod(self._corners, pitch)
        colours, psi = rows % span * span + columns % span, self._parts(x)[0]
        nudge, responses = 1e-3 / max(self._mesh.layout.per_length), np.zeros((span**2, 2, count))
        for colour, sign in itertools.product(range(span**2), (1, -1)):
            self._set_discharge(psi + sign * nudge * (colours == colour))
            turning = self._accelerations().reshape(2, -1) @ self._curl
            responses[colour] += turning / (2 * sign * nudge)

        numbers = np.full(self._mesh.size, -1)
        numbers[self._corners] = np.arange(count)
        near = np.arange(-REACH, REACH + 1)
        neighbours = numbers[self._corners[:, None] + (near[:, None] * pitch + near).ravel()]
        i, which = np.nonzero(neighbours >= 0)
        j = neighbours[i, which]
        entries = responses[colours[j], :, i].T
        entries[abs(entries) < 1e-12 * abs(entries).max(initial=0)] = 0
        return [scipy.sparse.csr_array((each, (i, j)), (count, count)) for each in entries]

    def _accelerations(self) -> Array:
        state = self._state
        self._equations.accelerate(0.0, self._potential.force(0.0), self._no_pressure, 0.0)
        return state.discharge_tendency / state.face_depths()

    def _take_in(self, x: Array) -> None:
        psi, self._state.eta[0, self._mesh.layout.wet] = self._parts(x)
        self._set_discharge(psi)
        if self._worn is None:
            self._potential.current.wear(self._state.eta[0].copy())
        else:
            self._potential.anodes.measure()

    def _set_discharge(self, psi: Array) -> None:
        discharge = (self._curl @ psi.T).T * self._mean_depths * self._per_aperture
        self._state.discharge[:] = discharge.reshape(self._state.discharge.shape)

    def _parts(self, x: Array) -> tuple[Array, Array]:
        count = len(self._corners)
        return x[: 2 * count].reshape(2, count), x[2 * count :]

    def _weighted(self, weights: Array) -> scipy.sparse.csr_array:
        return self._curl.T @ scipy.sparse.diags_array(weights) @ self._curl

    def _without_mean(self, eta: Array) -> Array:
        return eta[self._mesh.layout.wet] - self._mesh.grid.mean(self._mesh.cells(eta))


def _curl(mesh: Mesh) -> scipy.sparse.csc_array:
    """Return the curl, from the corners to the faces across x and then those across y."""
    shape, (per_dx, per_dy) = (mesh.size, mesh.size), mesh.layout.per_length
    along_y = scipy.sparse.diags_array([-per_dy, per_dy], offsets=[0, mesh.pitch], shape=shape)
    along_x = scipy.sparse.diags_array([per_dx, -per_dx], offsets=[0, 1], shape=shape)
    return scipy.sparse.vstack([along_y, along_x], format="csc")


def _inverted(matrix: scipy.sparse.csr_array) -> Operator:
    if not matrix.shape[0]:  # A grid one cell wide has no corner inside.
        return np.asarray
    matrix.eliminate_zeros()
    # Pivots off the diagonal would undo the ordering, and cost ten times as much.
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0).solve
