"""Values from solvers that were written apart from this one. All are dimensionless."""

from typing import Any

# A Legendre spectral element of degree 40, good to 1e-7. The fluid starts at rest, and
# `amplitudes` holds the coefficient of each "m,n" cosine mode at `time`.
SMOOTH_NONLINEAR: dict[str, Any] = {
    "aspect_ratio": 1.5,
    "beta": 3,
    "gamma": 0.05,
    "depth_ratio": 0.25,
    "density_ratio": 0.9,
    "initial": {"m": 1, "n": 0, "amplitude": 0.25},
    "time": 1.0,
    "amplitudes": {
        "1,0": -0.2192320,
        "0,1": -0.0093381,
        "1,1": -0.0158801,
        "2,0": -0.0457185,
        "2,1": 0.0229076,
    },
    "voltage_over_flat": 0.9758826,
    "kinetic_energy": {"metal": 0.00243615, "bath": 0.00659764},
}

# The saturated amplitude of mode (1,0) in the square cell, from the amplitude equation and from
# another finite-volume code, whose grids of 32, 48 and 64 cells a side agreed to 0.001.
SATURATION: dict[str, Any] = {
    "beta": 1,
    "gamma": 0.1,
    "depth_ratio": 0.2,
    "density_ratio": 0.913,
    "amplitude_equation": 0.1400,
    "finite_volume": 0.138,
}

# A step of amplitude 0.2 in the square cell, with β = γ = 0 and the default depth and density
# ratios, by finite volumes with 400 cells along x. The position is measured from the left wall.
DAM_BREAK: dict[str, Any] = {
    "time": 0.3,
    "middle_level": 0.008,
    "bore_position": 0.19,
}
