"""Read an HDF5 file with no lock, while a writer may be committing to it."""

import io
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

import h5py
from numpy.typing import NDArray

from simulator.storage.journal import PatchedFile
from simulator.support.errors import InputError

T = TypeVar("T")

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
HDF5_ERRORS = (OSError, LookupError, RuntimeError, ValueError, OverflowError)
ATTEMPTS = 20
SECONDS_BETWEEN_ATTEMPTS = 0.01
HDF5_LOCK = threading.RLock()
"""Before 3.16, h5py writes a chunk without its own lock, which upsets other threads."""


class Source:
    """HDF5's indexes have checksums, so a read that meets a commit either is right or fails."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._disk = open_hdf5(path)
        self._file: h5py.File | None = None
        self._datasets: dict[str, h5py.Dataset] = {}
        self._handles = ExitStack()
        self.close = weakref.finalize(self, _close, self._handles, self._disk)

    def retry(self, read: Callable[[], T]) -> T:
        """Repeat a read until no commit disturbs it. All reading goes through here."""
        if self._disk.closed:
            raise ValueError(f"{self.path} was closed. Read from it inside the `with` block.")
        for _ in range(ATTEMPTS):
            try:
                with HDF5_LOCK:
                    return read()
            except InputError:
                raise
            except HDF5_ERRORS as error:
                cause = "is cut short" if "truncated" in str(error) else f"is damaged ({error})"
                self.forget()
                time.sleep(SECONDS_BETWEEN_ATTEMPTS)
        raise InputError(f"{self.path} {cause}. If it is a copy, copy it again; or repeat the run.")

    def root(self) -> h5py.File:
        if self._file is None:
            self._file = self._handles.enter_context(h5py.File(PatchedFile(self._disk), "r"))
        return self._file

    def dataset(self, name: str) -> h5py.Dataset:
        if name not in self._datasets:
            self._datasets[name] = self.root()[name]
        return self._datasets[name]

    def values(self, name: str, where: int | slice = slice(None)) -> NDArray[Any]:
        dataset = self.dataset(name)
        return (dataset.asstr() if dataset.dtype.kind == "O" else dataset)[where]

    def grows(self, name: str) -> bool:
        return self.dataset(name).maxshape[:1] == (None,)

    def forget(self) -> None:
        self._handles.close()
        self._file = None
        self._datasets.clear()


def open_hdf5(path: Path) -> io.FileIO:
    try:
        disk = io.FileIO(path)
    except FileNotFoundError:
        raise InputError(f"{path}: no such run file. `metalpad run` makes one.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read as a run file: {error.strerror}.") from None
    start = disk.read(len(HDF5_SIGNATURE))
    if start != HDF5_SIGNATURE:
        disk.close()
        cause = "is not HDF5" if start else "is empty"
        raise InputError(f"{path} is not a run file: it {cause}. `metalpad run` makes one.")
    return disk


def _close(handles: ExitStack, disk: io.FileIO) -> None:
    handles.close()
    disk.close()
