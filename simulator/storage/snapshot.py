"""Record how far a run file had got at one moment, kept true whatever a writer does next.

Up to the checkpoint, frames and rows never change. Those after it, such as a final state between
two outputs, are dropped by a resumed run and their places used again. So they are read at once.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.storage import layout
from simulator.storage.layout import Arrays
from simulator.storage.source import Source
from simulator.support.errors import InputError


@dataclass(frozen=True)
class Extent:
    """An extent counts a run's frames, or the rows of its series."""

    count: int
    lasting: int
    tail: Arrays = field(default_factory=dict, compare=False)
    """The tail holds each dataset's records from `lasting` on."""

    def read(self, source: Source, name: str, chosen: range) -> NDArray[Any]:
        """Read records in rising order."""
        early = range(chosen.start, min(chosen.stop, self.lasting), chosen.step)
        late = [index - self.lasting for index in chosen[len(early) :]]
        if late and not early:
            return self.tail[name][late]
        where = slice(early.start, early.stop, early.step) if early else slice(0)
        values = source.retry(lambda: source.values(name, where))
        return np.concatenate([values, self.tail[name][late]]) if late else values


@dataclass(frozen=True)
class Snapshot:
    attributes: dict[str, Any]
    frames: Extent
    rows: Extent


def take_snapshot(source: Source) -> Snapshot:
    """Take a snapshot by two looks, since the first may catch a commit half applied."""
    first = _look(source)
    for extent, names in ((first.frames, ["time", *layout.ALL_FIELDS]), (first.rows, None)):
        if extent.lasting < extent.count:
            _keep_tail(source, extent, names or [f"series/{n}" for n in source.root()["series"]])
    source.forget()
    second = _look(source)
    only_grew = first.frames.count <= second.frames.count and first.rows.count <= second.rows.count
    if first == second or (first.attributes["status"] == "running" and only_grew):
        return first
    raise RuntimeError("it keeps changing")


def _keep_tail(source: Source, extent: Extent, names: list[str]) -> None:
    for name in names:
        if name in source.root() and source.grows(name):
            extent.tail[name] = source.values(name, slice(extent.lasting, extent.count))
            if len(extent.tail[name]) < extent.count - extent.lasting:
                raise RuntimeError(f"{name} is shorter than its time")


def _look(source: Source) -> Snapshot:
    root = source.root()
    attributes = layout.read_attributes(root)
    version = attributes.get("format_version")
    if not isinstance(version, int) or not {"status", "case"} <= attributes.keys():
        raise InputError(f"{source.path} is HDF5, but not a run file made by `metalpad run`.")
    if version > layout.FORMAT_VERSION:
        raise InputError(
            f"{source.path} has run-file format {version}, which is newer than this metalpad "
            f"reads ({layout.FORMAT_VERSION}). Upgrade metalpad."
        )
    lasting = layout.read_attributes(root["checkpoint"]) if "checkpoint" in root else {}
    frames, rows = (
        Extent(len(root[time]), min(len(root[time]), lasting.get(name, len(root[time]))))
        for name, time in (("frames", "time"), ("rows", "series/time"))
    )
    return Snapshot(attributes, frames, rows)
