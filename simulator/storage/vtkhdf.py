"""Export a run's fields as VTKHDF, for ParaView."""

from pathlib import Path

import h5py
import numpy as np

from simulator.storage.journal import transaction
from simulator.storage.reader import Run
from simulator.support.arrays import Array
from simulator.support.outputs import replacing
from simulator.support.progress import Progress
from simulator.support.signals import deferred_signals

VELOCITIES = {
    f"velocity_{layer}": (f"u_{layer}", f"v_{layer}") for layer in ("metal", "bath", "top_metal")
}
VTK_POLY_LINE = 4


def export_fields(run: Run, path: Path, progress: Progress | None) -> int:
    """Write the frames as a time series of values at grid cells' centres, and return how many."""
    count, arrays = len(run.time), _arrays(run)
    with (
        replacing(path) as draft,
        deferred_signals() as stop_requests,
        transaction(draft, new=True) as disk,
        h5py.File(disk, "w") as file,
    ):
        points = _create(file, run, arrays)
        for index in range(count):
            if disk.error or stop_requests:
                break  # Either is raised once HDF5 has closed the file.
            for name, components in arrays.items():
                array = points[name]
                rows = len(array) // count
                values = _values(run, components, index).reshape(rows, *array.shape[1:])
                array[index * rows : (index + 1) * rows] = values
            if progress:
                progress(index + 1, count)
    return count


def _arrays(run: Run) -> dict[str, tuple[str, ...]]:
    """List ParaView's arrays, and the fields that are their components."""
    vectors = {name: parts for name, parts in VELOCITIES.items() if set(parts) <= set(run.fields)}
    taken = {part for parts in vectors.values() for part in parts}
    return {**{name: (name,) for name in run.fields if name not in taken}, **vectors}


def _values(run: Run, components: tuple[str, ...], index: int) -> Array:
    fields = [run.frame(name, index) for name in components]
    return fields[0] if len(fields) == 1 else np.stack([*fields, 0 * fields[0]], axis=-1)


def _create(file: h5py.File, run: Run, arrays: dict[str, tuple[str, ...]]) -> h5py.Group:
    count = len(run.time)
    root = file.create_group("VTKHDF")
    root.attrs["Version"] = (2, 0)
    steps = root.create_group("Steps")
    steps.attrs["NSteps"] = count
    steps["Values"] = run.time
    # Versions of VTK disagree on the shape of an image that is one point wide.
    rows, *plane = _describe_image(root, run) if len(run.x) > 1 else _describe_line(root, run)
    points, offsets = root.create_group("PointData"), steps.create_group("PointDataOffsets")
    points.attrs["Scalars"] = np.bytes_("eta")
    if "velocity_metal" in arrays:
        points.attrs["Vectors"] = np.bytes_("velocity_metal")
    for name in run.fixed_fields:  # Stored once, and found there at every time.
        points[name] = run.fixed(name).astype(np.float32).reshape(rows, *plane)
        offsets[name] = np.zeros(count, np.int64)
    for name, components in arrays.items():
        shape = (count * rows, *plane, *((3,) if len(components) > 1 else ()))
        points.create_dataset(name, shape, np.float32)
        offsets[name] = rows * np.arange(count)
    return points


def _describe_image(root: h5py.Group, run: Run) -> tuple[int, ...]:
    """Describe the grid as a VTK image, and return the shape of a scalar at one time."""
    nx, ny = len(run.x), len(run.y)
    root.attrs["Type"] = np.bytes_("ImageData")
    root.attrs["WholeExtent"] = (0, nx - 1, 0, ny - 1, 0, 0)
    root.attrs["Origin"] = (run.x[0], run.y[0], 0.0)
    root.attrs["Spacing"] = (2 * run.x[0], 2 * run.y[0], 1.0)
    root.attrs["Direction"] = np.eye(3).ravel()
    return (1, ny, nx) if ny > 1 else (1, nx)  # VTK counts no axis for a flat last direction.


def _describe_line(root: h5py.Group, run: Run) -> tuple[int, ...]:
    ny, never_changing = len(run.y), np.zeros(len(run.time), np.int64)
    root.attrs["Type"] = np.bytes_("UnstructuredGrid")
    root["Points"] = [(run.x[0], y, 0.0) for y in run.y]
    root["Connectivity"], root["Offsets"] = np.arange(ny), [0, ny]
    root["Types"] = np.array([VTK_POLY_LINE], np.uint8)
    root["NumberOfPoints"], root["NumberOfConnectivityIds"], root["NumberOfCells"] = [ny], [ny], [1]
    root["Steps/NumberOfParts"] = never_changing + 1
    root["Steps/PartOffsets"] = root["Steps/PointOffsets"] = never_changing
    root["Steps/CellOffsets"] = root["Steps/ConnectivityIdOffsets"] = never_changing[:, None]
    return (ny,)
