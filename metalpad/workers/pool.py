"""Run many independent tasks, in local processes or on a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import Any, TypeVar

from metalpad.workers.worker import Outcome, WorkerDied, attempt_in_turn
from simulator.support.errors import InputError, warn

Item = TypeVar("Item")
Result = TypeVar("Result")
Outcomes = Generator[tuple[int, Outcome], None, None]

CONNECT_SECONDS = 10


def completed(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[int, Result | Exception], None, None]:
    """Yield (index, function(item)) as tasks finish; a task that fails yields its exception.

    The function must be importable, and items and results picklable. Tasks start in order, and
    their warnings are raised again here. Closing the generator stops the local workers.
    """
    check_workers(workers, scheduler)
    tasks = list(items)
    if not tasks:
        return
    if scheduler is None:
        from metalpad.workers.local import locally

        outcomes = locally(function, tasks, min(workers or cores(), len(tasks)))
    else:
        outcomes = _on_cluster(function, tasks, scheduler)
    with closing(outcomes):
        for index, (result, said) in outcomes:
            warn(*said)
            yield index, result


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("--workers counts local processes. With --scheduler, leave it out.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler is empty. Give the address that `dask scheduler` prints.")
    if workers is not None and not 1 <= workers <= 4 * cores():
        raise InputError(
            f"--workers must be from 1 to {4 * cores()}, not {workers}: "
            f"this machine has {cores()} cores."
        )


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_cluster(function: Callable[[Any], Any], tasks: list[Any], address: str) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: {error}. Give the address that `dask scheduler` prints."
        ) from None
    with client:
        if not client.nthreads():
            warn(f"The scheduler at {address} has no workers yet. Waiting for one.")
        futures = {
            client.submit(_on_one_thread, function, task, pure=False, priority=-index): index
            for index, task in enumerate(tasks)
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = WorkerDied("every worker that took this task died"), []
            except Exception as error:
                # A task's own errors come back as results, so this one is the cluster's.
                raise OSError(f"The cluster at {address} failed: {error!r}") from None
            yield futures.pop(future), outcome


def _on_one_thread(function: Callable[[Any], Any], task: Any) -> Outcome:
    """Dask runs a task for each core, so a task's share is one thread."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return attempt_in_turn(function, task)
