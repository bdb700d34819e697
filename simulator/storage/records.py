"""Store datasets that grow along one time axis: the frames, or the rows of the series.

These use h5py's low-level interface, where the high-level one would triple a commit's cost.
"""

from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np
from h5py import h5d, h5s
from numpy.typing import NDArray

from simulator.storage.compression import is_packed, packed
from simulator.storage.layout import ALL_FIELDS, Arrays


class Records:
    """The records count those that the file has `stored`, and those `pending` a commit."""

    def __init__(self, group: str, stored: int) -> None:
        self.group = group
        self.stored, self.pending = stored, 0
        # Kept from commit to commit: fresh memory costs more than copying a frame does.
        self._buffers: Arrays = {}

    def __len__(self) -> int:
        return self.stored + self.pending

    def append(self, record: Mapping[str, Any]) -> None:
        if not self._buffers:
            self._buffers = {name: np.array([value]) for name, value in record.items()}
        elif self.pending == len(self._buffers["time"]):
            self._buffers = {name: _doubled(each) for name, each in self._buffers.items()}
        for name, value in record.items():
            self._buffers[name][self.pending] = value
        self.pending += 1

    def write(self, file: h5py.File) -> None:
        for name, buffer in self._buffers.items() if self.pending else ():
            dataset = h5d.open(file.id, f"{self.group}/{name}".encode())
            values = buffer[: self.pending]
            dataset.set_extent((len(self), *values.shape[1:]))
            if name in ALL_FIELDS and is_packed(dataset):
                for index, frame in enumerate(values, start=self.stored):
                    dataset.write_direct_chunk((index, 0, 0), packed(frame))
                continue
            place = dataset.get_space()
            place.select_hyperslab((self.stored, *(0,) * (values.ndim - 1)), values.shape)
            dataset.write(h5s.create_simple(values.shape), place, values)

    def trim(self, file: h5py.File) -> None:
        """Drop the records that the file has beyond the stored ones."""
        for dataset in file[self.group].values():
            if getattr(dataset, "maxshape", ())[:1] == (None,):
                dataset.resize(self.stored, axis=0)

    def settle(self) -> None:
        self.stored, self.pending = len(self), 0


def _doubled(buffer: NDArray[Any]) -> NDArray[Any]:
    """Double a buffer. The new half is left untouched, and so takes no memory until it is used."""
    larger = np.empty_like(buffer, shape=(2 * len(buffer), *buffer.shape[1:]))
    larger[: len(buffer)] = buffer
    return larger


def overwrite(group: h5py.Group, name: str, values: NDArray[Any]) -> None:
    dataset = h5d.open(group.id, name.encode())
    dataset.write(h5s.create_simple(values.shape), h5s.ALL, np.asarray(values, order="C"))
