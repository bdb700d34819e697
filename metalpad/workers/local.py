"""Run tasks in local processes, by loky, which never imports the user's script a second time.

A pool fails all its tasks when one process dies. So each worker here is a pool of one.
"""

import os
import re
import sys
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor
from loky.backend import get_context

from metalpad.workers.worker import SECONDS_TO_STOP, Outcome, WorkerDied, attempt_in_turn, enlist

THREADED_LIBRARIES = "NUMBA", "OMP", "OPENBLAS", "MKL", "DUCC0"


def locally(
    function: Callable[[Any], Any], tasks: list[Any], count: int
) -> Generator[tuple[int, Outcome], None, None]:
    workers, waiting = [_Worker() for _ in range(count)], enumerate(tasks)
    running: dict[Future[Outcome], tuple[int, _Worker]] = {}

    def employ(worker: _Worker) -> None:
        if task := next(waiting, None):
            running[worker.submit(function, task[1])] = task[0], worker

    try:
        for worker in workers:
            employ(worker)
        while running:
            # With no time limit, Windows would let no Ctrl-C through.
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                index, worker = running.pop(future)
                employ(worker)
                yield index, _outcome(future)
    finally:
        try:
            for _, worker in running.values():
                worker.dismissal.release()
            wait(running, timeout=SECONDS_TO_STOP)
        finally:
            for worker in workers:
                worker.close()


class _Worker:
    """A worker is one process on one thread, started on demand and started anew if it dies."""

    def __init__(self) -> None:
        self._context = get_context("loky")
        self._pool: Any = None
        self.dismissal = self._context.Semaphore(0)

    def submit(self, function: Callable[[Any], Any], item: Any) -> Future[Outcome]:
        self._pool = self._pool or self._start()
        try:
            return self._pool.submit(attempt_in_turn, function, item)
        except BrokenProcessPool:
            self.close()
            return self.submit(function, item)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool = None

    def _start(self) -> Any:
        environment = {
            **{f"{library}_NUM_THREADS": "1" for library in THREADED_LIBRARIES},
            "VECLIB_MAXIMUM_THREADS": "1",
            "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
            "PYTHONSAFEPATH": "1",  # A user's signal.py in the working folder must not count.
            "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # A large run after a small one is no leak.
        }
        return ProcessPoolExecutor(
            max_workers=1,
            context=self._context,
            initializer=enlist,
            initargs=(os.getpid(), self.dismissal),
            env=environment,
        )


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except BrokenProcessPool as error:
        return WorkerDied(f"the worker process died ({_cause(error)})"), []
    except Exception as error:  # The task or its result could not be pickled.
        return error, []


def _cause(error: Exception) -> str:
    """loky's message has the exit code as {EXIT(3)} or {SIGKILL(-9)}, except on Windows."""
    if found := re.search(r"\{(\w+)\((-?\d+)\)", str(error)):
        return found[1] if found[1].startswith("SIG") else f"exit status {found[2]}"
    return str(error).partition(".")[0]
