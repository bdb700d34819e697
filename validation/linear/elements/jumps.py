"""Two terms take the hydraulic jumps of a supercritical flow, and are 0 where G² is well below 1.

A jump in the open is spread over an element by diffusing η. One that stands at a step loses the
head that a critical flow cannot pass on, as at a weir.
"""

from collections.abc import Sequence
from typing import Any

from simulator.cell.model import Model
from validation.linear.elements.dual import value_of
from validation.linear.elements.equations import Fields, Motion, Products
from validation.linear.elements.splines import STEP, Space

NEAR_CRITICAL = 0.9
ONSET = 0.3
"""Each term sets in gradually, as G² rises by about this much."""
DIFFUSION = 0.1
"""The diffusivity is at most this times an element's length and the layers' speeds."""
CHOKED = 2.0
"""A step loses head once the flow through it has this G². A weaker jump loses next to none."""
LOSS = 20.0
"""The loss is steep enough to hold the flow near that G², and then its size does not matter."""


def jumps(
    model: Model, space: Space, motions: Sequence[Motion], state: Fields, test: Fields
) -> Products:
    # These are the parts of G² that the flow along x and along y make.
    parts: list[Any] = [
        sum(
            each.velocity[d] ** 2 * each.thinness * (each.density / model.gravity)
            for each in motions
        )
        for d in (0, 1)
    ]
    if (excess := _past(parts[0] + parts[1], NEAR_CRITICAL)) is None:
        return
    share = excess**2 * (excess**2 + ONSET**2) ** -1
    speed = DIFFUSION * model.gravity * share * sum(each.speed for each in motions)
    for d, length in enumerate(space.lengths):
        yield test.eta.slope[d], speed * (state.eta.slope[d] * length)
        if (excess := _past(parts[d] * (length < 1.1 * STEP), CHOKED)) is not None:
            drag = excess**2 * (excess + ONSET) ** -1 * (LOSS / STEP)
            for each in motions:
                yield each.test.vector[d], drag * each.speed * each.velocity[d] * each.density


def _past(value: Any, limit: float) -> Any:
    """Return how far a value is past a limit, or None if it is nowhere."""
    is_past = value_of(value) > limit
    return (value - limit) * is_past if is_past.any() else None
