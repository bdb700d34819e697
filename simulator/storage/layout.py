"""Define what a run file holds, and how it is laid out for netCDF. See docs/run-files.md."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

import h5py
import numpy as np
from numpy.typing import NDArray

from simulator.storage.compression import FILTERS

FORMAT_VERSION = 1
EQUATIONS = 2
"""Run files and sweeps record this revision of the equations. Those without one had the first."""
FIELDS = ("eta", "potential", "u_metal", "v_metal", "u_bath", "v_bath")
ALL_FIELDS = (*FIELDS, "eta_top", "potential_top", "u_top_metal", "v_top_metal")
FIXED_FIELDS = ("bz", "floor", "lid", "wet_fraction", "eta_steady")
"""The fixed fields run over (y, x). All but bz are there only where they apply."""
MAP_SUFFIX = "_map"
"""This suffix marks the groups that hold the samples of a case's maps."""
TEXT = h5py.string_dtype()
ORDERED = {"track_order": True}
"""netCDF can only add to a file that keeps the order in which its parts were made."""
ROWS_PER_CHUNK = 256
BYTES_PER_CHUNK = 16384

Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Variable:
    """A variable describes a dataset. One that has no `values` grows along time, its first axis."""

    dimensions: tuple[str, ...]
    units: str
    long_name: str
    values: NDArray[Any] | None = None
    dtype: type = np.float64


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """An outcome says how a run stands, in the case's units. Each set field is a root attribute."""

    status: str = "running"
    end_time: float = 0.0
    steps: int = 0
    message: str | None = None
    """The message says why the run stopped before `time.end`."""
    place: tuple[float, ...] | None = None
    """A layer thinned out at this x and y."""
    shear_time: float | None = None
    """Hyperbolicity was first lost at this time, at the Kelvin–Helmholtz shear limit."""
    shear_place: tuple[float, ...] | None = None

    @classmethod
    def from_attributes(cls, attributes: Mapping[str, Any]) -> Self:
        return cls(**{f.name: attributes[f.name] for f in fields(Outcome) if f.name in attributes})


@dataclass(frozen=True)
class Checkpoint:
    """A checkpoint is the solver's exact state, with the counts of frames and rows by then."""

    frames: int
    rows: int
    state: Arrays = field(repr=False)


def create_variables(group: h5py.Group, variables: Mapping[str, Variable]) -> None:
    """Create datasets with units and dimension scales. Coordinates must come first."""
    for name, variable in variables.items():
        if variable.values is None:
            shape = tuple(len(group[dimension]) for dimension in variable.dimensions[1:])
            size = np.dtype(variable.dtype).itemsize * int(np.prod(shape))
            rows = min(ROWS_PER_CHUNK, max(1, BYTES_PER_CHUNK // size))
            # Series stay plain: a compressed chunk that grows is moved, from under a reader.
            storage: dict[str, Any] = {"chunks": (rows, *shape), "maxshape": (None, *shape)}
            if name in ALL_FIELDS:
                storage |= {"chunks": (1, *shape), **FILTERS}
            dataset = group.create_dataset(name, (0, *shape), variable.dtype, **storage, **ORDERED)
        else:
            dataset = group.create_dataset(name, data=variable.values, **ORDERED)
        # Text of fixed length is netCDF's classic kind, and the only one that ParaView reads.
        dataset.attrs["units"] = np.bytes_(variable.units)
        dataset.attrs["long_name"] = np.bytes_(variable.long_name)
        if variable.dimensions == (name,):
            dataset.make_scale(name)
        else:
            for axis, dimension in zip(dataset.dims, variable.dimensions, strict=True):
                axis.attach_scale(group[dimension])


def checkpoint_variables(arrays: Arrays) -> dict[str, Variable]:
    """Describe a checkpoint's arrays. netCDF needs named dimensions, so each length gets one."""
    # h5netcdf would take a scalar named "time" for the frames' coordinate.
    arrays = {**arrays, "time": np.reshape(arrays["time"], 1)}
    lengths = sorted({length for values in arrays.values() for length in values.shape})
    variables = {f"index_{n}": counting(f"index_{n}", n, "index") for n in lengths}
    for name, values in arrays.items():
        dimensions = tuple(f"index_{n}" for n in values.shape)
        variables[name] = Variable(dimensions, "1", name, values)
    return variables


def counting(name: str, length: int, long_name: str, first: int = 0) -> Variable:
    """Make a coordinate that numbers things."""
    return Variable((name,), "1", long_name, np.arange(first, first + length, dtype=np.int32))


def read_arrays(group: h5py.Group) -> Arrays:
    return {name: data[...] for name, data in group.items() if not data.is_scale}


def read_checkpoint(group: h5py.Group) -> Checkpoint:
    counts, state = read_attributes(group), read_arrays(group)
    state["time"] = state["time"].reshape(())
    return Checkpoint(counts["frames"], counts["rows"], state)


def read_label(dataset: h5py.Dataset) -> Variable:
    """Read a dataset's description, without its values."""
    scales = [dataset] if dataset.is_scale else [axis[0] for axis in dataset.dims]
    # A scale's own name is stored with it, whereas its path takes a search through the file.
    dimensions = tuple(_native(scale.attrs["NAME"]) for scale in scales)
    units, long_name = (_native(dataset.attrs.get(key, "")) for key in ("units", "long_name"))
    return Variable(dimensions, units, long_name)


def read_attributes(owner: h5py.HLObject) -> dict[str, Any]:
    """Read an object's attributes as Python's own numbers, text and tuples."""
    return {name: _native(value) for name, value in owner.attrs.items()}


def _native(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, np.ndarray):
        return value.item() if value.size == 1 else tuple(value.tolist())
    return value.item() if isinstance(value, np.generic) else value
