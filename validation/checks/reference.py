"""These values come from independent solvers, and are dimensionless unless a comment says not."""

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
DAM_BREAK: dict[str, Any] = {"time": 0.3, "middle_level": 0.008, "bore_position": 0.19}

# ---- Round outlines. The disc's closed form and a polynomial Ritz method agree to 1e-11.
DISC: dict[str, Any] = {
    "modes": [
        {"beta": 1, "gamma": 0.0, "frequency": 3.26607018661, "growth_rate": 0.12811154374},
        {"beta": 5, "gamma": 0.5, "frequency": 3.31790441945, "growth_rate": 0.38068957777},
    ],
    "threshold": {"gamma": 0.1, "beta_c": 0.38997305},
    "field_gradient": {
        "field": {"bz": 0.4, "bz_x": 1},
        "beta": 6,
        "gamma": 0.1,
        "frequency": 3.30007741,
        "growth_rate": 0.25451644,
    },
}

# A Ritz method of degree 22 to 28, good to 5e-6.
ROUNDED: dict[str, Any] = {
    "aspect_ratio": 2,
    "rounding": 0.5,
    "mode": {"beta": 6, "gamma": 0.1, "frequency": 4.837166, "growth_rate": 0.246076},
    "threshold": {"gamma": 0.1, "beta_c": 2.6374},
}

# ---- The rest are in SI, and `case` holds the tables of a case file.

# A Ritz method, with which finite differences agree to 4e-6. The wave at the threshold is not the
# fastest one, which sets in at a factor of 0.861. The tall wave is by finite differences, within
# 5e-7 m: it starts from rest, with (1,0) at 3 mm below and (0,1) at −2 mm above.
BATTERY: dict[str, Any] = {
    "case": {
        "cell": {"length": 1.2, "width": 0.8, "current": 10e3},
        "metal": {"depth": 0.05, "density": 3000, "friction": 0.02},
        "bath": {"depth": 0.02, "density": 2000, "friction": 0.02},
        "top_metal": {"depth": 0.06, "density": 900, "friction": 0.02},
        "field": {"bz": 10e-3},
    },
    "frequency": 1.0233575,
    "growth_rate": 0.0234979,
    "threshold": {"factor": 0.816957, "frequency": 2.293850},
    "tall_wave": {
        "time": 2.0,
        "lower": {"1,0": -0.0013300, "0,1": 0.0033614, "1,1": 0.0000732, "2,0": 0.0002880},
        "upper": {"1,0": -0.0032423, "0,1": 0.0030262, "1,1": 0.0001151, "2,0": 0.0000884},
    },
}

# A Ritz method.
ROUND_BATTERY: dict[str, Any] = {
    "case": {
        "cell": {"diameter": 1.0, "current": 8e3},
        "metal": {"depth": 0.05, "density": 9230, "friction": 0.02},
        "bath": {"depth": 0.015, "density": 1630, "friction": 0.02},
        "top_metal": {"depth": 0.06, "density": 491, "friction": 0.02},
        "field": {"bz": 2e-3},
    },
    "frequency": 1.0567116,
    "growth_rate": 0.0405367,
    "factor": 0.197590,
}

# Finite differences. With `physics.induction` the same wave decays; that value is good to 1e-4.
GALLIUM: dict[str, Any] = {
    "case": {
        "cell": {"length": 0.3, "width": 0.3, "current": 100},
        "metal": {"depth": 0.015, "density": 6090, "conductivity": 3.7e6, "friction": 0.1},
        "bath": {"depth": 0.01, "density": 1100, "friction": 0.1},
        "field": {"bz": 60e-3},
    },
    "without_induction": {"frequency": 3.226526, "growth_rate": 0.058196},
    "with_induction": {"frequency": 3.2270, "growth_rate": -0.0544},
}

# A Ritz method.
DISPERSIVE_DISC: dict[str, Any] = {
    "case": {
        "cell": {"diameter": 0.3, "current": 100},
        "metal": {"depth": 0.04, "density": 6090, "friction": 0},
        "bath": {"depth": 0.015, "density": 1100, "friction": 0},
        "field": {"bz": 20e-3},
        "physics": {"dispersion": True},
    },
    "frequency": 5.5582885,
    "growth_rate": 0.0148751,
}

# A cell √40 m long, damped by Stokes layers alone. `beta_c` is from a Ritz method without the side
# walls' layers, which add 1 to 3% to the damping. `others_beta_c` evaluates the two-mode formulas
# of the public Python module mpr_visc_theory, whose authors we could not establish. They are of
# first order in the layers' thickness, and do not take the liquids to be shallow.
VISCOUS_POT: dict[str, Any] = {
    "length": 40**0.5,
    "case": {
        "metal": {"depth": 0.25, "density": 2330, "friction": 0, "viscosity": "4.4e-7 m2/s"},
        "bath": {"depth": 0.05, "density": 2130, "friction": 0, "viscosity": "8.8e-7 m2/s"},
        "physics": {"dispersion": True},
    },
    "aspect_ratios": [2, 1.7320508, 1],
    "beta_c": [3.821, 1.369, 0.677],
    "others_beta_c": [3.810, 1.443, 0.729],
}

# ---- Straight leads, and the wave's own field. `in_3d` is from Biot and Savart's law, with no
# shallow-water step.

# The fastest wave is good to 5e-5 1/s in its frequency, and 1e-5 1/s in its growth rate.
OWN_BOX: dict[str, Any] = {
    "case": {
        "cell": {"length": 10.4, "width": 4, "current": 240e3},
        "metal": {"depth": 0.2, "density": 2300, "friction": 0.01},
        "bath": {"depth": 0.045, "density": 2100, "friction": 0.01},
        "field": {"bz": 0.5e-3},
        "physics": {"own_field": True},
    },
    "frequency": 0.182805,
    "growth_rate": 0.002949,
    "lowest_frequency": 0.104,
    "lowest_in_bz_alone": 0.066,
    "in_3d": {"frequency": 0.1812, "growth_rate": 0.00294, "lowest_frequency": 0.101},
}

# The fastest wave is good to 1e-4 1/s.
OWN_BATTERY: dict[str, Any] = {
    "case": {
        "cell": {"length": 3, "width": 2, "current": 60e3},
        "metal": {"depth": 0.04, "density": 2100, "friction": 0.01},
        "bath": {"depth": 0.02, "density": 1715, "friction": 0.01},
        "top_metal": {"depth": 0.05, "density": 1577, "friction": 0.01},
        "field": {"bz": 1e-3},
        "physics": {"own_field": True},
    },
    "frequency": 0.17989,
    "growth_rate": 0.08574,
    "in_3d": {"frequency": 0.18005, "growth_rate": 0.08597},
}

# These are dimensionless, and without friction. The closed form and a Ritz method agree to 1e-12.
# No key gives Λ, so `cells_at_rest.own_disc` adds the leads to the case's model.
OWN_DISC: dict[str, Any] = {
    "case": {"dimensionless": {"aspect_ratio": 1, "rounding": 1, "beta": 1, "gamma": 0}},
    "modes": [
        {"beta": 1, "Lambda": 2, "frequency": 3.43916904, "growth_rate": 0.12193220},
        {"beta": 2.5, "Lambda": 5, "frequency": 3.69305528, "growth_rate": 0.28479712},
    ],
}

# ---- Cells with a base flow. Second-order differences and Newton's method, extrapolated from
# 104 × 40 and 208 × 80 grid cells. `amplitudes` are those of the steady interface's cosine modes.
# `within` has each value's tolerance: relative for an rms and the voltage, and otherwise absolute.

_RMS = ("eta_rms", "metal_speed_rms", "bath_speed_rms")


def _pot(friction: float, **anodes: Any) -> dict[str, Any]:
    """Return the tables of the bundled `pot`, with this friction and these keys of its anodes."""
    layer = {"friction": friction, "drag": 0.01, "eddy_viscosity": 5e-3}
    return {
        "cell": {"length": 10.4, "width": 4, "current": 240e3},
        "metal": {"depth": 0.2, "density": 2300, **layer},
        "bath": {"depth": 0.045, "level": 0.16, "density": 2100, "conductivity": 220, **layer},
        "anodes": {"rows": 2, "columns": 12, "resistance": 4e-5, **anodes}
        | {"side_channel": 0.4, "end_channel": 0.4, "centre_channel": 0.4},
        "cathode": {"ledge_side": 0.4, "ledge_end": 0.4},
        "field": {"bz": 0.4e-3, "bz_x": 1.5e-3, "bz_y": 0.3e-3, "bz_xy": 2e-3}
        | {"bx_x": 1e-3, "bx_y": 12e-3, "by": 1e-3, "by_x": -6e-3, "by_y": 0.5e-3}
        | {"follows_current": True},
    }


# The factor is from 30 and 60 rows. G² reaches 0.98 at a point.
POT_CHAMFERED: dict[str, Any] = {
    "case": _pot(0.01, edge=0.4),
    "amplitudes": {"1,0": -0.005848, "0,1": 0.000379, "2,0": -0.006431},
    "eta_rms": 0.007341,
    "metal_speed_rms": 0.07465,
    "bath_speed_rms": 0.07940,
    "voltage": 2.18344,
    "frequency": 0.16360,
    "growth_rate": 0.00203,
    "factor": 0.9385,
    "within": dict.fromkeys((*_RMS, "voltage"), 2e-3)
    | {"amplitudes": 1e-5, "frequency": 1e-4, "growth_rate": 5e-5, "factor": 3e-3},
}

# Sharp edges, as the limit of both narrow chamfers and true steps on 20, 40 and 80 rows. `by_edge`
# has the frequency and growth rate of each chamfer, the last from the finest grid alone. The flow
# is supercritical under the end anodes, where G² is about 1.17, and the jump had no dissipation.
POT: dict[str, Any] = {
    "case": _pot(0.01),
    "by_edge": {0.4: (0.16360, 0.00203), 0.2: (0.16144, 0.00005), 0.1: (0.1605, -0.0011)},
    "amplitudes": {},
    "eta_rms": 0.00932,
    "metal_speed_rms": 0.0756,
    "bath_speed_rms": 0.0862,
    "frequency": 0.1592,
    "growth_rate": -0.0026,
    "within": dict.fromkeys(_RMS, 0.01) | {"frequency": 3e-4, "growth_rate": 1.2e-3},
}

# The same with more friction. G² reaches 0.59. The wave need not be the least damped mode.
CALM_POT: dict[str, Any] = {
    "case": _pot(0.05),
    "by_edge": {0.4: (0.16082, -0.01557), 0.2: (0.15838, -0.01718), 0.1: (0.1573, -0.0180)},
    "amplitudes": {"1,0": -0.00564, "0,1": 0.00006, "2,0": -0.00818},
    "eta_rms": 0.00767,
    "metal_speed_rms": 0.0459,
    "bath_speed_rms": 0.0631,
    "frequency": 0.1560,
    "growth_rate": -0.0188,
    "within": dict.fromkeys(_RMS, 0.01)
    | {"amplitudes": 1e-4, "frequency": 2e-4, "growth_rate": 3e-4},
}

# From 52 × 20 and 104 × 40 grid cells. On finer ones Newton's method failed at a hydraulic jump.
CALM_POT_ANODE_OUT: dict[str, Any] = {
    "case": _pot(0.05, edge=0.4, changes=[{"row": 1, "column": 3, "removed": True}]),
    "amplitudes": {"1,0": -0.00379, "0,1": -0.00065, "2,0": -0.00758},
    "eta_rms": 0.00683,
    "metal_speed_rms": 0.0509,
    "bath_speed_rms": 0.0673,
    "voltage": 2.2675,
    "frequency": 0.1647,
    "growth_rate": -0.0139,
    "within": dict.fromkeys(_RMS, 0.02)
    | {"voltage": 2e-3, "amplitudes": 1e-4, "frequency": 5e-4, "growth_rate": 5e-4},
}

# Maps give the floor, the lid and the cathode current density. The steady figures came with no
# tolerance, and have those of POT_CHAMFERED.
_UNEVEN_LAYER = {"friction": 0.02, "eddy_viscosity": 5e-3}
UNEVEN: dict[str, Any] = {
    "case": {
        "cell": {"length": 9, "width": 3, "current": 200e3},
        "metal": {"depth": 0.2, "density": 2300, **_UNEVEN_LAYER},
        "bath": {"depth": 0.05, "density": 2100, "conductivity": 220, **_UNEVEN_LAYER},
        "anodes": {
            "burn_in": False,
            "height_map": lambda x, y: 0.008 * (x / 4.5 - 1) - 0.004 * (y / 1.5 - 1),
        },
        "cathode": {
            "height_map": lambda x, y: (x / 4.5 - 1) * (0.05 * (y / 1.5 - 1) + 0.03),
            "current_map": lambda x, y: 1 + (y / 1.5 - 1) * (0.3 + 0.2 * (x / 4.5 - 1)),
        },
        "field": {"bz": 1e-3, "bz_x": 1e-3},
    },
    "amplitudes": {"1,0": -0.006941, "0,1": -0.001583, "2,0": 0.002851},
    "eta_rms": 0.005673,
    "metal_speed_rms": 0.02499,
    "voltage": 1.67073,
    "frequency": 0.181646,
    "growth_rate": 0.024816,
    "within": POT_CHAMFERED["within"] | {"frequency": 1e-5, "growth_rate": 1e-5},
}

# The tilted two-layer tank of Horn, Imberger & Ivey, J. Fluid Mech. 434, 181 (2001). The measured
# crests are read from the digitised traces in Basilisk's test horn.c, which takes them from
# Vitousek & Fringer (2014); we could open neither paper. The width and the viscosity are assumed,
# and nothing is fitted. A crest is the highest at mid-tank within its window: (seconds, metres).
TANK: dict[str, Any] = {
    "case": {
        "cell": {"length": 6, "width": 0.3, "current": 0},
        "metal": {"depth": 0.087, "density": 1020, "viscosity": "1e-6 m2/s"},
        "bath": {"depth": 0.203, "density": 1000, "viscosity": "1e-6 m2/s"},
        "physics": {"dispersion": True},
        "initial": {"tilt": {"amplitude": 0.03915}},
    },
    "windows": [(165, 220), (222, 270), (280, 330)],
    "measured": [(180.8, 0.0174), (237.1, 0.0188), (292.5, 0.0172)],
    # Of the same equations, by one-dimensional differences that had converged to 0.3%.
    "model": [(177.1, 0.01744), (234.8, 0.01844), (291.8, 0.01619)],
}
