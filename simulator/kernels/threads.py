"""How many threads the kernels use. Their number changes no bit of a result, only its cost."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from llvmlite import binding

from simulator.kernels.mesh import Mesh
from simulator.support.blas import one_thread

CELLS_PER_THREAD = 8000
"""With fewer cells than this, waking a thread costs more than it gives."""
SPELL = 0.1
"""Seconds of stepping between looks at how busy the threads are."""
BUSY_ENOUGH = 0.7
LONGEST_REST = 64
"""Spells on fewer threads, before all are tried again."""


class Throttle:
    """Cuts the number of threads to the cores that the process really gets.

    When another program holds a core, every kernel waits for the thread that was put aside, and
    two threads can be fifty times slower than one.
    """

    def __init__(self, most: int) -> None:
        self.count = self._most = most
        self._wall = self._processor = 0.0
        self._rest, self._next_rest = 0, 1

    def note(self, wall: float, processor: float) -> None:
        """Take in the seconds that a step took."""
        self._wall += wall
        self._processor += processor
        if self._wall < SPELL:
            return
        cores = self._processor / self._wall
        self._wall = self._processor = 0.0
        if self.count > 1 and cores < BUSY_ENOUGH * self.count:
            self.count = max(1, int(cores))
            self._rest, self._next_rest = self._next_rest, min(2 * self._next_rest, LONGEST_REST)
        elif self.count == self._most:
            self._next_rest = 1
        else:
            self._rest -= 1
            if self._rest == 0:
                self.count = self._most


def thread_count(cells: int, most: int | None) -> int:
    """As many as the grid gains from, up to `most`."""
    useful = min(most or cells, cells // CELLS_PER_THREAD)
    if useful <= 1:
        return 1
    import numba  # It is slow to import, and one thread does without it.

    return min(useful, numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def _start_pool() -> int:
    """The address of the function that hands out work to Numba's threads."""
    import numba

    numba.get_num_threads()
    return binding.address_of_symbol("numba_parallel_for")


class Team:
    def __init__(self, mesh: Mesh, size: int) -> None:
        self._mesh, self._size = mesh, size
        self._throttle = Throttle(self._size)

    @contextmanager
    def at_work(self) -> Iterator[int]:
        with one_thread():
            if self._size == 1:
                yield 1
                return
            before, self._mesh.pool = self._mesh.pool, _start_pool()
            try:
                yield self._size
            finally:
                self._mesh.pool = before

    @contextmanager
    def timing_step(self) -> Iterator[None]:
        wall, processor, count = time.perf_counter(), time.process_time(), self._throttle.count
        yield
        if self._mesh.pool:
            self._throttle.note(time.perf_counter() - wall, time.process_time() - processor)
            if self._throttle.count != count:
                self._mesh.share_among(self._throttle.count)
