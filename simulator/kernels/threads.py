"""A team of threads shares out the kernels. Its size changes no bit of a result."""

import functools
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from simulator.kernels import bands
from simulator.kernels.mesh import Indices, Mesh
from simulator.support.blas import one_thread

CELLS_PER_THREAD = 8000
"""With fewer cells than this, waking a thread costs more than it gives."""
SPELL = 0.1
"""This many seconds of stepping pass between looks at how busy the threads are."""
BUSY_ENOUGH = 0.7
LONGEST_REST = 64
"""At most this many spells pass on fewer threads, before all are tried again."""


class Throttle:
    """A throttle cuts the number of threads to the cores that the process really gets.

    When another program holds a core, a kernel waits for any thread that was put aside in the
    middle of its share, and two threads are slower than one.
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
    """Return as many threads as the grid gains from, up to `most` and the number of cores."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allowed = int(os.environ.get("NUMBA_NUM_THREADS") or cores or 1)
    return max(1, min(most or cells, cells // CELLS_PER_THREAD, allowed))


class Team:
    """Each solver has a team of its own, whose helper threads last no longer than `at_work`."""

    def __init__(self, mesh: Mesh, size: int) -> None:
        self._slots, self._size = mesh.slots, size
        self._throttle = Throttle(size)
        self._helpers: list[_Helper] | None = None

    @contextmanager
    def at_work(self) -> Iterator[int]:
        with one_thread():
            before, self._helpers = self._helpers, []
            try:
                yield self._size
            finally:
                self._slots[0] = 1
                for helper in self._helpers:
                    helper.dismiss()
                self._helpers = before

    def take_step(self, step: Callable[..., None], *args: float) -> None:
        if self._size == 1 or self._helpers is None or bands.INTERPRETED:
            return step(*args)
        self._slots[0] = count = self._throttle.count
        while len(self._helpers) < count - 1:
            self._helpers.append(_Helper(self._slots, len(self._helpers) + 1))
        wall, processor = time.perf_counter(), time.process_time()
        for helper in self._helpers[: count - 1]:
            helper.is_wanted.set()
        step(*args)
        for helper in self._helpers:
            helper.is_wanted.clear()
        return self._throttle.note(time.perf_counter() - wall, time.process_time() - processor)


class _Helper(threading.Thread):
    def __init__(self, slots: Indices, share: int) -> None:
        from simulator.kernels.compiler.pool import helper

        super().__init__(name="metalpad helper", daemon=True)
        self._help = functools.partial(helper(), slots.ctypes.data, share)
        self._slots, self.is_wanted, self._is_dismissed = slots, threading.Event(), False
        self.start()

    def run(self) -> None:
        while self.is_wanted.wait() and not self._is_dismissed:
            self._help()

    def dismiss(self) -> None:
        self._is_dismissed = True
        self.is_wanted.set()
        self.join()
