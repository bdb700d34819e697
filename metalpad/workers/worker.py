"""A local worker process, and the handle through which its parent gives it tasks.

The standard library's pool fails every task when one process dies, imports the user's script a
second time, and outlives a killed parent. A worker here is a plain child that reads pickled tasks
from a pipe, and stops when the pipe closes.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from simulator.support.errors import MetalpadWarning

Outcome = tuple[Any, list[str]]
"""A task's result or exception, and its warnings."""

THREAD_VARIABLES = (
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "DUCC0_NUM_THREADS",
)
SECONDS_TO_STOP = 10


class WorkerDied(RuntimeError):
    """The process ended in the middle of a task."""


class Worker:
    """One process on one thread, started on demand and started anew if it dies."""

    def __init__(self) -> None:
        self._environment = {
            **os.environ,
            **dict.fromkeys(THREAD_VARIABLES, "1"),
            "PYTHONPATH": os.pathsep.join(sys.path),
        }
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False
        self._lock = threading.Lock()

    def call(self, function: Callable[[Any], Any], item: Any) -> Outcome:
        task = pickle.dumps((function, item))
        with self._lock:
            if self._dismissed:
                return WorkerDied("the worker was dismissed"), []
            process = self._process = self._process or self._start()
        assert process.stdin and process.stdout
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            return pickle.loads(pickle.load(process.stdout))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.wait()
            code = process.returncode
            cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            return WorkerDied(f"the worker process died ({cause})"), []

    def dismiss(self) -> None:
        """Tell the process to stop. A run in progress gets SIGTERM, and saves its state."""
        with self._lock, suppress(OSError):
            self._dismissed = True
            if self._process and self._process.stdin:
                self._process.stdin.close()

    def wait(self) -> None:
        process = self._process
        if process is None:
            return
        try:
            with suppress(subprocess.TimeoutExpired):
                process.wait(SECONDS_TO_STOP)
        finally:
            self._process = None
            with suppress(OSError), process:
                process.kill()

    def _start(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", "from metalpad.workers.worker import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=self._environment,
            process_group=0,  # Ctrl-C reaches the parent alone, which then dismisses its workers.
        )


def attempt(function: Callable[[Any], Any], item: Any) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MetalpadWarning)
        try:
            result = function(item)
        except Exception as error:
            result = _portable(error)
    return result, [str(each.message) for each in caught if each.category is MetalpadWarning]


def _portable(error: Exception) -> Exception:
    """Not every exception survives pickling."""
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")


def serve() -> None:
    """Work until the parent closes the pipe, or dies."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a task prints must not land among the replies.
    tasks: SimpleQueue[bytes | None] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    with suppress(BrokenPipeError, KeyboardInterrupt), replies:
        while task := tasks.get():
            pickle.dump(pickle.dumps(attempt(_perform, task)), replies)
            replies.flush()


def _perform(task: bytes) -> Any:
    function, item = pickle.loads(task)
    return function(item)


def _listen(tasks: SimpleQueue[bytes | None]) -> None:
    with suppress(EOFError, pickle.UnpicklingError), os.fdopen(os.dup(0), "rb") as pipe:
        while True:
            tasks.put(pickle.load(pipe))
    tasks.put(None)
    signal.raise_signal(signal.SIGTERM)
