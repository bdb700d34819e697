"""A model's friction is changed here, for calibration and for the threshold searches."""

from collections.abc import Sequence

from simulator.cell.model import Model
from simulator.cell.terms.friction import Friction
from validation.linear.limits import MAX_GAMMA, MIN_GAMMA, check_range


def with_friction(model: Model, rates: Sequence[float]) -> Model:
    return model.with_terms(Friction(tuple(rates)))


def searchable_gamma(model: Model) -> float:
    """Return the model's γ, raised to MIN_GAMMA if it is less. Refuse one above MAX_GAMMA."""
    check_range("γ", model.gamma, 0, MAX_GAMMA)
    return max(model.gamma, MIN_GAMMA)
