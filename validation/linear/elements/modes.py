"""The modes about the steady state are found on meshes that are refined until they converge."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array, ComplexArray
from simulator.support.blas import one_thread
from validation.linear import limits
from validation.linear.cosines import cosines_at, dominant_cosines
from validation.linear.elements.convergence import (
    is_hopeless,
    remedy,
    safety_factor,
    warn_of_unsearched,
)
from validation.linear.elements.hierarchy import MeshHierarchy, State
from validation.linear.elements.readings import Reading
from validation.linear.elements.spectrum import Spectrum, spectrum
from validation.linear.elements.splines import POTENTIAL
from validation.linear.results import Mode, WarmStart

TOLERANCE = 5e-4
ACCEPTABLE = 3e-3
"""Unless a tolerance was asked for, a relative error above this gets a warning."""
WAVE_SHARE = 0.2
"""A wave has about half its energy in the interface. What has less than this there is a flow."""
COSINES = 12
"""A mode's dominant cosines are sought among this many per length scale."""


def find_modes(
    model: Model,
    *,
    count: int = 6,
    tolerance: float | None = None,
    points: int | None = None,
    warm: WarmStart | None = None,
) -> list[Mode]:
    """Return the `count` fastest-growing modes, each within a relative `tolerance` if possible.

    `points` fixes the mesh instead: the first with that many splines per length scale.
    """
    limits.check_options(count, tolerance, points)
    with one_thread():
        meshes = MeshHierarchy(model, warm)
        first = _level_with(meshes, points) - 1 if points else 1
        for refinement in _refinements(meshes, count, first):
            level, state, found, errors = refinement
            lowest = np.pi / max(model.outline.size)
            worst = np.max(errors / np.maximum(np.abs(found.rates), lowest))
            enough = tolerance or (TOLERANCE if meshes.is_cheap(level + 1) else ACCEPTABLE)
            if points or worst < enough or is_hopeless(model, level, worst):
                break
        modes = list(map(partial(as_mode, state), found.rates, found.vectors, errors))
    limits.warn_if_unconverged(worst, tolerance or ACCEPTABLE, remedy(state))
    warn_of_unsearched(state, found)
    return modes


def leading_growth(
    model: Model, *, tolerance: float | None = None, warm: WarmStart | None = None
) -> float:
    """Refine the largest growth rate until its sign is sure, or it is within `tolerance`·|ω|."""
    with one_thread():
        meshes = MeshHierarchy(model, warm)
        for level, _, found, errors in _refinements(meshes, 1, 0):
            enough = max(abs(found.growth) / 4, (tolerance or TOLERANCE) * abs(found.rates[0]))
            if errors[0] < enough or not meshes.is_cheap(level + 1):
                break
    return found.growth


def as_mode(state: State, rate: complex, vector: ComplexArray, error: float) -> Mode:
    """Name a mode by its cosines. Scale it to a peak of 1, with the largest cosine's part real."""
    problem, model = state.problem, state.problem.model
    fields = problem.fields(vector)
    eta = fields.eta.height
    along, across = (
        cosines_at(at.ravel() / side, math.ceil(COSINES * side))
        for at, side in zip((problem.mapping.x, problem.mapping.y), model.outline.size, strict=True)
    )
    dominant, phase = dominant_cosines(along * (eta * problem.areas).ravel() @ across.T)
    depths = problem.depths(problem.fields(state.x))
    potential = problem.integral(model.gravity * np.abs(eta) ** 2)
    kinetic = sum(
        problem.integral(layer.density * np.abs(flow.vector) ** 2 / depth.height)
        for layer, flow, depth in zip(model.layers, fields.flows, depths, strict=True)
    )
    # An eddy in a still cell does not move the interface at all.
    peak = max(np.abs(eta).max(), 1e-3 * math.sqrt(kinetic))
    vector = vector.copy()
    vector[..., POTENTIAL] -= problem.integral(fields.potential.height)
    vector /= peak * phase
    return Mode(
        frequency=abs(float(rate.imag)),
        growth_rate=float(rate.real),
        dominant=dominant,
        error=float(error),
        fields=lambda x, y: Reading(state, x, y).of_mode(vector),
        kind="wave" if potential > WAVE_SHARE * (potential + kinetic) else "flow",
    )


def _refinements(
    meshes: MeshHierarchy, count: int, first: int
) -> Iterator[tuple[int, State, Spectrum, Array]]:
    """Yield each level past the first, with how far its modes lie from the level before's."""
    coarse = None
    for level, state in meshes.steady_states(first):
        found = spectrum(state, count)
        if coarse:
            change = np.abs(found.rates[:, None] - coarse.others).min(axis=1)
            yield level, state, found, safety_factor(state) * change + found.residuals
        coarse = found


def _level_with(meshes: MeshHierarchy, points: int) -> int:
    sizes = [math.prod(space.shape[:2]) for space in meshes.spaces]
    return max(1, sum(size < points**2 for size in sizes))
