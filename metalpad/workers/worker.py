"""Inside a worker, a task is attempted, and the process ends with its parent."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from typing import Any

import psutil

from simulator.support.errors import BeingWritten, collected_warnings

Outcome = tuple[Any, list[str]]
"""An outcome is a task's result or exception, and its warnings."""

SECONDS_TO_STOP = 10
SECONDS_BETWEEN_LOOKS = 0.2
SECONDS_FOR_A_HANDOVER = 120


class WorkerDied(RuntimeError):
    """The process ended in the middle of a task."""


def attempt(function: Callable[[Any], Any], item: Any) -> Outcome:
    with collected_warnings() as said:
        try:
            result = function(item)
        except Exception as error:
            result = _portable(error)
    return result, said


def attempt_in_turn(function: Callable[[Any], Any], item: Any) -> Outcome:
    """Attempt a task, waiting for any dismissed worker that still holds its run file."""
    deadline = time.monotonic() + SECONDS_FOR_A_HANDOVER
    while True:
        outcome = attempt(function, item)
        if not isinstance(outcome[0], BeingWritten) or time.monotonic() > deadline:
            return outcome
        time.sleep(SECONDS_BETWEEN_LOOKS)


def _portable(error: Exception) -> Exception:
    """Return an exception that survives pickling, which not every one does."""
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")


def enlist(parent: int, dismissal: Any) -> None:
    """Ready a local process. It stops when the semaphore is released, or the parent dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to act on.
    os.dup2(2, 1)  # What a task prints must not land in the parent's JSON.
    threading.Thread(target=_watch, args=(parent, dismissal), daemon=True).start()


def _watch(parent: int, dismissal: Any) -> None:
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            if dismissal.acquire(timeout=SECONDS_BETWEEN_LOOKS):
                break
    except psutil.NoSuchProcess:
        pass
    signal.raise_signal(signal.SIGTERM)  # A run in progress saves its state first.
    time.sleep(SECONDS_TO_STOP)
    os._exit(1)
