"""These kernels advance the mass and momentum of every layer.

With q = h·u, and p the lid's pressure less its hydrostatic part in a small wave:

    ∂t η = ∓∇·q,  of the metal below or above the interface
    ∂t q = −∇·(q u) − γq − C|u|u + h·(−gravity·∇η − ∇p/ρ + the Lorentz force, in a metal)

η and p are in grid cells; q and u are on the faces that they cross. `pressure` has one row that all
layers share or, with dispersion, a row for each.
"""

from simulator.cell.layers import BATH
from simulator.kernels.arguments import Fields, Heights, LayerVectors
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import Index, Lanes, formula, lanes, where
from simulator.kernels.mesh import Layout, X, Y
from simulator.kernels.stencils import divergence, face_depth, step, weighted_sum
from simulator.solver.advection import Corners, advection, prepare_advection
from simulator.solver.lorentz import Lorentz, find_potential_steps, lorentz_force
from simulator.solver.state import Layer, Layers, find_velocities
from simulator.solver.terms.drag import drag
from simulator.solver.terms.friction import friction
from simulator.support.arrays import Array


@formula
def gravity_force(layout: Layout, layer: Layer, eta: Array, d: int, k: Index) -> Lanes:
    """Return the interfaces' force per unit of mass, on face k across d."""
    s, per_s = step(layout, d)
    return (weighted_sum(layer.gravity, eta, k - s) - weighted_sum(layer.gravity, eta, k)) * per_s


@formula
def pressure_force(layout: Layout, layer: Layer, p: Array, d: int, k: Index) -> Lanes:
    """Return −∇p/ρ on face k across d."""
    s, per_s = step(layout, d)
    return (p[k - s] - p[k]) * (per_s / layer.density)


@formula
def _flow_terms(
    layout: Layout, layer: Layer, corners: Corners | None, eta: Array, q: Array, d: int, k: Index
) -> Lanes:
    """Return −∇·(q u) − γq − C|u|u on face k across d."""
    h = face_depth(layout, layer.depth, eta, d, k)
    losses = friction(layer, q, d, k) + drag(layout, layer.drag, d, k)
    return -advection(layout, corners, layer.steps, q, h, d, k) - losses


@Kernel
def accelerate(
    layout: Layout,
    layers: Layers,
    corners: Corners | None,
    eta: Heights,
    discharge: LayerVectors,
    pressure: Fields,
    lorentz: Lorentz,
    coefficient: float,
    eta_tendency: Heights,
    discharge_tendency: LayerVectors,
) -> None:
    """Set each tendency to coefficient·tendency + the time derivative, at this pressure."""
    for index in range(len(layers)):
        layer, q, tendency = layers[index], discharge[index], discharge_tendency[index]
        p, metal, is_metal = pressure[min(index, len(pressure) - 1)], index // 2, index != BATH
        find_velocities(layout, layer, eta, q, 0)
        prepare_advection(layout, corners, layer, eta, q)
        if is_metal:
            find_potential_steps(layout, lorentz.potentials[metal])
            for k in lanes(*layout.band):
                rise = -layer.depth.sides[metal] * divergence(layout, q, k)
                eta_tendency[metal, k] = coefficient * eta_tendency[metal, k] + rise
        # One loop for all the terms would need more registers than there are.
        for k in lanes(*layout.band):
            x = coefficient * tendency[X, k] + _flow_terms(layout, layer, corners, eta, q, X, k)
            y = coefficient * tendency[Y, k] + _flow_terms(layout, layer, corners, eta, q, Y, k)
            tendency[X, k], tendency[Y, k] = x, y
        for k in lanes(*layout.band):
            for d in range(2):
                force = gravity_force(layout, layer, eta, d, k)
                force += pressure_force(layout, layer, p, d, k)
                if is_metal:
                    force += lorentz_force(layout, lorentz, layer, d, k)
                h = face_depth(layout, layer.depth, eta, d, k)
                tendency[d, k] = where(layout.open[d, k], tendency[d, k] + h * force)


@Kernel
def advance(
    layout: Layout,
    layers: Layers,
    eta: Heights,
    correction: Fields,
    pressure: Fields,
    duration: float,
    eta_tendency: Heights,
    discharge_tendency: LayerVectors,
    next_eta: Heights,
    discharge: LayerVectors,
) -> None:
    """Correct the pressure and the tendency, and then move the state by duration·tendency."""
    for k in lanes(*layout.band):
        for interface in range(len(layers) - 1):
            next_eta[interface, k] = eta[interface, k] + duration * eta_tendency[interface, k]
        for index in range(len(layers)):
            dp = correction[min(index, len(correction) - 1)]
            for d in range(2):
                h = face_depth(layout, layers[index].depth, eta, d, k)
                push = h * pressure_force(layout, layers[index], dp, d, k)
                tendency = where(layout.open[d, k], discharge_tendency[index, d, k] + push)
                discharge_tendency[index, d, k] = tendency
                discharge[index, d, k] += duration * tendency
    for row in range(len(pressure)):
        for k in lanes(*layout.band):
            pressure[row, k] += correction[row, k]
