"""Reading a run file, whether it is finished, still being written, or was cut off by a kill."""

import io
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import h5py
import numpy as np

from simulator.storage import layout
from simulator.storage.journal import PatchedFile
from simulator.storage.layout import Checkpoint, Outcome
from simulator.support.arrays import Array
from simulator.support.errors import InputError
from simulator.support.outputs import StrPath

if TYPE_CHECKING:
    from simulator.case import Case

T = TypeVar("T")

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
HDF5_ERRORS = (OSError, LookupError, RuntimeError, ValueError, OverflowError)
ATTEMPTS = 20
SECONDS_BETWEEN_ATTEMPTS = 0.01


class _Extent(NamedTuple):
    """How far the file had got."""

    attributes: dict[str, Any]
    frames: int
    rows: int


class Run:
    """A run file as it was when opened, in its case's units. Frames are read on demand.

    No lock is taken. A writer only appends to what this snapshot covers, and HDF5's indexes have
    checksums, so a read that meets a commit either is right or fails and is tried again.
    """

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path)
        self._disk = _open_hdf5(self.path)
        self._file: h5py.File | None = None
        self._datasets: dict[str, h5py.Dataset] = {}
        self._handles = ExitStack()
        self._close = weakref.finalize(self, _close, self._handles, self._disk)
        try:
            self.attributes, self._frames, self._rows = self._retry(self._settled_extent)
            self.outcome = Outcome.from_attributes(self.attributes)
            self.status = self.outcome.status
            self.x: Array = self._read("x")
            self.y: Array = self._read("y")
            self.time: Array = self._read("time", slice(self._frames))
            self._series_names = self._retry(lambda: list(self._root()["series"]))
            names = self._retry(lambda: set(self._root()))
            self.fields = tuple(name for name in layout.ALL_FIELDS if name in names)
            self.fixed_fields = tuple(name for name in layout.FIXED_FIELDS if name in names)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<Run {self.path}: {self.status}, {self._frames} frames>"

    def close(self) -> None:
        self._close()

    @cached_property
    def case(self) -> "Case":
        from simulator.case import FieldMap, parse_case

        def read_maps() -> dict[str, FieldMap]:
            root, suffix = self._root(), layout.MAP_SUFFIX
            groups = {key.removesuffix(suffix): root[key] for key in root if key.endswith(suffix)}
            return {key: FieldMap.from_arrays(layout.read_arrays(groups[key])) for key in groups}

        maps = self._retry(read_maps)
        return parse_case(self.attributes["case"], source=str(self.path), maps=maps)

    @property
    def series(self) -> Mapping[str, Array]:
        """The time series and their coordinates, by name."""
        return _Series(self._series_names, self._read_series)

    @property
    def bz(self) -> Array:
        """The vertical magnetic field over (y, x)."""
        return self._read("bz")

    @property
    def abandoned(self) -> bool:
        """Whether the status is "running" only because the writer was killed."""
        from simulator.storage.lock import has_writer

        if self.status != "running" or has_writer(self.path):
            return False
        with Run(self.path) as now:  # It may have ended in the meantime.
            return now.status == "running"

    def fixed(self, name: str) -> Array:
        """One of `fixed_fields`, such as bz or lid, over (y, x)."""
        if name not in self.fixed_fields:
            raise KeyError(f"{name!r} is none of {', '.join(self.fixed_fields)}")
        return self._read(name)

    def frame(self, name: str, index: int) -> Array:
        """One of `fields`, such as eta or u_metal, over (y, x). It is NaN outside the outline."""
        if name not in self.fields:
            raise KeyError(f"{name!r} is none of {', '.join(self.fields)}")
        if not -self._frames <= index < self._frames:
            raise IndexError(f"{self.path} has {self._frames} frames, and no frame {index}")
        return self._read(name, int(index) % self._frames).astype(np.float64)

    def frames(self, name: str, indices: Iterable[int] | slice = slice(None)) -> Array:
        """Several frames, over (time, y, x)."""
        chosen = range(self._frames)[indices] if isinstance(indices, slice) else list(indices)
        frames = np.empty((len(chosen), len(self.y), len(self.x)))
        for frame, index in zip(frames, chosen, strict=True):
            frame[:] = self.frame(name, index)
        return frames

    def units(self, name: str) -> str:
        """The units of a field, a coordinate or a series."""
        if name in self._series_names:
            name = f"series/{name}"
        elif name not in (*self.fields, *self.fixed_fields, "x", "y"):
            raise KeyError(name)
        return self._retry(lambda: self._dataset(name).attrs["units"].decode())

    def _checkpoint(self) -> Checkpoint:
        """Only for the holder of the writer's lock, since every commit replaces it."""

        def read() -> Checkpoint:
            group = self._root()["checkpoint"]
            counts = layout.read_attributes(group)
            return Checkpoint(counts["frames"], counts["rows"], layout.read_arrays(group))

        return self._retry(read)

    def _read_series(self, name: str, rows: slice = slice(None)) -> Array:
        path = f"series/{name}"
        grows = self._retry(lambda: self._dataset(path).maxshape[0] is None)
        return self._read(path, slice(*rows.indices(self._rows)) if grows else slice(None))

    def _read(self, name: str, where: int | slice = slice(None)) -> Array:
        def read() -> Array:
            dataset = self._dataset(name)
            return (dataset.asstr() if dataset.dtype.kind == "O" else dataset)[where]

        return self._retry(read)

    def _dataset(self, name: str) -> h5py.Dataset:
        if name not in self._datasets:
            self._datasets[name] = self._root()[name]
        return self._datasets[name]

    def _root(self) -> h5py.File:
        if self._file is None:
            self._file = self._handles.enter_context(h5py.File(PatchedFile(self._disk), "r"))
        return self._file

    def _forget(self) -> None:
        self._handles.close()
        self._file = None
        self._datasets.clear()

    def _retry(self, read: Callable[[], T]) -> T:
        if self._disk.closed:
            raise ValueError(f"{self.path} was closed. Read from it inside the `with` block.")
        for _ in range(ATTEMPTS):
            try:
                return read()
            except InputError:
                raise
            except HDF5_ERRORS as error:
                cause = "is cut short" if "truncated" in str(error) else f"is damaged ({error})"
                self._forget()
                time.sleep(SECONDS_BETWEEN_ATTEMPTS)
        raise InputError(f"{self.path} {cause}. If it is a copy, copy it again; or repeat the run.")

    def _settled_extent(self) -> _Extent:
        """A first look may catch a commit half applied, but the next look sees all of that one."""
        first = self._extent()
        self._forget()
        second = self._extent()
        only_grew = first.frames <= second.frames and first.rows <= second.rows
        if first == second or (first.attributes["status"] == "running" and only_grew):
            return first
        raise RuntimeError("it keeps changing")

    def _extent(self) -> _Extent:
        root = self._root()
        attributes = layout.read_attributes(root)
        version = attributes.get("format_version")
        if not isinstance(version, int) or not {"status", "case"} <= attributes.keys():
            raise InputError(f"{self.path} is HDF5, but not a run file made by `metalpad run`.")
        if version > layout.FORMAT_VERSION:
            raise InputError(
                f"{self.path} has run-file format {version}, which is newer than this metalpad "
                f"reads ({layout.FORMAT_VERSION}). Upgrade metalpad."
            )
        return _Extent(attributes, len(root["time"]), len(root["series/time"]))


class _Series(Mapping[str, Array]):
    """Series are read when asked for, since a long run's mode amplitudes are large."""

    def __init__(self, names: list[str], read: Callable[[str], Array]) -> None:
        self._names, self._read = names, read

    def __getitem__(self, name: str) -> Array:
        if name not in self:
            raise KeyError(f"{name!r} is none of {', '.join(self._names)}")
        return self._read(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def open_run(path: StrPath) -> Run:
    """Open a run file for reading, as a context manager. It may still be being written."""
    return Run(path)


def is_run_file(path: StrPath) -> bool:
    """Whether a file is meant as a run, not a case: it starts as HDF5 does."""
    try:
        _open_hdf5(Path(path)).close()
    except InputError:
        return False
    return True


def _open_hdf5(path: Path) -> io.FileIO:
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
