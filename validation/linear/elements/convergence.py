"""These functions judge an answer's error, word its warnings, and tell when to stop refining."""

import warnings

import numpy as np

from simulator.cell.model import Model
from simulator.cell.steady import extremes, resolved
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.support.errors import MetalpadWarning
from validation.linear.elements.hierarchy import State
from validation.linear.elements.readings import on_grid
from validation.linear.elements.spectrum import HIGHEST, Spectrum, reach

HOPELESS = 0.2
"""The few meshes left cannot bring a relative error above this down to a useful one."""


def is_hopeless(model: Model, level: int, error: float) -> bool:
    """Tell whether to give up refining. A viscous cell converges late, so it gets a mesh more."""
    is_viscous = all(model.per_layer(EddyViscosity))
    return level > 1 + is_viscous and error > HOPELESS


def safety_factor(state: State) -> float:
    """Return a bound on a figure's error, over its change from the mesh before.

    Each mesh is 1.5 times as fine as the last, so at second order that ratio is 0.8. At first
    order it is 2, as with a hydraulic jump or with a step that cuts through elements.
    """
    return 2.0 if greatest_froude(state) > 1 or state.problem.space.cuts_steps else 1.0


def greatest_froude(state: State) -> float:
    """Return the greatest G² that shallow water resolves."""
    return extremes(state.problem.model, on_grid(state))["froude_squared"]


def remedy(state: State) -> str:
    """Return the cause or remedy to append to a warning that an answer has not converged."""
    model = state.problem.model
    layers = zip(model.names, model.per_layer(EddyViscosity), strict=True)
    lacking = [name for name, viscosity in layers if not viscosity]
    if keys := " and ".join(f"{name}.eddy_viscosity" for name in lacking):
        return f" Without eddy viscosity a flow has ever finer detail: set {keys}."
    if greatest_froude(state) > 1:
        return " The flow is supercritical in places, and what depends on those converges slowly."
    return ""


def warn_of_unsearched(state: State, found: Spectrum) -> None:
    """Warn if modes outside the search may grow faster than those found."""
    model, fields = state.problem.model, on_grid(state)
    slip = sum((fields[f"{part}_metal"] - fields[f"{part}_bath"]) ** 2 for part in "uv")
    metal, bath = fields["eta"] - fields["floor"], fields["lid"] - fields["eta"]
    if np.nanmax(resolved(model, slip / (metal + bath / model.density_ratio))) > model.gravity:
        cause = "The steady flow loses hyperbolicity (Kelvin–Helmholtz), so a shorter wave"
    elif reach(state) > 4 * HIGHEST:
        cause = "Friction and eddy viscosity are weak for this field, so a shorter wave"
    elif found.is_clustered:
        cause = "The modes lie too close together for all to be found, so another"
    else:
        return
    message = f"{cause} may grow faster than those searched."
    warnings.warn(message, MetalpadWarning, stacklevel=3)
