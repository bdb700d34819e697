"""A kernel is a loop that runs over the cell band by band, on one thread or several.

It is written as `kernel(layout, ...)`, and called as `kernel(mesh, ...)`. A band is
small enough to stay in the processor's cache through all of a kernel's loops. Bands depend on the
grid alone, so the number of threads changes no bit of a sum.
"""

import functools
import operator
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from simulator.kernels.arguments import check_arguments, form_of
from simulator.kernels.lanes import formula
from simulator.kernels.mesh import Indices, Mesh

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
Call = Callable[..., Any]


@formula
def _greater(a: float, b: float) -> float:
    return b if b > a or b != b else a


class Kernel:
    """A kernel that returns a tuple gives the sum of each member over the bands."""

    combine: Any = staticmethod(operator.add)

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.__doc__ = function, function.__doc__
        self._count = len(getattr(function.__annotations__["return"], "__args__", ()))

    def __call__(self, mesh: Mesh, *args: Any) -> Any:
        if self not in mesh.kernels:
            mesh.kernels[self] = self.bind(mesh)
        return mesh.kernels[self](*args)

    def bind(self, mesh: Mesh, *constants: Any, strips: Indices | None = None) -> Call:
        """Fix the first arguments, so that a call costs less. Only a constant can be an integer.

        Every call must give the same types and shapes as the first. With `strips` the kernel has
        these edges for its bands, and no use of the walls or the scratch.
        """
        edges = mesh.bands if strips is None else strips
        layout = mesh.layout if strips is None else mesh.layout._replace(shares=None)
        results = np.zeros((len(edges) - 1, self._count))
        bound, totals = (edges, results, layout, constants), results[0].tolist
        axes, slots = mesh.axes, mesh.slots  # To hold the mesh itself would make a cycle.
        entry: Any = None
        job: Any = None
        address, first = 0, ""

        def call(*args: Any) -> Any:
            nonlocal entry, job, address, first
            if entry is None:
                args = tuple(float(each) if isinstance(each, int) else each for each in args)
                check_arguments(self.function, axes, (*constants, *args))
                (entry, job), first = self._prepare(slots, args, bound), form_of(args)
                address = job.ctypes.data
            try:
                is_done = entry(address, args)
            except (TypeError, ValueError):
                if INTERPRETED:
                    raise
                is_done = False
            if not is_done:
                raise TypeError(f"{self.function.__name__} takes {first}, not {form_of(args)}")
            return totals()

        return call

    def _prepare(self, slots: Indices, args: tuple, bound: tuple) -> tuple[Call, Indices]:
        if INTERPRETED:
            return functools.partial(self._interpret, bound), slots
        from simulator.kernels.compiler.jobs import prepare  # Numba is slow to import.

        return prepare(self.function, self.combine, slots, args, bound)

    def _interpret(self, bound: tuple, _: int, args: tuple) -> bool:
        edges, results, layout, constants = bound
        own = layout._replace(scratch=np.zeros((layout.scratch.shape[1], len(layout.wet))))
        for band in range(len(edges) - 1):
            here = own._replace(band=tuple(edges[band : band + 2]))
            results[band] = self.function(here, *constants, *args) or ()
        results[0] = [functools.reduce(self.combine, column) for column in results.T]
        return True


class MaximumKernel(Kernel):
    """A kernel of this kind gives each member's greatest value over the bands, or NaN."""

    combine = staticmethod(_greater)
