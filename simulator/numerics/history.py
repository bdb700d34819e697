"""A field's last few values, from which its next one is foretold."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simulator.arrays import Array
from simulator.numerics.bands import over_bands
from simulator.numerics.compiling import inner, raw
from simulator.numerics.mesh import Layout, Mesh

MOST_AMPLIFICATION = 40.0
"""A cubic through equal steps amplifies errors 15 times; after a very short step, far more."""


class Blend(NamedTuple):
    """A weighted sum of fields, which kernels add up as they need it."""

    weights: tuple[float, ...]
    fields: tuple[Array, ...]


class History:
    def __init__(self, mesh: Mesh, length: int) -> None:
        self._mesh = mesh
        self.fields = tuple(mesh.zeros(length))
        self.times: list[float] = []
        """Newest first, as are the fields."""
        self._spare = mesh.zeros()

    def weights(self, time: float) -> list[float]:
        """Lagrange's weights, for as many of the newest values as can be trusted together."""
        weights: list[float] = []
        for count, added in enumerate(self.times):
            if added in self.times[:count]:
                break
            trial = [w * (time - added) / (t - added) for w, t in zip(weights, self.times)]  # noqa: B905
            trial.append(1.0 - sum(trial))
            if sum(map(abs, trial)) > MOST_AMPLIFICATION:
                break
            weights = trial
        return weights

    def blend(self, weights: list[float]) -> Blend:
        return Blend((*weights, *(0.0,) * (len(self.fields) - len(weights))), self.fields)

    def only(self, field: Array) -> Blend:
        """A blend of the usual type, which is one field."""
        return Blend((1.0, *(0.0,) * (len(self.fields) - 1)), (field,) * len(self.fields))

    def extend(self, time: float) -> Array:
        """Add the field foretold for `time`, and return it for correction. The oldest goes."""
        newest = self._spare
        evaluate(self._mesh, self.blend(self.weights(time)), newest)
        self._spare, self.fields = self.fields[-1], (newest, *self.fields[:-1])
        self.times = [time, *self.times[: len(self.fields) - 1]]
        return newest

    def checkpoint(self, name: str) -> dict[str, Array]:
        """Ages past the history's present length repeat the last time, which `weights` ignores."""
        times = self.times or [0.0]  # The fields are zero still, so any time will do.
        return {
            f"{name}_history": np.array([self._mesh.cells(field) for field in self.fields]),
            f"{name}_times": np.pad(times, (0, len(self.fields) - len(times)), mode="edge"),
        }

    def restore(self, name: str, checkpoint: Mapping[str, Array]) -> None:
        self.times = checkpoint[f"{name}_times"].tolist()
        for field, values in zip(self.fields, checkpoint[f"{name}_history"], strict=True):
            self._mesh.cells(field)[:] = values


@inner
def blend(start: int, stop: int, parts: Blend, result: Array, origin: int) -> None:
    """Cell k's value goes to k − origin."""
    total = raw(result)
    for k in range(start, stop):
        value = 0.0
        for i in range(len(parts.fields)):
            value += parts.weights[i] * raw(parts.fields[i])[k]
        total[k - origin] = value


@over_bands
def evaluate(start: int, stop: int, layout: Layout, parts: Blend, result: Array) -> None:
    blend(start, stop, parts, result, 0)
