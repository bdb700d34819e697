"""The formulae that all kernels share.

What a cell lacks is None, or a number in place of an array. A kernel is compiled for the types that
it is given, so a flat rectangle pays nothing for cut cells or an uneven floor.
"""

import math
from typing import Any, NamedTuple

from numba.core import types
from numba.extending import overload

from simulator.kernels.compiling import PASTED, formula, raw
from simulator.kernels.mesh import Layout, Shares, X, Y
from simulator.support.arrays import Array


class Depth(NamedTuple):
    """rest + Σ sides[i]·η[i]: a layer's depth, or a coefficient made of depths."""

    rest: float | Array
    sides: tuple[float, ...]
    """For a layer: +1 for the interface above it, −1 for the one below, and otherwise 0."""


def at(values: Any, k: int) -> float:
    """Value k of an array, or a number that holds everywhere."""
    return values if isinstance(values, float) else values[k]


@overload(at, jit_options=PASTED)
def _compiled_at(values, k):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    is_array = isinstance(values, types.Array)
    return (lambda values, k: raw(values)[k]) if is_array else (lambda values, k: values)


@formula
def step(layout: Layout, d: int) -> tuple[int, float]:
    """To the next cell along d: in memory, and as one over the distance.

    Indexing a tuple by a variable could raise, and no loop that does so is vectorised.
    """
    if d == X:
        return layout.stride[X], layout.per_length[X]
    return layout.stride[Y], layout.per_length[Y]


@formula
def volume(shares: Shares | None, k: int) -> float:
    return 1.0 if shares is None else raw(shares.volume)[k]


@formula
def per_volume(shares: Shares | None, k: int) -> float:
    return 1.0 if shares is None else raw(shares.per_volume)[k]


@formula
def aperture(shares: Shares | None, d: int, k: int) -> float:
    return 1.0 if shares is None else raw(shares.aperture[d])[k]


@formula
def per_pair(shares: Shares | None, d: int, k: int) -> float:
    return 0.5 if shares is None else 0.5 * raw(shares.per_pair[d])[k]


@formula
def per_four(shares: Shares | None, d: int, k: int) -> float:
    return 0.25 if shares is None else 0.25 * raw(shares.per_four[d])[k]


@formula
def weighted_sum(weights: tuple[float, ...], fields: Array, k: int) -> float:
    total = 0.0
    for i in range(len(weights)):
        total += weights[i] * raw(fields[i])[k]
    return total


@formula
def cell_depth(depth: Depth, eta: Array, k: int) -> float:
    return at(depth.rest, k) + weighted_sum(depth.sides, eta, k)


@formula
def face_depth(depth: Depth, eta: Array, k: int, s: int) -> float:
    """Between the cells k − s and k."""
    total = 0.5 * (at(depth.rest, k - s) + at(depth.rest, k))
    for i in range(len(depth.sides)):
        total += 0.5 * depth.sides[i] * (raw(eta[i])[k - s] + raw(eta[i])[k])
    return total


@formula
def outflow(layout: Layout, vector: Array, k: int) -> float:
    """From cell k, of a vector on the faces: its divergence, times the cell's share of a whole."""
    shares, n, x, y = layout.shares, layout.stride[Y], raw(vector[X]), raw(vector[Y])
    along_x = aperture(shares, X, k + 1) * x[k + 1] - aperture(shares, X, k) * x[k]
    along_y = aperture(shares, Y, k + n) * y[k + n] - aperture(shares, Y, k) * y[k]
    return along_x * layout.per_length[X] + along_y * layout.per_length[Y]


@formula
def divergence(layout: Layout, vector: Array, k: int) -> float:
    return outflow(layout, vector, k) * per_volume(layout.shares, k)


@formula
def centred(layout: Layout, d: int, values: Array, k: int, i: int) -> float:
    """In cell k, the mean of its two faces across d. Face k's value is values[i]."""
    shares, (s, _) = layout.shares, step(layout, d)
    both = aperture(shares, d, k) * values[i] + aperture(shares, d, k + s) * values[i + s]
    return both * per_pair(shares, d, k)


@formula
def crosswise(layout: Layout, d: int, values: Array, k: int, i: int) -> float:
    """On face k across d, the other component: the mean of its four nearest faces."""
    shares, e, (s, _), (n, _) = layout.shares, 1 - d, step(layout, d), step(layout, 1 - d)
    low = aperture(shares, e, k) * values[i] + aperture(shares, e, k - s) * values[i - s]
    high = aperture(shares, e, k + n) * values[i + n]
    high += aperture(shares, e, k + n - s) * values[i + n - s]
    return (low + high) * per_four(shares, d, k)


@formula
def speed(layout: Layout, d: int, along: Array, across: Array, k: int, i: int) -> float:
    """|u| on face k across d."""
    return math.sqrt(along[i] ** 2 + crosswise(layout, d, across, k, i) ** 2)
