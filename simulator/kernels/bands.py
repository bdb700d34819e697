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

from simulator.kernels.compiling import boxed, cached, formula, inner
from simulator.kernels.mesh import Indices, Layout, Mesh
from simulator.support.arrays import Array

# Each copy of a driver below is given its own.
kernel: Any = None
combine: Any = None


@formula
def _share(thread: np.int64, edges: Indices, layout: Layout) -> tuple[Any, Any, Layout]:
    """A thread's first band, the one after its last, and a layout with its own scratch."""
    stride, per_length, wet, is_open, shares, scratch = layout
    bands, threads = len(edges) - 1, len(scratch)
    own = Layout(stride, per_length, wet, is_open, shares, scratch[thread])
    return thread * bands // threads, (thread + 1) * bands // threads, own


def _each_band(edges: Indices, layout: Layout, args: tuple) -> None:
    shared, boxed_args = boxed(layout), boxed(args)
    for thread in prange(len(layout.scratch)):
        first, after, own = _share(np.int64(thread), edges, shared[0])
        for band in range(first, after):
            kernel(edges[band], edges[band + 1], own, *boxed_args[0])


def _each_band_with_results(edges: Indices, results: Array, layout: Layout, args: tuple) -> None:
    shared, boxed_args = boxed(layout), boxed(args)
    for thread in prange(len(layout.scratch)):
        first, after, own = _share(np.int64(thread), edges, shared[0])
        for band in range(first, after):
            values = kernel(edges[band], edges[band + 1], own, *boxed_args[0])
            for i in range(len(values)):
                results[band, i] = values[i]
    for later in range(1, len(results)):
        for j in range(results.shape[1]):
            results[0, j] = combine(results[0, j], results[later, j])


class _Driver:
    """A kernel's loop over bands. The serial and the parallel one are compiled when first called.

    On one mesh, arguments of one class always hold the same types. So only the first call looks
    into them: on a small grid that look costs as much as the loop.
    """

    def __init__(self, loop: Any, function: Any, combine: np.ufunc | None = None) -> None:
        self._loop, self._name = loop, f"{function.__module__}.{function.__name__}"
        self._names = {"kernel": inner(function), "combine": combine}
        self.dispatchers: dict[bool, Any] = {}

    def __call__(self, mesh: Mesh, *args: Any) -> None:
        key = (self, mesh.parallel, *map(type, args[-1]))
        if (entry := mesh.entries.get(key)) is None:
            entry = mesh.entries[key] = self._compile(mesh.parallel, args)
        entry(*args)

    def _compile(self, parallel: bool, args: tuple) -> Callable[..., None]:
        if parallel not in self.dispatchers:
            loop: Any = FunctionType(self._loop.__code__, globals() | self._names)
            # Numba files its cache under this name.
            loop.__qualname__ = f"{self._name}.{int(parallel)}"
            self.dispatchers[parallel] = cached(loop, parallel=parallel, drives=True)
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return self.dispatchers[parallel]
        return self.dispatchers[parallel].compile(tuple(map(numba.typeof, args)))


def over_bands(function: Callable[..., None]) -> Callable[..., None]:
    driver = _Driver(_each_band, function)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> None:
        driver(mesh, mesh.bands, mesh.layout, args)

    return run


def over_strips(function: Callable[..., None]) -> Callable[..., None]:
    """For a kernel with bands of its own, which sees no walls: `kernel(mesh, edges, ...)`."""
    driver = _Driver(_each_band, function)

    @functools.wraps(function)
    def run(mesh: Mesh, edges: Indices, *args: Any) -> None:
        driver(mesh, edges, mesh.uncut_layout, args)

    return run


def _reduced(combine: np.ufunc, function: Callable[..., Any]) -> Callable[..., list[float]]:
    driver = _Driver(_each_band_with_results, function, combine)
    count = len(function.__annotations__["return"].__args__)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> list[float]:
        results = mesh.band_results[count]
        driver(mesh, mesh.bands, results, mesh.layout, args)
        return results[0].tolist()

    return run


def summed_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of sums."""
    return _reduced(np.add, function)


def greatest_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of maxima."""
    return _reduced(np.maximum, function)
