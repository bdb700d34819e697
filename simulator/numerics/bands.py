"""Running a kernel over the cell, band by band, on one thread or several.

A kernel is written as `kernel(start, stop, layout, ...)`, a loop from start to stop, and called
as `kernel(mesh, ...)`. A band is small enough to stay in the processor's cache through all of a
kernel's loops. Bands depend on the grid alone, so the number of threads changes no bit of a sum.
"""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import prange

from simulator.arrays import Array
from simulator.numerics.compiling import boxed, cached, inner
from simulator.numerics.mesh import Layout, Mesh

kernel: Any = None  # Each copy of a driver below is given its own.


def _each_band(edges: Any, layout: Layout, args: tuple) -> None:
    box = boxed((layout, *args))
    for band in prange(len(edges) - 1):
        kernel(edges[band], edges[band + 1], *box[0])


def _each_band_with_results(edges: Any, results: Array, layout: Layout, args: tuple) -> None:
    box = boxed((layout, *args))
    for band in prange(len(edges) - 1):
        values = kernel(edges[band], edges[band + 1], *box[0])
        for i in range(len(values)):
            results[band, i] = values[i]


class _Driver:
    """A kernel's loop over bands. The serial and the parallel one are compiled when first called.

    A kernel is always given arguments of the same types, so only its first call looks at them:
    on a small grid that look costs as much as the loop.
    """

    def __init__(self, loop: Any, compiled: Any) -> None:
        self._loop, self._kernel = loop, compiled
        self.entries: list[Callable[..., None]] = [
            functools.partial(self._compile, parallel) for parallel in (False, True)
        ]

    def _compile(self, parallel: bool, *args: Any) -> None:
        loop: Any = FunctionType(self._loop.__code__, {**globals(), "kernel": self._kernel})
        # Numba files its cache under this name.
        loop.__qualname__ = f"{self._kernel.__module__}.{self._kernel.__name__}.{int(parallel)}"
        self.dispatcher = cached(loop, parallel=parallel)
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            self.entries[parallel] = self.dispatcher
        else:
            self.entries[parallel] = self.dispatcher.compile(tuple(map(numba.typeof, args)))
        self.entries[parallel](*args)


def over_bands(function: Callable[..., None]) -> Callable[..., None]:
    entries = _Driver(_each_band, inner(function)).entries

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> None:
        entries[mesh.parallel](mesh.bands, mesh.layout, args)

    return run


def over_strips(function: Callable[..., None]) -> Callable[..., None]:
    """For a kernel that does matrix products, on bands of its own: `kernel(mesh, edges, ...)`."""
    entries = _Driver(_each_band, inner(function, runtime=True)).entries

    @functools.wraps(function)
    def run(mesh: Mesh, edges: Any, *args: Any) -> None:
        entries[mesh.parallel](edges, mesh.layout, args)

    return run


def _reduced(combine: np.ufunc, function: Callable[..., Any]) -> Callable[..., list[float]]:
    entries = _Driver(_each_band_with_results, inner(function)).entries
    count = len(function.__annotations__["return"].__args__)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> list[float]:
        results = mesh.band_results[count]
        entries[mesh.parallel](mesh.bands, results, mesh.layout, args)
        return combine.reduce(results).tolist()

    return run


def summed_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of sums."""
    return _reduced(np.add, function)


def greatest_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of maxima."""
    return _reduced(np.maximum, function)
