"""Characteristics give smooth waves along one axis, with no field and no friction.

Between two walls the layers' discharges cancel, q = h₊u₊ = −h₋u₋, and the pressure drops out:

    ∂t η + ∂x q = 0
    (1/h₊ + r/h₋) ∂t q + 2q (1/h₊² − r/h₋²) ∂x q + (G − q²(1/h₊³ + r/h₋³)) ∂x η = 0
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from simulator.cell.model import Model
from simulator.support.arrays import Array
from simulator.support.formatting import as_given

LEFTWARD, RIGHTWARD = -1, 1


class State(NamedTuple):
    eta: float
    discharge: float = 0.0


def depths(model: Model, eta: Any) -> tuple[Any, Any]:
    """Return the depths of the metal and of the bath."""
    return 1 / model.depth_ratio + eta, 1 - eta


def coefficients(model: Model, eta: Any, discharge: Any) -> tuple[Any, Any]:
    """Return the drift D and the stiffness S in ∂t q + 2D ∂x q + S ∂x η = 0."""
    metal, bath = depths(model, eta)
    r = model.density_ratio
    inertia = 1 / metal + r / bath
    drift = discharge * (1 / metal**2 - r / bath**2)
    stiffness = model.gravity - discharge**2 * (1 / metal**3 + r / bath**3)
    return drift / inertia, stiffness / inertia


def wave_speed(model: Model, eta: Any, discharge: Any, direction: int) -> Any:
    drift, stiffness = coefficients(model, eta, discharge)
    return drift + direction * np.sqrt(drift**2 + stiffness)


def simple_wave_discharge(model: Model, start: State, eta: Array, direction: int) -> Array:
    """Return the discharge at each level of a simple wave, in which dq/dη is the wave speed."""
    rise = eta - start.eta

    def slope(fraction: float, discharge: Array) -> Array:
        return rise * wave_speed(model, start.eta + fraction * rise, discharge, direction)

    first = np.full(eta.shape, float(start.discharge))
    return solve_ivp(slope, (0, 1), first, method="DOP853", rtol=1e-11, atol=1e-13).y[:, -1]


def simple_wave(model: Model, initial: Callable[[Array], Array], x: Array, time: float) -> Array:
    """Return η of a wave that runs right into fluid at rest. Each level keeps its own speed."""
    origins = np.linspace(x[0] - 2 * time, x[-1], 4001)
    eta = initial(origins)
    discharge = simple_wave_discharge(model, State(0.0), eta, RIGHTWARD)
    positions = origins + time * wave_speed(model, eta, discharge, RIGHTWARD)
    if np.any(np.diff(positions) <= 0):
        raise ValueError(f"The wave has broken by t = {as_given(time)}.")
    return CubicSpline(positions, eta)(x)
