"""How many threads the kernels use. Their number changes no bit of a result, only its cost."""

import functools
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numba
from threadpoolctl import ThreadpoolController

from simulator.numerics.mesh import Mesh

CELLS_PER_THREAD = 8000
"""With fewer cells than this, waking a thread costs more than it gives."""
PATIENCE = 50
"""Trials of the slower number of threads may cost about one part in this many."""
LONGEST_WAIT = 500
"""Steps between trials."""

_thread_pools = functools.cache(ThreadpoolController)


class Throttle:
    """Chooses between two numbers of threads, by now and then trying the other for a step.

    When another program holds a core, every kernel waits for the thread that was put aside, and
    two threads can be fifty times slower than one.
    """

    def __init__(self, first: int, second: int) -> None:
        self._usual, self._other = first, second
        self._last = self._wait = 0.0
        self._trying = False

    def after(self, seconds: float) -> int:
        """The number for the next step, given how long the last one took."""
        if self._trying:
            loss = seconds - self._last
            if loss < 0:
                self._usual, self._other = self._other, self._usual
            self._wait = min(max(PATIENCE * loss, 4 * seconds), LONGEST_WAIT * self._last)
            self._trying = False
        else:
            self._last = seconds
            self._wait -= seconds
            self._trying = self._wait <= 0
        return self._other if self._trying else self._usual


class Team:
    """As many threads as the grid gains from, up to `most`."""

    def __init__(self, mesh: Mesh, most: int | None) -> None:
        available = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
        self._mesh = mesh
        self._size = max(1, min(most or available, available, mesh.grid.cells // CELLS_PER_THREAD))
        mesh.share_among(self._size)
        self._throttle = Throttle(self._size, 1)

    @contextmanager
    def at_work(self) -> Iterator[int]:
        # Products within a run are small, and BLAS's idle threads would spin beside ours.
        with _thread_pools().limit(limits=1, user_api="blas"):
            if self._size == 1:
                yield 1
                return
            # OpenMP's idle threads otherwise spin for long, on a core that others may want.
            os.environ.setdefault("GOMP_SPINCOUNT", "20000")
            before, was_parallel = numba.get_num_threads(), self._mesh.parallel
            numba.set_num_threads(self._size)
            self._mesh.parallel = True
            try:
                yield self._size
            finally:
                self._mesh.parallel = was_parallel
                numba.set_num_threads(before)

    @contextmanager
    def timing_step(self) -> Iterator[None]:
        started = time.perf_counter()
        yield
        if self._mesh.parallel:
            numba.set_num_threads(self._throttle.after(time.perf_counter() - started))
