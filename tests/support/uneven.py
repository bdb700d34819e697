"""Small uneven cells, with ramps so wide that coarse meshes serve."""

from simulator.case import build_case

LAYER = {"friction": 0.03, "drag": 0.005, "eddy_viscosity": 5e-3}
FLAT = {
    "cell": {"length": 4, "width": 2.5, "current": 60e3},
    "metal": {"depth": 0.2, "density": 2300, **LAYER},
    "bath": {"depth": 0.05, "density": 2100, "conductivity": 220, **LAYER},
    "field": {"bz": 2e-3},
}
SMALL_POT = {
    "anodes.columns": 2,
    "anodes.resistance": 4e-5,
    "anodes.side_channel": 0.5,
    "anodes.edge": 1.0,
    "anodes.changes": [{"row": 1, "column": 1, "conductance": 0.7}],
    "bath.level": 0.08,
    "field.bz_x": 1e-3,
    "field.bx_y": 4e-3,
    "field.by_x": -3e-3,
}


def flat_cell(settings=()):
    return build_case(FLAT, settings).model


def small_pot(settings=()):
    return flat_cell(SMALL_POT | dict(settings))
