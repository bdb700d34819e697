"""The steady state is found on meshes that are refined until its figures converge."""

import math
import warnings

import numpy as np

from simulator.cell.model import Model
from simulator.cell.steady import FIGURES, Steady, extremes
from simulator.support.arrays import Array
from simulator.support.blas import one_thread
from simulator.support.errors import MetalpadWarning
from simulator.support.formatting import percent
from validation.linear.elements.convergence import is_hopeless, remedy, safety_factor
from validation.linear.elements.hierarchy import MeshHierarchy, State
from validation.linear.elements.readings import Reading, on_grid
from validation.linear.elements.splines import gauss_points
from validation.linear.results import WarmStart

TOLERANCE = 2e-3
ACCEPTABLE = 1e-2
"""A relative error of the rms figures above this gets a warning."""
JUDGED = ("eta_rms", "metal_speed_rms", "bath_speed_rms", "voltage")
NEGLIGIBLE = 1e-4
"""The relative error of a height or a speed below this does not matter."""


def steady_state(
    model: Model, *, cells: tuple[int, int] | None = None, warm: WarmStart | None = None
) -> Steady:
    """Find the steady state at the nominal current, with fields on a grid of `cells` (x, y)."""
    with one_thread():
        meshes = MeshHierarchy(model, warm)
        states = meshes.steady_states(1)
        figures = _figures(next(states)[1])
        for level, state in states:
            before, figures = figures, _figures(state)
            safety = safety_factor(state)
            errors = {name: safety * abs(value - before[name]) for name, value in figures.items()}
            worst = max(errors[name] / max(figures[name], NEGLIGIBLE) for name in JUDGED)
            enough = TOLERANCE if meshes.is_cheap(level + 1) else ACCEPTABLE
            if worst < enough or is_hopeless(model, level, worst):
                break
        if worst > ACCEPTABLE:
            message = f"The steady state has not converged: its error is about {percent(worst)}."
            warnings.warn(message + remedy(state), MetalpadWarning, stacklevel=2)
        return Steady(on_grid(state, cells), figures, *_per_anode(state), errors)


def _figures(state: State) -> dict[str, float]:
    problem = state.problem
    fields = problem.fields(state.x)
    metal, bath = (
        np.hypot(*flow.vector) / depth.height
        for flow, depth in zip(fields.flows, problem.depths(fields), strict=True)
    )
    figures = extremes(problem.model, on_grid(state)) | {
        "eta_rms": math.sqrt(problem.integral(fields.eta.height**2)),
        "metal_speed_rms": math.sqrt(problem.integral(metal**2)),
        "bath_speed_rms": math.sqrt(problem.integral(bath**2)),
        "voltage": problem.voltage(fields)[0],
    }
    return {name: float(figures[name]) for name in FIGURES}


def _per_anode(state: State) -> tuple[Array, Array]:
    """Return each anode's share of the current, and its mean ACD."""
    model = state.problem.model
    electrodes = model.electrodes
    (x, along), (y, across) = (_footprints(state, axis) for axis in (0, 1))
    inside = model.outline.distance(x, y[:, None]) <= 0
    gap = electrodes.underside(x, y[:, None]) - Reading(state, x, y).rise
    currents, distances = (
        np.zeros(electrodes.present.shape),
        np.full(electrodes.present.shape, np.nan),
    )
    for row, column in np.argwhere(electrodes.present):
        weights = inside * np.outer(across[row], along[column])
        own = (gap + electrodes.offsets[row, column])[weights > 0]
        weights = weights[weights > 0]
        currents[row, column] = weights @ (1 / (own + model.anodes.resistance))
        distances[row, column] = weights @ own / weights.sum() if own.size else np.nan
    currents *= electrodes.conductances()
    return currents / currents.sum(), distances


def _footprints(state: State, axis: int) -> tuple[Array, Array]:
    """Return Gauss points that no anode's edge lies among, and their weights in each band."""
    electrodes, splines = state.problem.model.electrodes, state.problem.space.axes[axis]
    edges = np.add.outer(electrodes.bands(axis), np.array([-0.5, 0.5]) * electrodes.edge)
    points, weights = gauss_points(np.union1d(splines.ends, np.clip(edges, 0, splines.side)), 4)
    return points, weights * (electrodes.columns, electrodes.rows)[axis](points)
