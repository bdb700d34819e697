"""A history keeps a field's last four values, and extrapolates its next one from them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simulator.kernels.arguments import Field
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import formula, lanes
from simulator.kernels.mesh import Layout, Mesh
from simulator.kernels.stencils import weighted_sum
from simulator.support.arrays import Array

MOST_AMPLIFICATION = 40.0
"""A cubic through equal steps amplifies errors 15 times; after a very short step, far more."""


class Blend(NamedTuple):
    """A blend is a weighted sum of fields, which kernels add up as they need it."""

    weights: tuple[float, ...]
    fields: tuple[Field, ...]


def only(field: Array) -> Blend:
    return Blend((1.0, 0.0, 0.0, 0.0), (field,) * 4)


class History:
    def __init__(self, mesh: Mesh, *shape: int) -> None:
        self._mesh = mesh
        self.fields = tuple(mesh.zeros(4, *shape))
        self.times = [0.0] * 4
        """Times and fields are listed newest first. Until there are four, some are equal."""
        self._spare = mesh.zeros(*shape)

    def forecast(self, time: float) -> Blend | None:
        """Return Lagrange's cubic through the four values, if it can be trusted."""
        a, b, c, d = self.times
        a, b, c, d = time - a, time - b, time - c, time - d
        if not a < b < c < d:
            return None
        weights = (
            b * c * d / ((b - a) * (c - a) * (d - a)),
            a * c * d / ((a - b) * (c - b) * (d - b)),
            a * b * d / ((a - c) * (b - c) * (d - c)),
            a * b * c / ((a - d) * (b - d) * (c - d)),
        )
        trusted = sum(map(abs, weights)) <= MOST_AMPLIFICATION
        return Blend(weights, self.fields) if trusted else None

    def extend(self, time: float) -> Array:
        """Add a guess at the field for `time`, and return it for correction."""
        evaluate(self._mesh, self.forecast(time) or only(self.fields[0]), self._spare)
        return self.make_room(time)

    def make_room(self, time: float) -> Array:
        """Return the field for `time`, to be filled. The oldest goes."""
        newest = self._spare
        self._spare, self.fields = self.fields[-1], (newest, *self.fields[:-1])
        self.times = [time, *self.times[:-1]]
        return newest

    def break_off(self) -> None:
        """Forget the past, which foretells nothing of a field that is about to jump."""
        self.times = [self.times[0]] * 4

    def checkpoint(self, name: str) -> dict[str, Array]:
        return {
            f"{name}_history": np.array([self._mesh.cells(field) for field in self.fields]),
            f"{name}_times": np.array(self.times),
        }

    def restore(self, name: str, checkpoint: Mapping[str, Array]) -> None:
        self.times = checkpoint[f"{name}_times"].tolist()
        for field, values in zip(self.fields, checkpoint[f"{name}_history"], strict=True):
            self._mesh.cells(field)[:] = values


@formula
def blend(start: int, stop: int, parts: Blend, result: Array) -> None:
    for k in lanes(start, stop):
        result[k] = weighted_sum(parts.weights, parts.fields, k)


@Kernel
def evaluate(layout: Layout, parts: Blend, result: Field) -> None:
    blend(*layout.band, parts, result)
