"""All kernels share these formulae.

What a cell lacks is None, or a number in place of an array. A kernel is compiled for the types that
it is given, so a flat rectangle pays nothing for cut cells or an uneven floor.
"""

from typing import NamedTuple

from simulator.kernels.arguments import Field, Vector
from simulator.kernels.lanes import ZERO, Index, Lanes, at, formula, sqrt
from simulator.kernels.mesh import Layout, Shares, X, Y
from simulator.support.arrays import Array


class Depth(NamedTuple):
    """A layer's depth, or a coefficient made of depths, is rest + Σ sides[i]·η[i]."""

    rest: float | Field
    sides: tuple[float, ...]
    """A layer has +1 for the interface above it, −1 for the one below, and otherwise 0."""
    faces: Vector | None = None
    """Where the lid has steps a face's depth is no plain mean, and is kept here."""


@formula
def step(layout: Layout, d: int) -> tuple[int, float]:
    """Return the step to the next grid cell along d: in memory, and as one over the distance."""
    return (1, layout.per_length[X]) if d == X else (layout.stride[Y], layout.per_length[Y])


@formula
def volume(shares: Shares | None, k: Index) -> Lanes:
    return 1.0 if shares is None else shares.volume[k]


@formula
def per_volume(shares: Shares | None, k: Index) -> Lanes:
    return 1.0 if shares is None else shares.per_volume[k]


@formula
def aperture(shares: Shares | None, d: int, k: Index) -> Lanes:
    return 1.0 if shares is None else shares.aperture[d, k]


@formula
def per_pair(shares: Shares | None, d: int, k: Index) -> Lanes:
    return 0.5 if shares is None else 0.5 * shares.per_pair[d, k]


@formula
def per_four(shares: Shares | None, d: int, k: Index) -> Lanes:
    return 0.25 if shares is None else 0.25 * shares.per_four[d, k]


@formula
def weighted_sum(weights: tuple[float, ...], fields: Array | tuple[Array, ...], k: Index) -> Lanes:
    total = ZERO
    for i in range(len(weights)):
        total += weights[i] * fields[i][k]
    return total


@formula
def cell_depth(depth: Depth, eta: Array, k: Index) -> Lanes:
    return at(depth.rest, k) + weighted_sum(depth.sides, eta, k)


@formula
def face_depth(layout: Layout, depth: Depth, eta: Array, d: int, k: Index) -> Lanes:
    """Return the depth on face k across d."""
    return _between(depth, depth.faces, eta, d, k, step(layout, d)[0])


@formula
def _between(depth: Depth, faces: Array | None, eta: Array, d: int, k: Index, s: int) -> Lanes:
    if faces is not None:
        return faces[d, k]
    total = 0.5 * (at(depth.rest, k - s) + at(depth.rest, k))
    for i in range(len(depth.sides)):
        total += 0.5 * depth.sides[i] * (eta[i, k - s] + eta[i, k])
    return total


@formula
def curl(layout: Layout, u: Array, v: Array, k: Index) -> Lanes:
    """Return the vorticity at corner k."""
    n, (per_dx, per_dy) = layout.stride[Y], layout.per_length
    return (v[k] - v[k - 1]) * per_dx - (u[k] - u[k - n]) * per_dy


@formula
def around_corner(layout: Layout, values: Array, k: Index) -> Lanes:
    """Return the mean of the four grid cells that meet at corner k."""
    n = layout.stride[Y]
    return (values[k] + values[k - 1] + values[k - n] + values[k - n - 1]) * 0.25


@formula
def outflow(layout: Layout, vector: Array, k: Index) -> Lanes:
    """Return the divergence of a vector on the faces, times grid cell k's share of a whole one."""
    shares, n, x, y = layout.shares, layout.stride[Y], vector[X], vector[Y]
    along_x = aperture(shares, X, k + 1) * x[k + 1] - aperture(shares, X, k) * x[k]
    along_y = aperture(shares, Y, k + n) * y[k + n] - aperture(shares, Y, k) * y[k]
    return along_x * layout.per_length[X] + along_y * layout.per_length[Y]


@formula
def divergence(layout: Layout, vector: Array, k: Index) -> Lanes:
    return outflow(layout, vector, k) * per_volume(layout.shares, k)


@formula
def centred(layout: Layout, d: int, values: Array, k: Index) -> Lanes:
    """Return the mean of the values on grid cell k's two faces across d."""
    shares, (s, _) = layout.shares, step(layout, d)
    both = aperture(shares, d, k) * values[k] + aperture(shares, d, k + s) * values[k + s]
    return both * per_pair(shares, d, k)


@formula
def crosswise(layout: Layout, d: int, values: Array, k: Index) -> Lanes:
    """Return the other component on face k across d, as the mean of its four nearest faces."""
    shares, e, (s, _), (n, _) = layout.shares, 1 - d, step(layout, d), step(layout, 1 - d)
    low = aperture(shares, e, k) * values[k] + aperture(shares, e, k - s) * values[k - s]
    high = aperture(shares, e, k + n) * values[k + n]
    high += aperture(shares, e, k + n - s) * values[k + n - s]
    return (low + high) * per_four(shares, d, k)


@formula
def speed(layout: Layout, d: int, along: Array, across: Array, k: Index) -> Lanes:
    """Return |u| on face k across d."""
    return sqrt(along[k] ** 2 + crosswise(layout, d, across, k) ** 2)
