"""The scheme's only numerical loss: a diffusion at the wave speed that switches on at bores.

Once a step, each conserved field f changes by the divergence of ν·J. Between two neighbours,

    J = Δf, clipped to within θ·Σ|Δ³f|/4 of Δ⁵f/30,    θ = min(1, 20·Σ(Δ³f)² / Σ(Δf)²)

with sums over the six values around them. At a bore J = Δf, which is Rusanov's flux. On a smooth
wave θ ~ Δx⁴, and what is left is the damping of a fifth-order upwind scheme. θ is a ratio, so it
treats a wave of any height alike. Differences that would cross a wall are left out.

Blending Δf and Δ⁵f by θ captures bores as well, but is so steep a function of f that round-off
grows to the size of the truncation error. The clipped form does not amplify it.
"""

import numpy as np

from simulator.kernels.bands import over_bands
from simulator.kernels.compiling import formula, inner, raw
from simulator.kernels.mesh import Layout, Mask, Mesh, X, Y
from simulator.solver.state import State
from simulator.support.arrays import Array

SENSITIVITY = 20.0
"""More damps waves of a dozen cells; at 6 a weak bore rings."""
LATITUDE = 0.25
"""Less lets a bore ring; more amplifies round-off."""
MOST_DIFFUSION = 0.45
"""An explicit diffusion step is stable while ν, summed over the directions, is below 1/2."""


class Dissipation:
    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        places = (None, X, Y)
        self._inside = np.array([[mesh.inside(place, d) for d in (X, Y)] for place in places])
        per_length = mesh.layout.per_length
        squares = sum(value**2 for value in per_length)
        self._most = [MOST_DIFFUSION * value**2 / squares for value in per_length]

    def apply(self, state: State, distance: float) -> None:
        """Diffuse the state for a step in which the fastest signal travels `distance`."""
        mesh = self._mesh
        per_length = mesh.layout.per_length
        nu = tuple(min(0.5 * distance * per_length[d], self._most[d]) for d in (X, Y))
        old, new = (state.eta, state.discharge), (state.next_eta, state.discharge_change)
        _diffuse_state(mesh, nu, self._inside, *old, *new)
        (state.eta, state.discharge), (state.next_eta, state.discharge_change) = new, old


@formula
def _jump(f: Array, inside: Mask, k: int, s: int) -> float:
    """J between k − s and k."""
    d0, d1, d2 = f[k - 2 * s] - f[k - 3 * s], f[k - s] - f[k - 2 * s], f[k] - f[k - s]
    d3, d4 = f[k + s] - f[k], f[k + 2 * s] - f[k + s]
    behind = d0 - 2 * d1 + d2 if inside[k - s] else 0.0
    here = d1 - 2 * d2 + d3 if inside[k] else 0.0
    ahead = d2 - 2 * d3 + d4 if inside[k + s] else 0.0

    roughness = behind**2 + here**2 + ahead**2
    slope = d2**2 + 1e-300
    slope += d0**2 + d1**2 if inside[k - s] else 0.0
    slope += d3**2 + d4**2 if inside[k + s] else 0.0
    theta = min(SENSITIVITY * roughness / slope, 1.0)
    smooth = (behind - 2 * here + ahead) * (1 / 30)
    allowed = LATITUDE * theta * (abs(behind) + abs(here) + abs(ahead))
    return min(max(d2, smooth - allowed), smooth + allowed)


@inner
def _diffuse(
    start: int,
    stop: int,
    layout: Layout,
    nu: tuple[float, float],
    inside: Mask,
    free: Mask,
    field: Array,
    result: Array,
) -> None:
    f, new, is_free = raw(field), raw(result), raw(free)
    for d, s in enumerate(layout.stride):
        flux, is_inside = raw(layout.scratch[d]), raw(inside[d])
        for k in range(start, stop + s):
            flux[k - start] = nu[d] * _jump(f, is_inside, k, s)

    across_x, across_y, n = raw(layout.scratch[X]), raw(layout.scratch[Y]), layout.stride[Y]
    for k in range(start, stop):
        i = k - start
        gain = (across_x[i + 1] - across_x[i]) + (across_y[i + n] - across_y[i])
        new[k] = f[k] + gain if is_free[k] else 0.0


@over_bands
def _diffuse_state(
    start: int,
    stop: int,
    layout: Layout,
    nu: tuple[float, float],
    inside: Mask,
    eta: Array,
    discharge: Array,
    new_eta: Array,
    new_discharge: Array,
) -> None:
    _diffuse(start, stop, layout, nu, inside[0], layout.wet, eta, new_eta)
    for index in range(len(discharge)):
        for d in (X, Y):
            q, new = discharge[index, d], new_discharge[index, d]
            _diffuse(start, stop, layout, nu, inside[1 + d], layout.open[d], q, new)
