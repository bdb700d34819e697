"""Find where a steady flow is supercritical: faster than the interface's long waves."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from simulator.case import Case
from simulator.cell.steady import Steady, froude_squared, resolved
from simulator.support.formatting import fixed, with_unit
from simulator.support.sampling import centres

MOST_NAMED = 4


@dataclass(frozen=True)
class Patch:
    """A patch has G² > 1. Its peak lies at x and y from a corner, in the case's units."""

    x: float
    y: float
    froude_squared: float


def supercritical(case: Case, steady: Steady) -> list[Patch]:
    """List the connected patches of supercritical flow, the fastest first."""
    values = np.nan_to_num(resolved(case.model, froude_squared(case.model, steady.fields)))
    x, y = (centres(count, side) for count, side in zip(values.shape[::-1], case.size, strict=True))
    labels, count = ndimage.label(values > 1)
    peaks = ndimage.maximum_position(values, labels, range(1, count + 1)) if count else []
    patches = [Patch(float(x[i]), float(y[j]), float(values[j, i])) for j, i in peaks]
    return sorted(patches, key=lambda patch: -patch.froude_squared)


def supercritical_note(case: Case, patches: list[Patch]) -> str | None:
    if not patches:
        return None
    places = [
        f"G² = {fixed(each.froude_squared, 2)} at {place_text(case, each.x, each.y)}"
        for each in patches[:MOST_NAMED]
    ]
    places += [f"and at {len(patches) - MOST_NAMED} more"] * (len(patches) > MOST_NAMED)
    return (
        f"The flow is supercritical: {'; '.join(places)}. It ends there in a hydraulic jump, which"
        " shallow-water theory does not resolve, so heights and speeds nearby are rough."
    )


def place_text(case: Case, x: float, y: float) -> str:
    """Name a place, given in the case's units, and the anode over it if there is one."""
    electrodes, scales = case.model.electrodes, case.scales
    text = "x = {}, y = {}".format(*(with_unit(each, scales.unit("length"), 3) for each in (x, y)))
    over = np.outer(electrodes.rows(y / scales.length), electrodes.columns(x / scales.length))
    under = np.argwhere(over * electrodes.present > 0.5) + 1
    return (
        "{}, under anode ({}, {})".format(text, *under[0]) if over.size > 1 and len(under) else text
    )
