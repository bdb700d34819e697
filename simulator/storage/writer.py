"""Writing a run file: frames and rows gather in memory briefly, and are committed together."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from simulator.errors import SolverError
from simulator.outputs import replacing
from simulator.storage import layout
from simulator.storage.journal import transaction
from simulator.storage.layout import Arrays, Checkpoint, Outcome, Variable
from simulator.storage.records import Records, overwrite
from simulator.version import __version__

# HDF5 1.10's chunk indexes have checksums and only ever append, which lock-free readers rely on.
HDF5_OPTIONS = {"libver": ("v110", "v110"), "rdcc_nbytes": 0}

# Commits are spaced so as to take a small share of the run's time, within these bounds.
SHARE_OF_TIME = 0.03
SECONDS_A_FRAME_MAY_WAIT = 0.5
SECONDS_BETWEEN_CHECKPOINTS = 60.0


class WriteError(OSError):
    """The disk refused a commit. The file is still whole."""


class RunWriter:
    """Appends to a run file that has the given numbers of frames and rows. Hold `sole_writer`."""

    def __init__(self, path: Path, case_text: str, frames: int = 0, rows: int = 0) -> None:
        self.path = path.resolve()
        self.frames = Records("/", frames)
        self.rows = Records("series", rows)
        self._case_text = case_text
        self._attributes: dict[str, Any] = {}
        self._last_commit = time.monotonic()
        self._spacing = 0.0

    def create(
        self,
        root: Mapping[str, Variable],
        series: Mapping[str, Variable],
        field_map: Mapping[str, Variable],
        state: Arrays,
    ) -> None:
        """Make the file, with what is pending. It appears whole, or not at all."""
        with replacing(self.path) as draft, self._changing(draft, "w") as file:
            file.attrs["format_version"] = layout.FORMAT_VERSION
            file.attrs["metalpad_version"] = __version__
            layout.create_variables(file, root)
            layout.create_variables(file.create_group("series"), series)
            if field_map:
                layout.create_variables(file.create_group("field_map"), field_map)
            layout.create_variables(file.create_group("checkpoint"), layout.unnamed(state))
            attributes = self._write(file, Outcome(), self.checkpoint(state))
        self._settle(attributes)

    def rewind(self, outcome: Outcome) -> None:
        """Drop the frames and rows that were stored after the checkpoint."""
        with self._changing(self.path, "r+") as file:
            self.frames.trim(file)
            self.rows.trim(file)
            attributes = self._write_attributes(file, outcome)
        self._settle(attributes)

    def checkpoint(self, state: Arrays) -> Checkpoint:
        """Tie a solver's state to what has been recorded so far."""
        if not all(np.isfinite(values).all() for values in state.values()):
            raise SolverError("the state is no longer finite")
        return Checkpoint(len(self.frames), len(self.rows), state)

    def is_due(self) -> bool:
        longest = SECONDS_A_FRAME_MAY_WAIT if self.frames.pending else SECONDS_BETWEEN_CHECKPOINTS
        return time.monotonic() - self._last_commit >= min(self._spacing, longest)

    def commit(self, outcome: Outcome, checkpoint: Checkpoint | None) -> None:
        """Store all that is pending, or none of it. With no checkpoint, the old one stays."""
        start = time.monotonic()
        with self._changing(self.path, "r+") as file:
            attributes = self._write(file, outcome, checkpoint)
        self._settle(attributes)
        self._spacing = (self._last_commit - start) / SHARE_OF_TIME

    def abandon(self, outcome: Outcome) -> None:
        """Give up what is pending, and store only the outcome, if there is room even for that."""
        self.frames.pending, self.rows.pending, self._attributes = 0, 0, {}
        with suppress(WriteError), self._changing(self.path, "r+") as file:
            self._write_attributes(file, outcome)

    @contextmanager
    def _changing(self, path: Path, mode: str) -> Iterator[h5py.File]:
        try:
            with (
                transaction(path, mode == "w") as disk,
                h5py.File(disk, mode, **HDF5_OPTIONS) as file,
            ):
                yield file
        except OSError as error:
            raise WriteError(
                f"{self.path} cannot be written: {error.strerror or error}."
            ) from error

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
        self._last_commit = time.monotonic()


def _write_checkpoint(group: h5py.Group, checkpoint: Checkpoint) -> None:
    group.attrs.modify("frames", checkpoint.frames)
    group.attrs.modify("rows", checkpoint.rows)
    # The journal keeps a copy of each array, so let go of ours as we go.
    while checkpoint.state:
        overwrite(group, *checkpoint.state.popitem())
