"""These functions tell which keys linear theory feels, and at which values to sample them."""

import math
from dataclasses import replace

import numpy as np

from simulator.case import Case
from simulator.cell.electrodes import Anodes
from simulator.cell.model import Model
from simulator.cell.terms.drag import Drag
from simulator.support.errors import InputError
from validation.linear.box.field import separate
from validation.linear.box.resonances import dips
from validation.linear.cases import unit_drive
from validation.linear.theory import find_threshold

REACH = 10.0
"""A size is varied by this factor either way, and any other value by this many times its scale."""

_SHAPES = {"length": 2, "width": -2, "aspect_ratio": 2, "aspect_ratio_squared": 1}
"""These keys change α², which goes with the given power of each."""
_SIZES = {*_SHAPES, "diameter", "depth", "level", "density", "conductivity"}
_SIZES |= {"depth_ratio", "density_ratio"}
_RATES = {"friction", "gamma", "gamma_metal", "gamma_bath"}
_VERTICAL = {"bz", "bz_x", "bz_y", "bz_xy"}
_HORIZONTAL = {term.replace("z", axis) for term in _VERTICAL for axis in "xy"}
_SIGNED = {*_VERTICAL, *_HORIZONTAL, "beta", "offset"}


def nearby(case: Case, key: str, value: float) -> Model | None:
    """Return the cell with the key changed a little, or None if linear theory feels no change."""
    name = key.rsplit(".")[-1]
    if not value and name not in _SIZES:
        steps = [1e-3 * _scale(case, name, quick=True)]
    else:
        steps = [1e-3 * value, -1e-3 * value]
    for step in steps:
        try:
            model = case.with_values({key: value + step}).model
        except InputError:
            if step == steps[-1]:
                raise
        else:
            break
    is_drive = name in {*_VERTICAL, "current"}  # Even if the other of the two is 0.
    return model if is_drive or _felt(model) != _felt(case.model) else None


def _felt(model: Model) -> Model:
    if model.has_base_flow:
        return model
    terms = tuple(term for term in model.terms if not isinstance(term, Drag))
    return replace(model, terms=terms, anodes=Anodes(resistance=model.anodes.resistance), edge=0.0)


def samples(case: Case, name: str, value: float, nearby: Model) -> tuple[list[float], list[float]]:
    """Return the values to sample, going down and going up in steps that lengthen."""
    is_costly = nearby.has_base_flow
    if name in _SIZES:
        count = 7 if is_costly else 120 if name in _SHAPES and nearby.is_box else 30
        steps = np.geomspace(0.06 if is_costly else 0.01, math.log(REACH), count)
        found = value * np.exp([*-steps, *steps])
        if name in _SHAPES and nearby.outline.is_rectangle and not is_costly:
            found = np.append(found, value * _resonant_factors(case) ** (1 / _SHAPES[name]))
    else:
        shares = np.geomspace(0.01, 1, 8) if is_costly else np.geomspace(1e-3, 1, 40)
        steps = REACH * max(abs(value), _scale(case, name, quick=is_costly)) * shares
        found = np.array([*(value - steps), *(value + steps)])
        found = np.append(found, 0.0) if found.min() < 0 and not is_costly else found
        found = found if name in _SIGNED else np.maximum(found, 0)
    found = np.unique(found)
    return found[found < value][::-1].tolist(), found[found > value].tolist()


def _scale(case: Case, name: str, quick: bool) -> float:
    """Return a scale for a key whose value may be 0: one that brings γ to 1, or β to β_c."""
    model, scales = case.model, case.scales
    if name in _RATES:
        return 1 / scales.time
    if name not in {*_VERTICAL, "current", "beta"}:
        return _other_scale(case, name)
    peak = separate(model.field).peak
    with_field = replace(model, beta=model.beta or 1.0)  # Leads alone have an onset at β = 0.
    beta_c = find_threshold(with_field).beta_c if peak and not quick else 1.0
    if name == "beta":
        return beta_c
    if case.is_physical:
        other = scales.field if name == "current" else scales.current
        own = abs(scales.field) if quick and name != "current" else 0.0
        return max(own, beta_c * unit_drive(case) / abs(other)) if other else 1.0
    return max(1.0, beta_c / abs(model.beta or 1)) * (peak or 1.0)


def _other_scale(case: Case, name: str) -> float:
    scales, bath = case.scales, case.bath
    if name in _HORIZONTAL:
        return max(abs(scales.field), 3e-3)
    if name == "resistance" and bath and bath.conductivity:
        return bath.depth / bath.conductivity
    if name.startswith(("ledge", "edge")) or name.endswith(("_channel", "_radius")):
        return min(case.size) / 2 / REACH
    return {
        "eddy_viscosity": 0.01 * scales.speed * scales.length,
        "viscosity": 0.01 * scales.depth**2 / scales.time,
        "offset": scales.depth / 5,
        "drag": 0.01,
    }.get(name, 1 / REACH)


def _resonant_factors(case: Case) -> np.ndarray:
    """Return the threshold's dips, as multiples of the case's α²."""
    alpha_squared, field = case.model.aspect_ratio**2, separate(case.model.field)
    found = [
        dips(alpha_squared / factor, alpha_squared * factor, case.model.gamma, 60, field)
        for factor in (1.1, 2, REACH)
    ]
    return np.concatenate(found) / alpha_squared
