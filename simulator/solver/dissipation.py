"""The scheme's only numerical loss is a diffusion at the wave speed that switches on at bores.

Once a step, each conserved field f changes by the divergence of ν·J. Between two neighbours,

    J = Δf, clipped to within θ·Σ|Δ³f|/4 of Δ⁵f/30,    θ = min(1, 20·Σ(Δ³f)²/(Σ(Δf)² + g²))

with sums over the six values around them, and g for the Δf of a long wave of the same height. At a
bore J = Δf, which is Rusanov's flux. On a smooth wave θ ~ Δx⁴, and what is left is the damping of
a fifth-order upwind scheme. θ is a ratio, so it treats a wave of any height alike. Differences that
would cross a wall are left out, as are those across a step in the lid at which f jumps.

Blending Δf and Δ⁵f by θ captures bores as well, but is so steep a function of f that round-off
grows to the size of the truncation error. The clipped form does not amplify it.

Steps and cut cells leave kinks in any wave, which θ would take for bores. So there ν is also
proportional to the wave's height, as the viscosity that a weak bore needs is, less what eddy
viscosity gives. A base flow is left as it is: only the departure from it diffuses. Under a lid with
steps that is a running mean, or the shift after an anode's change would pass for a tall wave.
"""

from typing import NamedTuple

import numpy as np

from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.kernels import scratch
from simulator.kernels.arguments import Field
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import Index, Lanes, at, fast_max, fast_min, formula, lanes, where
from simulator.kernels.mesh import ALIGN, Layout, Mask, Mesh, X, Y, inverse
from simulator.kernels.stencils import step
from simulator.solver.state import State
from simulator.support.arrays import Array

SENSITIVITY = 20.0
"""A greater sensitivity damps waves of a dozen cells; at 6 a weak bore rings."""
LATITUDE = 0.25
"""Less latitude lets a bore ring, and more amplifies round-off."""
GENTLE_SLOPE = 3.0
"""g is this times the wave's height. Without it, the faintest kink in a direction along which
f hardly varies passes for a bore, and breeds ripples that do not shrink with the grid."""
MOST_DIFFUSION = 0.45
"""An explicit diffusion step is stable while ν, summed over the directions, is below 1/2."""
TALL_WAVE = 0.1
"""Among steps and cut cells, a wave gets all of ν once it is this share of the thinnest layer."""

STEEPENING = 0.75
"""A weak bore does not ring if the viscosity is this times its height, its speed and Δx."""
MEMORY = 1.5
"""The running mean forgets within this many time scales, which is about a wave's period."""


class Sites(NamedTuple):
    """A field lives in the grid cells, or on the faces across a direction."""

    free: Mask
    inside: Mask
    """`Mesh.inside` gives this mask for each direction."""
    links: tuple[float, float] | tuple[Field, Field]
    """In each direction, this share of the way between k − stride and k is open."""
    per_size: float | Field


class Dissipation:
    def __init__(self, state: State, crossings: Mask) -> None:
        self._state, mesh = state, state.mesh
        self._diffusers = [
            _diffuse.bind(mesh, _sites(mesh, faces, crossings)) for faces in (None, X, Y)
        ]
        per_length = mesh.layout.per_length
        squares = sum(value**2 for value in per_length)
        self._most = [MOST_DIFFUSION * value**2 / squares for value in per_length]
        viscosity = min(state.model.per_layer(EddyViscosity))
        self._resolved = viscosity * min(per_length) / STEEPENING
        """Eddy viscosity alone keeps a bore smooth up to this share of the thinnest layer."""
        self.base: dict[str, Array] = {}
        """A cell with a base flow keeps its η and its discharges here."""
        self.follows = state.faces is not None
        """This tells whether the base flow is a running mean."""

    def start_from(self, eta: Array, discharge: Array) -> None:
        self.base = {"base_eta": eta.copy(), "base_discharge": discharge.copy()}

    def apply(self, dt: float, speed: float, height: float) -> None:
        """Diffuse the state for a step in which the fastest signal has this speed.

        `height` is the greatest change of a layer's depth.
        """
        state, distance = self._state, speed * dt
        if self.base:
            eta, discharge = self.base.values()
            state.eta -= eta
            state.discharge -= discharge
            height = float(np.abs(state.eta).max())
        if state.model.has_base_flow or state.mesh.layout.shares:
            excess = max(height / state.model.thinnest - self._resolved, 0)
            distance *= min(1, excess / (TALL_WAVE + self._resolved))
        if distance or not self.base:
            self._diffuse(distance, GENTLE_SLOPE * height)
        for whole, base in zip((state.eta, state.discharge), self.base.values(), strict=False):
            whole += base
            if self.follows:
                base += dt / MEMORY * (whole - base)

    def _diffuse(self, distance: float, rise: float) -> None:
        state, mesh = self._state, self._state.mesh
        (per_dx, per_dy), (most_x, most_y) = mesh.layout.per_length, self._most
        nu = min(0.5 * distance * per_dx, most_x), min(0.5 * distance * per_dy, most_y)
        old, new = (state.eta, state.discharge), (state.next_eta, state.discharge_tendency)
        in_cells, *on_faces = self._diffusers
        for interface in range(len(state.eta)):
            in_cells(nu, rise, state.eta[interface], state.next_eta[interface])
        for index in range(len(state.layers)):
            for d in (X, Y):
                on_faces[d](nu, rise, old[1][index, d], new[1][index, d])
        (state.eta, state.discharge), (state.next_eta, state.discharge_tendency) = new, old


def _sites(mesh: Mesh, faces: int | None, crossings: Mask) -> Sites:
    layout, inside = mesh.layout, np.array([mesh.inside(faces, d) for d in (X, Y)])
    for d in {X, Y} - {faces}:
        marks = crossings[d] if faces is None else crossings[d] | mesh.behind(crossings[d], faces)
        inside[d] &= ~(mesh.behind(marks, d) | marks | mesh.behind(marks, d, -1))
    free = layout.wet if faces is None else layout.open[faces]
    if not layout.shares:
        return Sites(free, inside, (1.0, 1.0), 1.0)
    if faces is None:
        return Sites(free, inside, tuple(layout.shares.aperture), layout.shares.per_volume)
    size = layout.shares.aperture[faces]
    along, across = (np.minimum(size, mesh.behind(size, d)) for d in (X, Y))
    return Sites(free, inside, (along, across), inverse(size))


@formula
def _find_differences(layout: Layout, f: Array, inside: Mask, s: int) -> None:
    """Put Δ³f into the scratch, and the (Δf)² on either side. Each serves several jumps."""
    (start, stop), reach = layout.band, max(s, ALIGN)
    for k in lanes(start - reach, stop + 2 * reach, ALIGN):
        before, here, after = f[k - s] - f[k - 2 * s], f[k] - f[k - s], f[k + s] - f[k]
        layout.scratch[scratch.THIRD_DIFFERENCE, k] = where(inside[k], before - 2 * here + after)
        layout.scratch[scratch.SQUARES_BEHIND, k] = where(inside[k], before**2 + here**2)
        layout.scratch[scratch.SQUARES_AHEAD, k] = where(inside[k], after**2 + here**2)


@formula
def _jump(layout: Layout, f: Array, gentle: float, k: Index, s: int) -> Lanes:
    """Return J between k − s and k."""
    whole, third = f[k] - f[k - s], layout.scratch[scratch.THIRD_DIFFERENCE]
    behind, here, ahead = third[k - s], third[k], third[k + s]
    rows = layout.scratch
    around = rows[scratch.SQUARES_BEHIND, k - s] + rows[scratch.SQUARES_AHEAD, k + s]
    slope = whole**2 + gentle + around
    roughness = fast_min((behind**2 + here**2 + ahead**2) / slope, 1 / SENSITIVITY)
    smooth = (behind - 2 * here + ahead) * (1 / 30)
    allowed = roughness * (LATITUDE * SENSITIVITY * (abs(behind) + abs(here) + abs(ahead)))
    return fast_min(fast_max(whole, smooth - allowed), smooth + allowed)


@Kernel
def _diffuse(
    layout: Layout, sites: Sites, nu: tuple[float, float], rise: float, f: Field, new: Field
) -> None:
    start, stop = layout.band
    rows, n = layout.scratch, layout.stride[Y]
    flux = rows[scratch.FLUXES + X], rows[scratch.FLUXES + Y]
    for d in range(2):
        (s, per_s), links = step(layout, d), sites.links[d]
        gentle = (rise / per_s) ** 2 + 1e-300
        _find_differences(layout, f, sites.inside[d], s)
        for k in lanes(start, stop + s, ALIGN):
            flux[d][k] = at(links, k) * _jump(layout, f, gentle, k, s)
    for k in lanes(start, stop):
        gain = nu[X] * (flux[X][k + 1] - flux[X][k]) + nu[Y] * (flux[Y][k + n] - flux[Y][k])
        new[k] = where(sites.free[k], f[k] + gain * at(sites.per_size, k))
