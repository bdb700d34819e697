"""Seeded pots of realistic sizes, fields and friction test the threshold's stated error."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from simulator.case import build_case
from simulator.cell.terms.horizontal_field import MU_0
from simulator.support.errors import MetalpadWarning, SolverError
from validation.linear.elements.critical_current import find_threshold, finer_factor
from validation.linear.results import WarmStart


class Refinement(NamedTuple):
    """A pot without a threshold has NaN throughout, and so is not covered."""

    factor: float = math.nan
    error: float = math.nan
    """This is the stated error, relative to the factor."""
    refined: float = math.nan

    @property
    def is_covered(self) -> bool:
        return abs(self.refined / self.factor - 1) <= self.error


def tables(seed: int) -> dict[str, Any]:
    """Draw a pot of 150 to 450 kA with sharp edges, whose horizontal field obeys Ampère's law."""
    random = np.random.default_rng(seed)
    between = random.uniform
    current, width = between(150e3, 450e3), between(3.5, 4.3)
    length = current / between(5.5e3, 6.5e3) / width
    side, end = between(0.25, 0.4), between(0.3, 0.45)
    layer = {
        "friction": 0.01 * 5 ** between(0, 1),
        "drag": between(0.005, 0.015),
        "eddy_viscosity": between(4e-3, 1e-2),
    }
    columns, by_x = round(length / 0.75), -between(2e-3, 8e-3)
    anodes = {"rows": 2, "columns": columns, "resistance": between(3e-5, 6e-5)}
    anodes |= {"side_channel": side, "end_channel": end, "centre_channel": between(0.15, 0.3)}
    new = {"row": 1, "column": int(random.integers(columns)) + 1, "conductance": between(0.4, 0.8)}
    field = {f"bz{end}": between(-most, most) for end, most in (("", 5e-4), ("_y", 5e-4))}
    field |= {"bz_x": between(0.5e-3, 2e-3), "bz_xy": between(-2.5e-3, 2.5e-3)}
    field |= {"bx_y": (by_x * width + MU_0 * current / 2) / length, "by_x": by_x}
    field |= {"by": between(-1e-3, 1e-3), "follows_current": bool(seed % 2)}
    return {
        "cell": {"length": length, "width": width, "current": current}
        | {"corner_radius": 0.5 * (seed % 10 == 7)},
        "metal": {"depth": between(0.15, 0.25), "density": 2300, **layer},
        "bath": {"depth": between(0.04, 0.05), "level": between(0.16, 0.2), "density": 2100}
        | {"conductivity": 220, **layer},
        "anodes": anodes | {"changes": [new] * (seed % 5 == 4)},
        "cathode": {"ledge_side": side * between(0.6, 1.4), "ledge_end": end * between(0.6, 1.4)},
        "field": field,
    }


def refine(seed: int) -> Refinement:
    model, warm = build_case(tables(seed)).model, WarmStart()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", MetalpadWarning)
            found = find_threshold(model, warm=warm)
        assert found.factor
        error = model.factor_for(found.beta_c + found.error) / found.factor - 1
        return Refinement(
            found.factor, error, finer_factor(model, found, warm, min(error / 2, 0.02))
        )
    except SolverError:
        return Refinement()
