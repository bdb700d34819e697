"""These functions word an answer's warnings, and tell when a finer mesh would not mend it."""

import warnings

import numpy as np

from simulator.cell.model import Model
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.support.errors import MetalpadWarning
from validation.linear.elements.hierarchy import State
from validation.linear.elements.spectrum import HIGHEST, Spectrum, reach

HOPELESS = 0.2
"""The few meshes left cannot bring a relative error above this down to a useful one."""


def is_hopeless(model: Model, level: int, error: float) -> bool:
    """Tell whether to give up refining. A viscous cell converges late, so it gets a mesh more."""
    is_viscous = all(model.per_layer(EddyViscosity))
    return level > 1 + is_viscous and error > HOPELESS


def remedy(model: Model) -> str:
    """Return the remedy to append to a warning that an answer has not converged."""
    layers = zip(model.names, model.per_layer(EddyViscosity), strict=True)
    lacking = [name for name, viscosity in layers if not viscosity]
    keys = " and ".join(f"{name}.eddy_viscosity" for name in lacking)
    return f" Without eddy viscosity a flow has ever finer detail: set {keys}." if keys else ""


def warn_of_unsearched(state: State, found: Spectrum) -> None:
    """Warn if modes outside the search may grow faster than those found."""
    problem, model = state.problem, state.problem.model
    fields = problem.fields(state.x)
    metal, bath = (depth.height for depth in problem.depths(fields))
    slip = np.divide(fields.metal.vector, metal) - np.divide(fields.bath.vector, bath)
    if np.any(np.sum(slip**2, axis=0) > model.gravity * (metal + bath / model.density_ratio)):
        cause = "The steady flow loses hyperbolicity (Kelvin–Helmholtz), so a shorter wave"
    elif reach(state) > 4 * HIGHEST:
        cause = "Friction and eddy viscosity are weak for this field, so a shorter wave"
    elif found.is_clustered:
        cause = "The modes lie too close together for all to be found, so another"
    else:
        return
    message = f"{cause} may grow faster than those searched."
    warnings.warn(message, MetalpadWarning, stacklevel=3)
