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

    On one mesh a kernel always gets the same types. So only the first call looks into them: on a
    small grid that look costs as much as the loop.
    """

    def __init__(self, function: Any, combine: Callable[[Array], None] = _leave) -> None:
        self.function, self._combine = function, combine

    def enter(self, mesh: Mesh, *common: Any, args: tuple) -> Callable[..., None]:
        """Find the machine code for these arguments, and note it in the mesh."""
        entry = self._dispatcher
        if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            hints = list(self.function.__annotations__.values())[3:-1]
            args = tuple(0.0 if hint is float else a for a, hint in zip(args, hints, strict=True))
            entry = entry.compile(tuple(with_tables(numba.typeof(a)) for a in (0, *common, args)))
        mesh.entries[self] = entry
        return entry

    @functools.cached_property
    def _dispatcher(self) -> Any:
        names = {"loop": each_band(kernel(self.function)), "combine": self._combine}
        drive = FunctionType(_drive.__code__, globals() | names)
        # The cache files it under this name.
        drive.__qualname__ = f"{self.function.__module__}.{self.function.__name__}"
        return cached(drive)


def over_bands(function: Callable[..., None]) -> Callable[..., None]:
    driver = _Driver(function)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> None:
        edges, results, layout = mesh.bands, mesh.band_results[0], mesh.layout
        entry = mesh.entries.get(driver) or driver.enter(mesh, edges, results, layout, args=args)
        entry(mesh.pool, edges, results, layout, args)

    return run


def over_strips(function: Callable[..., None]) -> Callable[..., None]:
    """For a kernel with bands of its own, and no walls or scratch: `kernel(mesh, edges, ...)`."""
    driver = _Driver(function)

    @functools.wraps(function)
    def run(mesh: Mesh, edges: Indices, *args: Any) -> None:
        results, layout = mesh.band_results[0], mesh.uncut_layout
        entry = mesh.entries.get(driver) or driver.enter(mesh, edges, results, layout, args=args)
        entry(mesh.pool, edges, results, layout, args)

    return run


def _reduced(combine: Any, function: Callable[..., Any]) -> Callable[..., list[float]]:
    driver = _Driver(function, combine)
    count = len(function.__annotations__["return"].__args__)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> list[float]:
        edges, results, layout = mesh.bands, mesh.band_results[count], mesh.layout
        entry = mesh.entries.get(driver) or driver.enter(mesh, edges, results, layout, args=args)
        entry(mesh.pool, edges, results, layout, args)
        return results[0].tolist()

    return run


def summed_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of sums."""
    return _reduced(_add_up, function)


def greatest_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of maxima."""
    return _reduced(_take_greatest, function)
