"""The modes about the steady state, on meshes that are refined until they hold."""

import math
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array, ComplexArray
from simulator.support.blas import one_thread
from simulator.support.errors import MetalpadWarning
from validation.linear import limits
from validation.linear.elements.convergence import advice, is_hopeless, warn_of_unsearched
from validation.linear.elements.hierarchy import Ladder, State, Warm
from validation.linear.elements.readings import Reading
from validation.linear.elements.spectrum import Spectrum, spectrum
from validation.linear.elements.splines import POTENTIAL
from validation.linear.results import Mode

TOLERANCE = 5e-4
ACCEPTABLE = 3e-3
"""Unless a tolerance was asked for, a relative error above this gets a warning."""
DOMINANT_SHARE = 0.1
WAVE_SHARE = 0.2
"""A wave has about half its energy in the interface. What has less than this there is a flow."""
COSINES = 12
"""Per length scale, among which a mode's dominant ones are sought."""


def find_modes(
    model: Model,
    *,
    count: int = 6,
    tolerance: float | None = None,
    points: int | None = None,
    warm: Warm | None = None,
) -> list[Mode]:
    """The `count` fastest-growing modes, each within a relative `tolerance` if that can be had.

    `points` fixes the mesh instead: the first with that many splines per length scale.
    """
    limits.check_options(count, tolerance, points)
    with one_thread():
        ladder = Ladder(model, warm)
        first = _level_with(ladder, points) - 1 if points else 1
        for refinement in _refinements(ladder, count, first):
            level, state, found, errors = refinement
            worst = np.max(
                errors / np.maximum(np.abs(found.rates), np.pi / max(model.outline.size))
            )
            enough = tolerance or (TOLERANCE if ladder.is_cheap(level + 1) else ACCEPTABLE)
            if points or worst < enough or is_hopeless(model, level, worst):
                break
        modes = list(map(partial(as_mode, state), found.rates, found.vectors, errors))
    if worst > (tolerance or ACCEPTABLE):
        message = f"The modes have not converged: their relative error is about {worst:.0e}."
        warnings.warn(message + advice(model), MetalpadWarning, stacklevel=2)
    warn_of_unsearched(state, found)
    return modes


def leading_growth(
    model: Model, *, tolerance: float | None = None, warm: Warm | None = None
) -> float:
    """The leading mode's: refined until its sign is sure, or it is within `tolerance` times |ω|."""
    with one_thread():
        ladder = Ladder(model, warm)
        for level, _, found, errors in _refinements(ladder, 1, 0):
            enough = max(abs(found.growth) / 4, (tolerance or TOLERANCE) * abs(found.rates[0]))
            if errors[0] < enough or not ladder.is_cheap(level + 1):
                break
    return found.growth


def as_mode(state: State, rate: complex, vector: ComplexArray, error: float) -> Mode:
    """Name a mode by its cosines. Scale it to a peak of 1, with the largest cosine's part real."""
    problem, model = state.problem, state.problem.model
    fields = problem.fields(vector)
    eta = fields.eta.height
    along, across = (
        _cosines(places.ravel() / side, math.ceil(COSINES * side))
        for places, side in zip((problem.chart.x, problem.chart.y), model.outline.size, strict=True)
    )
    cosines = along * (eta * problem.areas).ravel() @ across.T
    energy = np.abs(cosines) ** 2
    order = np.argsort(-np.round(energy / energy.max(), 6), axis=None, kind="stable")[:4]
    m, n = np.unravel_index(order[energy.flat[order] > DOMINANT_SHARE * energy.max()], energy.shape)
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
    vector /= peak * np.exp(1j * np.angle(cosines[m[0], n[0]]))
    return Mode(
        frequency=abs(float(rate.imag)),
        growth_rate=float(rate.real),
        dominant=list(zip(m.tolist(), n.tolist(), strict=True)),
        error=float(error),
        fields=lambda x, y: Reading(state, x, y).of_mode(vector),
        kind="wave" if potential > WAVE_SHARE * (potential + kinetic) else "flow",
    )


def _refinements(
    ladder: Ladder, count: int, first: int
) -> Iterator[tuple[int, State, Spectrum, Array]]:
    """Each level past the first, with how far its modes lie from those of the one before."""
    coarse = None
    for level, state in ladder.climb(first):
        found = spectrum(state, count)
        if coarse:
            change = np.abs(found.rates[:, None] - coarse.others).min(axis=1)
            yield level, state, found, change + found.residuals
        coarse = found


def _level_with(ladder: Ladder, points: int) -> int:
    sizes = [math.prod(space.shape[:2]) for space in ladder.spaces]
    return max(1, sum(size < points**2 for size in sizes))


def _cosines(places: Array, count: int) -> Array:
    cosines = np.cos(np.pi * np.outer(np.arange(count), places))
    cosines[0] /= math.sqrt(2)
    return cosines
