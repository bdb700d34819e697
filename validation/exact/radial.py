"""A round hump in a disc and a uniform field spins the metal into a swirl.

All depends on s = r² alone. With the radial velocity r·U, the metal's swirl r·W and its radial
current r·K per unit width, and ′ for d/ds:

    ∂t η = −2(s h₊U₊)′,    h₊U₊ + h₋U₋ = 0,    2(sK)′ = j − 1
    ∂t (U₊ − ρU₋) = W² − 2Gη′ − [ρ(U² + 2sUU′ + γU)], the metal's less the bath's
    ∂t W = −2U₊(sW)′ − γW − (Lorentz number)·K/h₊

These are solved by Chebyshev collocation in s, with no singular point at the centre.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from scipy.integrate import solve_ivp

from simulator.cell.model import Model
from simulator.cell.terms.friction import Friction
from simulator.support.arrays import Array

Profile = Callable[[Array], Array]
"""A profile is a function of the radius."""


def radial_flow(model: Model, hump: Profile, time: float, degree: int = 48) -> dict[str, Profile]:
    """Return `eta`, and the metal's `outflow` and `swirl`, a time after a start from rest."""
    (metal, bath), frictions = model.layers, model.per_layer(Friction)
    wall = 1 / np.pi
    nodes = chebyshev.chebpts2(degree + 1)
    s, basis = wall * (nodes + 1) / 2, chebyshev.chebvander(nodes, degree)
    slopes = chebyshev.chebval(nodes, chebyshev.chebder(np.eye(degree + 1))).T * 2 / wall
    d = slopes @ np.linalg.inv(basis)
    spread = 2 * (np.eye(degree + 1) + s[:, None] * d)  # The divergence of r·f.
    gather = np.linalg.inv(spread)

    def outflows(eta: Array, slip: Array) -> tuple[Array, Array]:
        ratio = (metal.depth + eta) / (1 - eta)
        return slip / (1 + bath.density * ratio), -ratio * slip / (1 + bath.density * ratio)

    def rates(_: float, state: Array) -> Array:
        eta, slip, swirl = state.reshape(3, -1)
        below, above = outflows(eta, slip)
        push = swirl**2 - 2 * model.gravity * d @ eta
        for weight, friction, u in zip((1, -bath.density), frictions, (below, above), strict=True):
            push -= weight * u * (u + 2 * s * (d @ u) + friction)
        push[-1] = 0
        enclosed = gather @ (1 / (1 - eta))
        current = (enclosed / enclosed[-1] - 1) / 2 / (metal.depth + eta)
        spin = -below * (spread @ swirl) - frictions[0] * swirl - model.lorentz * current
        return np.concatenate([-spread @ ((metal.depth + eta) * below), push, spin])

    start = np.append(hump(np.sqrt(s)), np.zeros(2 * len(s)))
    end = solve_ivp(rates, (0, time), start, "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    eta, slip, swirl = end.reshape(3, -1)

    def profile(values: Array, power: int) -> Profile:
        series = Chebyshev.fit(s, values, degree)
        return lambda r: r**power * series(r**2)

    outflow = outflows(eta, slip)[0]
    return {"eta": profile(eta, 0), "outflow": profile(outflow, 1), "swirl": profile(swirl, 1)}
