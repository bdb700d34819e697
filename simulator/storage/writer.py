"""Write a run file. Frames and rows gather in memory briefly, and are committed together."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from simulator.storage import layout
from simulator.storage.journal import is_cut_off, sync_folder, transaction
from simulator.storage.layout import Arrays, Checkpoint, Outcome, Variable
from simulator.storage.records import Records, overwrite
from simulator.storage.source import HDF5_LOCK
from simulator.support.errors import SolverError
from simulator.support.outputs import replacing
from simulator.support.signals import deferred_signals
from simulator.support.version import __version__

# HDF5 1.10's chunk indexes have checksums and only ever append, which lock-free readers rely on.
HDF5_OPTIONS = {"libver": ("v110", "v110"), "rdcc_nbytes": 0}

# Commits are spaced so as to take a small share of the run's time, within these bounds.
SHARE_OF_TIME = 0.01
SECONDS_A_FRAME_MAY_WAIT = 0.5
SECONDS_BETWEEN_CHECKPOINTS = 60.0
# On a slow disk a frame waits longer, so that waiting for the disk takes no more than its share.
SHARE_FOR_SYNCING = 0.02
SECONDS_FOR_A_SLOW_DISK = 10.0


class WriteError(OSError):
    """The disk refused a commit. The file is still whole."""


class _Mark(NamedTuple):
    """A mark is a point at which the file could end: the frames and rows pending, and the time."""

    frames: int
    rows: int
    time: float
    steps: int


class RunWriter:
    """A writer appends to a run file with these counts of frames and rows. Hold `sole_writer`."""

    def __init__(self, path: Path, case_text: str, frames: int = 0, rows: int = 0) -> None:
        self.path = path.resolve()
        self.frames = Records("/", frames)
        self.rows = Records("series", rows)
        self._case_text = case_text
        self._attributes: dict[str, Any] = {}
        self._marks: list[_Mark] = []
        self._last_commit = time.monotonic()
        self._spacing = 0.0
        self._frames_wait = SECONDS_A_FRAME_MAY_WAIT

    def create(
        self,
        root: Mapping[str, Variable],
        series: Mapping[str, Variable],
        maps: Mapping[str, Mapping[str, Variable]],
        state: Arrays,
    ) -> None:
        """Make the file, with what is pending. It appears whole, or not at all."""
        with replacing(self.path) as draft, self._changing(draft, "w") as file:
            file.attrs["format_version"] = layout.FORMAT_VERSION
            file.attrs["metalpad_version"] = __version__
            file.attrs["equations"] = layout.EQUATIONS
            layout.create_variables(file, root)
            groups = {
                "series": series,
                **{name + layout.MAP_SUFFIX: samples for name, samples in maps.items()},
                "checkpoint": layout.checkpoint_variables(state),
            }
            for name, variables in groups.items():
                layout.create_variables(file.create_group(name, **layout.ORDERED), variables)
            attributes = self._write(file, Outcome(), self.checkpoint(state))
        sync_folder(self.path.parent)
        self._settle(attributes)

    def rewind(self, outcome: Outcome) -> None:
        """Drop the frames and rows that were stored after the checkpoint."""
        with self._changing(self.path, "r+") as file:
            self.frames.trim(file)
            self.rows.trim(file)
            attributes = self._write_attributes(file, outcome)
        self._settle(attributes)

    def mark(self, end_time: float, steps: int) -> None:
        """Note that what is pending could end the file, should there be no room for more."""
        self._marks.append(_Mark(self.frames.pending, self.rows.pending, end_time, steps))

    def checkpoint(self, state: Arrays) -> Checkpoint:
        """Tie a solver's state to what has been recorded so far."""
        if not all(np.isfinite(values).all() for values in state.values()):
            raise SolverError("the state is no longer finite")
        return Checkpoint(len(self.frames), len(self.rows), state)

    def is_due(self) -> bool:
        longest = self._frames_wait if self.frames.pending else SECONDS_BETWEEN_CHECKPOINTS
        return time.monotonic() - self._last_commit >= min(self._spacing, longest)

    def commit(self, outcome: Outcome, checkpoint: Checkpoint | None) -> None:
        """Store all that is pending, or none of it. With no checkpoint, the old one stays."""
        with self._changing(self.path, "r+") as file:
            attributes = self._write(file, outcome, checkpoint)
        self._settle(attributes)

    def salvage(self, outcome: Outcome) -> Outcome:
        """After a WriteError, store as much as there is room for. The outcome says how much."""
        marks, self._attributes = self._marks, {}
        with suppress(OSError):
            if is_cut_off(self.path):  # Its checkpoint stands, so its frames must not be cut.
                del marks[1:]
        while True:
            self.frames.pending, self.rows.pending, end_time, steps = marks[-1]
            outcome = replace(outcome, end_time=end_time, steps=steps)
            with suppress(WriteError):
                self.commit(outcome, None)
                return outcome
            if len(marks) == 1:
                return outcome
            del marks[len(marks) * 3 // 4 :]

    @contextmanager
    def _changing(self, path: Path, mode: str) -> Iterator[h5py.File]:
        start, is_new = time.monotonic(), mode == "w"
        try:
            with (
                HDF5_LOCK,
                deferred_signals(),  # HDF5 cannot pass an exception through its calls to Python.
                transaction(path, is_new) as disk,
                h5py.File(disk, mode, **HDF5_OPTIONS, **(layout.ORDERED if is_new else {})) as file,
            ):
                yield file
        except OSError as error:
            raise WriteError(
                f"{self.path} cannot be written: {error.strerror or error}."
            ) from error
        self._last_commit = time.monotonic()
        self._spacing = (self._last_commit - start) / SHARE_OF_TIME
        for_the_disk = min(disk.seconds_syncing / SHARE_FOR_SYNCING, SECONDS_FOR_A_SLOW_DISK)
        self._frames_wait = max(SECONDS_A_FRAME_MAY_WAIT, for_the_disk)

    def _write(
        self, file: h5py.File, outcome: Outcome, checkpoint: Checkpoint | None
    ) -> dict[str, Any]:
        self.frames.write(file)
        self.rows.write(file)
        if checkpoint:
            _write_checkpoint(file["checkpoint"], checkpoint)
        return self._write_attributes(file, outcome)

    def _write_attributes(self, file: h5py.File, outcome: Outcome) -> dict[str, Any]:
        attributes = {**asdict(outcome), "case": self._case_text}
        for name, value in attributes.items():
            if name in self._attributes and value == self._attributes[name]:
                continue
            if value is not None:
                file.attrs.modify(name, value)
            elif name in file.attrs:
                del file.attrs[name]
        return attributes

    def _settle(self, attributes: dict[str, Any]) -> None:
        self.frames.settle()
        self.rows.settle()
        self._attributes = attributes
        self._marks = [_Mark(0, 0, attributes["end_time"], attributes["steps"])]


def _write_checkpoint(group: h5py.Group, checkpoint: Checkpoint) -> None:
    group.attrs.modify("frames", checkpoint.frames)
    group.attrs.modify("rows", checkpoint.rows)
    # The journal keeps a copy of each array, so let go of ours as we go.
    while checkpoint.state:
        overwrite(group, *checkpoint.state.popitem())
