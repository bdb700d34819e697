"""Running a kernel over the cell, band by band, on one thread or several.

A kernel is written as `kernel(start, stop, layout, ...)`, a loop from start to stop, and called
as `kernel(mesh, ...)`. A band is small enough to stay in the processor's cache through all of a
kernel's loops. Bands depend on the grid alone, so the number of threads changes no bit of a sum.
"""

import functools
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from simulator.kernels.cache import cache_folder, kept
from simulator.kernels.lanes import formula
from simulator.kernels.machine import load
from simulator.kernels.mesh import Indices, Mesh
from simulator.support.arrays import Array

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
Entry = Callable[[tuple, type], None]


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


class _Driver:
    """Its entries take a job: the pool of threads, edges, results, a layout and the arguments.

    On one mesh a kernel always gets the same types. So only the first call looks into them: on a
    small grid that look costs as much as the loop.
    """

    def __init__(self, function: Any, combine: Callable[[Array], None] | None = None) -> None:
        self.function, self._combine = function, combine
        self._loaded: dict[str, Entry] = {}

    def enter(self, mesh: Mesh, job: tuple) -> Entry:
        mesh.entries[self] = self._interpret if INTERPRETED else self._find_entry(job)
        return mesh.entries[self]

    def _find_entry(self, job: tuple) -> Entry:
        hints = zip(job[-1], list(self.function.__annotations__.values())[3:-1], strict=True)
        job = (*job[:-1], tuple(0.0 if hint is float else value for value, hint in hints))

        def make() -> bytes:
            from simulator.kernels.compiler.entry import machine_code

            return machine_code(self.function, self._combine, job)

        if (signature := _signature(job)) not in self._loaded:
            name = f"{self.function.__module__}.{self.function.__name__}"
            self._loaded[signature] = load(kept(cache_folder(), name, signature, make))
        return self._loaded[signature]

    def _interpret(self, job: tuple, _: type) -> None:
        _, edges, results, layout, args = job
        own = layout._replace(scratch=np.zeros((layout.scratch.shape[1], len(layout.wet))))
        for band in range(len(edges) - 1):
            if values := self.function(edges[band], edges[band + 1], own, *args):
                results[band] = values
        if self._combine:
            self._combine(results)


def _signature(value: Any) -> str:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("a kernel takes only arrays that are contiguous")
        return f"{value.dtype.str}[{value.ndim}]"
    if isinstance(value, tuple):
        return f"{type(value).__name__}({' '.join(map(_signature, value))})"
    return "float" if isinstance(value, float) else type(value).__name__


def over_bands(function: Callable[..., None]) -> Callable[..., None]:
    driver = _Driver(function)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> None:
        job = mesh.pool, mesh.bands, mesh.band_results[0], mesh.layout, args
        (mesh.entries.get(driver) or driver.enter(mesh, job))(job, np.ndarray)

    return run


def over_strips(function: Callable[..., None]) -> Callable[..., None]:
    """For a kernel with bands of its own, and no walls or scratch: `kernel(mesh, edges, ...)`."""
    driver = _Driver(function)

    @functools.wraps(function)
    def run(mesh: Mesh, edges: Indices, *args: Any) -> None:
        job = mesh.pool, edges, mesh.band_results[0], mesh.uncut_layout, args
        (mesh.entries.get(driver) or driver.enter(mesh, job))(job, np.ndarray)

    return run


def _reduced(combine: Any, function: Callable[..., Any]) -> Callable[..., list[float]]:
    driver = _Driver(function, combine)
    count = len(function.__annotations__["return"].__args__)

    @functools.wraps(function)
    def run(mesh: Mesh, *args: Any) -> list[float]:
        job = mesh.pool, mesh.bands, (results := mesh.band_results[count]), mesh.layout, args
        (mesh.entries.get(driver) or driver.enter(mesh, job))(job, np.ndarray)
        return results[0].tolist()

    return run


def summed_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of sums."""
    return _reduced(_add_up, function)


def greatest_over_bands(function: Callable[..., Any]) -> Callable[..., list[float]]:
    """For a kernel that returns a tuple of maxima."""
    return _reduced(_take_greatest, function)
