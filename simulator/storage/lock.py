"""Allow one writer to a run file, by a lock that dies with its process.

The lock is on a hidden file beside the run. HDF5 locks the run file itself, so a lock there would
shut out h5py and xarray, and they the writer.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from simulator.support.errors import BeingWritten

# A reader takes the lock for an instant to see if it is free, and must not turn a writer away.
SECONDS_TO_WAIT = 0.2


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    lock = FileLock(_lock_path(path))
    try:
        lock.acquire(timeout=SECONDS_TO_WAIT)
    except Timeout:
        raise BeingWritten(
            f"{path} is being written by another run. Wait for it, or choose another name."
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):
            _lock_path(path).unlink()
        lock.release()


def has_writer(path: Path) -> bool:
    if not _lock_path(path).exists():
        return False
    try:
        with FileLock(_lock_path(path), timeout=0):
            return False
    except OSError:  # It is held, or it is another user's and we cannot tell.
        return True


def _lock_path(path: Path) -> Path:
    real = path.resolve()
    return real.with_name(f".{real.name}.lock")
