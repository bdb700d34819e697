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

from simulator.kernels.compiling import cached, formula, kernel
from simulator.kernels.mesh import Indices, Layout, Mesh
from simulator.kernels.sharing import each_band
from simulator.kernels.tables import with_tables
from simulator.support.arrays import Array

# Each copy of the driver is given its own.
loop: Any = None
combine: Any = None


def _drive(pool: int, edges: Indices, results: Array, layout: Layout, args: tuple) -> None:
    loop(pool, edges, results, layout, args)
    combine(results)


@formula
def _add_up(results: Array) -> None:
    for band in range(1, len(results)):
        for i in range(results.shape[1]):
            results[0, i] += results[band, i]


@formula
def _take_greatest(results: Array) -> None:
    for band in range(1, len(results)):
        for i in range(results.shape[1]):
            if results[band, i] > results[0, i] or results[band, i] != results[band, i]:
                results[0, i] = results[band, i]


@formula
def _leave(results: Array) -> None:
    pass


class _Driver:
    """A kernel's loop over bands, which is compiled when it is first called.

    On one mesh, arguments of one class always hold the same types. So only the first call looks
    into them: on a small grid that look costs as much as the loop.
    """

    def __init__(self, function: Any, combine: Callable[[Array], None] = _leave) -> None:
        self._function, self._combine = function, combine

    def __call__(self, mesh: Mesh, *args: Any) -> None:
        key = (self, *map(type, args[-1]))
        if (entry := mesh.entries.get(key)) is None:
            entry = mesh.entries[key] = self._compile((mesh.pool, *args))
        entry(mesh.pool, *args)

    @functools.cached_property
    def _dispatcher(self) -> Any:
        names = {"loop": each_band(kernel(self._function)), "combine": self._combine}
        drive = FunctionType(_drive.__code__, globals() | names)
        # The cache files it under this name.
        drive.__qualname__ = f"{self._function.__module__}.{self._function.__name__}"
        return cached(drive)

    def _compile(self, args: tuple) -> Callable[..., None]:
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return self._dispatcher
        return self._dispatcher.compile(tuple(with_tables(numba.typeof(each)) for each in args))


def over_bands(function: Callable[..., None]) -> Callable[..., None]:
    driver = _Driver(function)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> None:
        driver(mesh, mesh.bands, mesh.band_results[0], mesh.layout, args)

    return run


def over_strips(function: Callable[..., None]) -> Callable[..., None]:
    """For a kernel with bands of its own, and no walls or scratch: `kernel(mesh, edges, ...)`."""
    driver = _Driver(function)

    @functools.wraps(function)
    def run(mesh: Mesh, edges: Indices, *args: Any) -> None:
        driver(mesh, edges, mesh.band_results[0], mesh.uncut_layout, args)

    return run


def _reduced(combine: Any, function: Callable[..., Any]) -> Callable[..., list[float]]:
    driver = _Driver(function, combine)
    count = len(function.__annotations__["return"].__args__)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> list[float]:
        results = mesh.band_results[count]
        driver(mesh, mesh.bands, results, mesh.layout, args)
        return results[0].tolist()

    return run


def summed_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of sums."""
    return _reduced(_add_up, function)


def greatest_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of maxima."""
    return _reduced(_take_greatest, function)
