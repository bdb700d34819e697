"""Arnoldi's method finds the least damped disturbances of a steady state.

They go as e^(λt), with λ = −iω. The iteration is one implicit step, whose eigenvalues are
1/(SHIFT − λ). Waves that neither grow nor decay lie on a circle with all that decay inside it, so
those that matter are found first, whatever their frequency.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.support.arrays import Array, ComplexArray
from simulator.support.errors import SolverError
from validation.linear.elements.banded import as_sparse
from validation.linear.elements.hierarchy import State
from validation.linear.elements.splines import ETA, POTENTIAL, STREAM, VORTICITY

SHIFT = 7.0
PRECISION = 1e-5
"""An eigenvalue counts as found once its residual is below this."""
ROUGH = 1e-2
"""An eigenvalue whose residual is above this is not listed."""
MOST_DRIFT = 1.0
"""A mode not yet found is taken to grow at most this much faster than it seems to."""
MOST_STEPS = 320
HIGHEST = 25.0
"""No higher frequency is searched, unless many modes are asked for."""
DRIVE = 0.4
"""A field drives a wave at up to about this times β/ω, as it does in the square."""


@dataclass(frozen=True)
class Spectrum:
    rates: ComplexArray
    """These are the leading modes' λ, the fastest-growing first."""
    vectors: ComplexArray
    residuals: Array
    """Each rate may be this far from an eigenvalue of the mesh."""
    others: ComplexArray
    """These are all estimates of λ, converged or not, the fastest-growing first."""

    @property
    def growth(self) -> float:
        return float(self.rates[0].real)

    @property
    def is_clustered(self) -> bool:
        """Tell whether the search ended while an estimate still lay ahead of the leading mode."""
        return bool(self.others[0].real > self.growth + ROUGH)


def spectrum(state: State, count: int = 1) -> Spectrum:
    problem, shape = state.problem, state.x.shape
    linearised = problem.linearised(state.x)
    factors, mass = linearised.factors(SHIFT), as_sparse(linearised.mass)
    # Lengths are then roughly roots of energies.
    scale = np.sqrt(np.abs(mass.diagonal())).reshape(shape) + problem.space.unused
    scale[..., POTENTIAL] = scale[..., ETA]
    scale[..., VORTICITY:] = 1e-3 * scale[..., ETA, None]

    def step(vector: Array) -> Array:
        pushed = (mass @ (vector / scale.ravel())).reshape(shape)
        # A change of the layers' volumes would last for ever, and is no wave.
        return (problem.level(factors.solve(pushed)) * scale).ravel()

    most = min(MOST_STEPS + 8 * count, state.x.size // 2)
    basis, hessenberg = np.zeros((most + 1, state.x.size)), np.zeros((most + 1, most))
    start = np.random.default_rng(0).standard_normal(shape)
    start[..., STREAM] /= 10
    basis[0] = step(step(start.ravel()))
    basis[0] /= np.linalg.norm(basis[0])
    limits, look = _highest(state, count), 50
    for size in range(1, most + 1):
        vector = step(basis[size - 1])
        for _ in range(2):
            parts = basis[:size] @ vector
            vector -= parts @ basis[:size]
            hessenberg[:size, size - 1] += parts
        hessenberg[size, size - 1] = np.linalg.norm(vector)
        basis[size] = vector / hessenberg[size, size - 1]
        if size in (look, most):
            look = round(1.3 * look)
            rates, mixes, residuals = _estimates(hessenberg[: size + 1, :size], *limits)
            leaders = np.flatnonzero(residuals < ROUGH)[:count]
            if len(leaders) == count and residuals[leaders].max() < PRECISION:
                rivals = (
                    rates.real + np.minimum(residuals / 2, MOST_DRIFT) > rates[leaders[-1]].real
                )
                if np.all(residuals[rivals] < ROUGH):
                    break
    if not len(leaders):
        raise SolverError("The search for modes found none. More friction would part them.")
    mix = mixes[:, leaders].T
    vectors = (mix.real @ basis[:size] + 1j * (mix.imag @ basis[:size])).reshape(-1, *shape) / scale
    return Spectrum(rates[leaders], vectors, residuals[leaders], rates)


def reach(state: State) -> float:
    """Return the frequency past which friction and eddy viscosity outweigh the field's drive."""
    problem, model = state.problem, state.problem.model
    drive = 2 * DRIVE * abs(model.beta) * math.sqrt(problem.integral(problem.setting.field**2))
    inertias = [layer.inertia for layer in model.layers]
    viscosity = np.dot(inertias, model.per_layer(EddyViscosity)) / model.gravity
    roots = np.roots([viscosity, 0, model.gamma, -drive])
    return float(roots.real.max(initial=0.0 if len(roots) or not drive else math.inf))


def _highest(state: State, count: int) -> tuple[float, float]:
    """Return the highest frequency that is sought, and the highest that the mesh can carry."""
    resolved = 2.5 / max(axis.lengths.max() for axis in state.problem.space.axes)
    driven = min(reach(state), HIGHEST, resolved)
    return max(driven, math.sqrt(4 * math.pi * (count + 10))), resolved


def _estimates(
    hessenberg: Array, sought: float, resolved: float
) -> tuple[ComplexArray, ComplexArray, Array]:
    """Estimate one mode of each conjugate pair, fastest-growing first and of equals the slowest."""
    values, mixes = linalg.eig(hessenberg[:-1], check_finite=False)
    rates = SHIFT - 1 / values
    residuals = hessenberg[-1, -1] * np.abs(mixes[-1] / values**2)
    order = np.lexsort((-rates.imag, -rates.real.round(5)))
    limit = np.where((rates.real > 0) & (residuals < ROUGH), max(sought, resolved), sought)
    order = order[((rates.imag <= 0) & (-rates.imag <= limit))[order]]
    return rates[order], mixes[:, order], residuals[order]
