"""The mapping takes the bounding rectangle, with coordinates s and t, onto the outline.

It moves only the corners. With a and b measured from the centre of a corner's arc, in radii, the
point (a, b) goes to (a, b)/√(1 + a²b²). The square becomes a quarter of a disc, and slopes are
continuous where it meets the rest.
"""

from typing import Any

import numpy as np

from simulator.cell.outline import Outline
from simulator.support.arrays import Array
from validation.linear.elements.dual import Dual

Pair = list[Any]
"""A pair has two components, each an array or a Dual."""
INSIDE = 1 - 1e-9
"""Points stay this far within the arc, in radii. The mapping is singular at the arc's middle."""


class Mapping:
    """A mapping holds the positions and derivatives of the map at some points (s, t)."""

    def __init__(self, outline: Outline, s: Array, t: Array) -> None:
        self._is_identity = outline.is_rectangle
        self.positions = s, t
        """These are x and y, which in a rectangle need not be broadcast together."""
        self.x, self.y = np.broadcast_arrays(s, t)
        self.stretch: Any = 1.0
        """The mapping stretches areas by this factor, its Jacobian determinant."""
        if self._is_identity:
            return
        radius = outline.radius
        a, b = (
            Dual(past, {axis: (past != 0) / radius, 1 - axis: 0.0})
            for axis, past in enumerate(_past_centre(outline, s, t))
        )
        shrink = (1 + (a * b) ** 2) ** -0.5
        self.x, self.y = (p + radius * (c * (shrink - 1)).value for p, c in ((s, a), (t, b)))
        self.positions = self.x, self.y
        cube = shrink**3
        tangent = [[cube, -(a**3) * b * cube], [-a * b**3 * cube, cube]]
        stretch = cube**2 * (1 - (a * b) ** 4)
        self.stretch = stretch.value
        self._piola = [[entry * stretch**-1 for entry in row] for row in tangent]

    def gradient(self, by_s: Any, by_t: Any) -> Pair:
        if self._is_identity:
            return [by_s, by_t]
        (xs, xt), (ys, yt) = ([entry.value for entry in row] for row in self._piola)
        return [yt * by_s - ys * by_t, xs * by_t - xt * by_s]

    def discharge(self, flux: Pair) -> Pair:
        """Transform fluxes through the grid's lines from s and t to x and y."""
        if self._is_identity:
            return flux
        return [row[0].value * flux[0] + row[1].value * flux[1] for row in self._piola]

    def curl(self, flux: Pair, slopes: tuple[Pair, Pair]) -> Any:
        """Return the discharge's curl, given the fluxes' slopes by s and by t."""
        if self._is_identity:
            return slopes[0][1] - slopes[1][0]
        gradients = []
        for row in self._piola:
            by = [
                sum(row[k].slopes[d] * flux[k] + row[k].value * slopes[d][k] for k in (0, 1))
                for d in (0, 1)
            ]
            gradients.append(self.gradient(*by))
        return gradients[1][0] - gradients[0][1]


def coordinates(outline: Outline, x: Array, y: Array) -> tuple[Array, Array]:
    """Return s and t of positions. One outside the outline is taken to the wall."""
    x, y = np.clip(x, 0, outline.length), np.clip(y, 0, outline.width)
    if outline.is_rectangle:
        return x, y
    a, b = _past_centre(outline, x, y)
    inward = INSIDE / np.maximum(np.hypot(a, b), INSIDE)
    product = a * b * inward**2
    moved = outline.radius * (inward * np.sqrt(2 / (1 + np.sqrt(1 - 4 * product**2))) - 1)
    return x + moved * a, y + moved * b


def _past_centre(outline: Outline, x: Array, y: Array) -> list[Array]:
    radius = outline.radius
    return [
        (position - np.clip(position, radius, max(side - radius, radius))) / radius
        for position, side in zip((x, y), outline.size, strict=True)
    ]
