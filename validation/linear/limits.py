"""All linear solvers share these limits and their messages; see docs/linear-theory.md."""

import math
import warnings

from simulator.cell.model import Model
from simulator.support.errors import InputError, MetalpadWarning
from simulator.support.formatting import as_given, scientific

ACCEPTABLE = 1e-4
"""In a cell at rest a relative error above this is reported, unless a tolerance was asked for."""
MAX_ASPECT_RATIO = 30.0
MAX_BETA = 1000.0
"""β times the field's peak may not exceed this."""
MIN_GAMMA = 1e-5
"""Without friction the threshold is fractal, so the search uses no less than this."""
MAX_GAMMA = 20.0
MAX_MODES = 100
MAX_POINTS = 64
"""A grid has at most this many points per length scale, and about its square in all."""
MAX_CURVES = 20
MAX_SAMPLES = 100_000
"""All the curves of a stability map together have at most this many samples."""


class OutOfRange(InputError):
    name = ""


def check_range(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        limits = f"the linear solvers' limits are {as_given(least)} and {as_given(most)}"
        error = OutOfRange(f"{name} is {as_given(value)}, but {limits}.")
        error.name = name
        raise error


def searchable_gamma(model: Model) -> float:
    """Return the model's γ, raised to MIN_GAMMA if it is less. Refuse one above MAX_GAMMA."""
    check_range("γ", model.gamma, 0, MAX_GAMMA)
    return max(model.gamma, MIN_GAMMA)


def fractal_warning(gamma: float) -> str:
    return (
        f"With γ = {as_given(gamma)} the threshold is fractal: the least change of the aspect ratio"
        f" can take it to nearly 0. This result is for γ = {as_given(MIN_GAMMA)}."
    )


def check_aspect_ratio(aspect_ratio: float) -> None:
    check_range("α", round(aspect_ratio, 9), round(1 / MAX_ASPECT_RATIO, 9), MAX_ASPECT_RATIO)


def check_beta(beta: float, peak: float) -> None:
    most = MAX_BETA / peak if peak else math.inf
    check_range("β", beta, -most, most)


def check_field(size: float) -> None:
    if not size:
        raise InputError("The field is zero everywhere, so no β makes the cell unstable.")


def never_unstable(what: str, most: float) -> InputError:
    """Return the refusal of a search in which no wave, or no mode, grew up to β = `most`."""
    limit = f"β = {as_given(most)}, the linear solvers' limit"
    return InputError(f"No {what} grows up to {limit}. Lower the friction.")


def warn_if_unconverged(error: float, tolerance: float, remedy: str = "") -> None:
    if error > tolerance:
        size = scientific(error, 1)
        message = f"The modes have not converged: their relative error is about {size}."
        warnings.warn(message + remedy, MetalpadWarning, stacklevel=3)


def check_options(count: int, tolerance: float | None, points: int | None) -> None:
    check_range("--count", count, 1, MAX_MODES)
    if tolerance is not None:
        check_range("--tolerance", tolerance, 1e-12, 0.1)
    if points is not None:
        check_range("--points", points, 8, MAX_POINTS)
