"""Read a run file, whether it is finished, still being written, or was cut off by a kill."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from simulator.storage import layout
from simulator.storage.layout import Checkpoint, Outcome, Variable
from simulator.storage.snapshot import take_snapshot
from simulator.storage.source import Source, open_hdf5
from simulator.support.arrays import Array
from simulator.support.errors import InputError, optional
from simulator.support.outputs import StrPath, as_path

if TYPE_CHECKING:
    import xarray

    from simulator.case import Case


class NotStored(InputError, KeyError):
    """The run file has no frames of a field."""

    def __str__(self) -> str:
        return str(self.args[0])


class Run:
    """A run shows its file as it was when opened, in its case's units. Frames load on demand."""

    def __init__(self, path: StrPath) -> None:
        self.path = as_path(path, "a run file, or the result of `metalpad.run`")
        self._source = source = Source(self.path)
        try:
            snapshot = source.retry(lambda: take_snapshot(source))
            self.attributes = snapshot.attributes
            self._frames, self._rows = snapshot.frames, snapshot.rows
            self.outcome = Outcome.from_attributes(self.attributes)
            self.status = self.outcome.status
            self.x: Array = self._read("x")
            self.y: Array = self._read("y")
            self.time: Array = self._frames.read(source, "time", range(self._frames.count))
            self._series_names = source.retry(lambda: sorted(source.root()["series"]))
            names = source.retry(lambda: set(source.root()))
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
        return f"<Run {self.path}: {self.status}, {len(self.time)} frames>"

    def close(self) -> None:
        self._source.close()

    @cached_property
    def case(self) -> "Case":
        from simulator.case import FieldMap, parse_case
        from simulator.case.earlier import is_earlier, with_earlier_edge

        def read_maps() -> dict[str, FieldMap]:
            root, suffix = self._source.root(), layout.MAP_SUFFIX
            groups = {key.removesuffix(suffix): root[key] for key in root if key.endswith(suffix)}
            return {key: FieldMap.from_arrays(layout.read_arrays(groups[key])) for key in groups}

        maps = self._source.retry(read_maps)
        case = parse_case(self.attributes["case"], source=str(self.path), maps=maps)
        return with_earlier_edge(case) if is_earlier(self.attributes) else case

    @property
    def series(self) -> Mapping[str, Array]:
        """Return the time series and their coordinates, by name."""
        return _Series(self._series_names, self._read_series)

    @property
    def bz(self) -> Array:
        """Read the vertical magnetic field over (y, x)."""
        return self._read("bz")

    @property
    def abandoned(self) -> bool:
        """Say whether the status is "running" only because the writer was killed."""
        from simulator.storage.lock import has_writer

        if self.status != "running" or has_writer(self.path):
            return False
        with Run(self.path) as now:  # It may have ended in the meantime.
            return now.status == "running"

    def fixed(self, name: str) -> Array:
        """Read one of `fixed_fields`, such as bz or lid, over (y, x)."""
        if name not in self.fixed_fields:
            raise KeyError(f"{name!r} is none of {', '.join(self.fixed_fields)}")
        return self._read(name)

    def frame(self, name: str, index: int) -> Array:
        """Read one of `fields`, such as eta, over (y, x). It is NaN outside the outline."""
        self._check_stored(name)
        count = self._frames.count
        if not -count <= index < count:
            raise IndexError(f"{self.path} has {count} frames, and no frame {index}")
        index = int(index) % count
        return self._frames.read(self._source, name, range(index, index + 1))[0].astype(np.float64)

    def frames(self, name: str, indices: Iterable[int] | slice = slice(None)) -> Array:
        """Read several frames, over (time, y, x)."""
        return self._frames_as(np.float64, name, indices)

    def units(self, name: str) -> str:
        """Return the units of a field, a coordinate or a series."""
        return self._label(name).units

    def to_xarray(self, fields: Iterable[str] | str | None = None) -> "xarray.Dataset":
        """Load the run in memory: frames on `time`, series on `series_time`, and the fixed fields.

        `fields` names the frames to load, by default all. It needs the package xarray.
        """
        module = optional("xarray", "to_xarray()")
        chosen = self.fields if fields is None else [fields] if isinstance(fields, str) else fields
        root = chain(
            {"time": self.time, "y": self.y, "x": self.x}.items(),
            ((name, self._frames_as(np.float32, name, slice(None))) for name in chosen),
            ((name, self.fixed(name)) for name in self.fixed_fields),
        )
        variables = {}
        for group, renamed in ((root, {}), (self.series.items(), {"time": "series_time"})):
            for name, values in group:
                label = self._label(name)
                dimensions = [renamed.get(each, each) for each in label.dimensions]
                attributes = {"units": label.units, "long_name": label.long_name}
                variables[renamed.get(name, name)] = dimensions, values, attributes
        return module.Dataset(variables, attrs=dict(self.attributes))

    def _check_stored(self, name: str) -> None:
        if name not in self.fields:
            is_left_out = name in layout.FIELDS or (
                name in layout.ALL_FIELDS and "eta_top" in self.fields
            )
            raise NotStored(
                f"{self.path} has no frames of {name!r}, only of {', '.join(self.fields)}."
                + " Add it to output.fields, and run the case again." * is_left_out
            )

    def _frames_as(self, dtype: type, name: str, indices: Iterable[int] | slice) -> Array:
        self._check_stored(name)
        chosen = range(len(self.time))[indices] if isinstance(indices, slice) else list(indices)
        frames: Array = np.empty((len(chosen), len(self.y), len(self.x)), dtype)
        for frame, index in zip(frames, chosen, strict=True):
            frame[:] = self.frame(name, index)
        return frames

    def _label(self, name: str) -> Variable:
        if name in self._series_names:
            name = f"series/{name}"
        elif name in layout.ALL_FIELDS:
            self._check_stored(name)
        elif name not in (*self.fixed_fields, "x", "y"):
            raise KeyError(name)
        return self._source.retry(lambda: layout.read_label(self._source.dataset(name)))

    def _checkpoint(self) -> Checkpoint:
        """Read the checkpoint. Hold the writer's lock first, since every commit replaces it."""
        return self._source.retry(lambda: layout.read_checkpoint(self._source.root()["checkpoint"]))

    def _read_series(self, name: str, rows: slice = slice(None)) -> Array:
        path = f"series/{name}"
        if self._source.retry(lambda: self._source.grows(path)):
            return self._rows.read(self._source, path, range(self._rows.count)[rows])
        return self._read(path)

    def _read(self, name: str) -> Array:
        return self._source.retry(lambda: self._source.values(name))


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
    """Say whether a file is meant as a run, not a case: it starts as HDF5 does."""
    try:
        open_hdf5(Path(path)).close()
    except InputError:
        return False
    return True
