"""A run's data for other programs: the series as CSV, the fields as VTKHDF for ParaView."""

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import numpy as np

from simulator.storage.journal import transaction
from simulator.storage.reader import Run
from simulator.support.arrays import Array
from simulator.support.outputs import replacing, write_csv
from simulator.support.signals import deferred_signals

Progress = Callable[[float, float], None]

VALUES_AT_ONCE = 200_000
# A series with several values at each time: its coordinates, and the name of one of its columns.
COLUMNS = {
    "probe_eta": (("probe",), "probe_eta {0}"),
    "anode_current": (("anode_row", "anode_column"), "anode_current_r{0}_c{1}"),
    "mode_amplitude": (("mode_n", "mode_m"), "mode_amplitude_m{1}_n{0}"),
}
# ParaView's arrays, and the fields that are their components.
POINT_DATA = {
    "eta": ("eta",),
    "potential": ("potential",),
    "velocity_metal": ("u_metal", "v_metal"),
    "velocity_bath": ("u_bath", "v_bath"),
}


def export_series(run: Run, path: Path, progress: Progress | None) -> int:
    """Write a row for each time of the series, and return how many."""
    coordinates = {name for names, _ in COLUMNS.values() for name in names}
    single = sorted(set(run.series) - {"time", *coordinates, *COLUMNS})
    names = ["time", *single, *(name for name in COLUMNS if name in run.series)]
    header = [_heading(title, run.units(name)) for name in names for title in _titles(run, name)]
    count, at_once = len(run.series["time"]), max(1, VALUES_AT_ONCE // len(header))

    def rows() -> Iterator[list[float]]:
        for start in range(0, count, at_once):
            blocks = (run._read_series(name, slice(start, start + at_once)) for name in names)
            yield from np.hstack([block.reshape(len(block), -1) for block in blocks]).tolist()
            if progress:
                progress(min(count, start + at_once), count)

    write_csv(path, header, rows())
    return count


def _titles(run: Run, name: str) -> list[str]:
    dimensions, pattern = COLUMNS.get(name, ((), name))
    labels = itertools.product(*(run.series[dimension] for dimension in dimensions))
    return [pattern.format(*label) for label in labels]


def _heading(name: str, units: str) -> str:
    return name if units == "1" else f"{name} [{units}]"


def export_fields(run: Run, path: Path, progress: Progress | None) -> int:
    """Write the frames as a time series of image data on the cell centres, and return how many."""
    count = len(run.time)
    with (
        replacing(path) as draft,
        deferred_signals() as stop_requests,
        transaction(draft, new=True) as disk,
        h5py.File(disk, "w") as file,
    ):
        points = _create_image(file, run)
        for index in range(count):
            if disk.error or stop_requests:
                break  # Either is raised once HDF5 has closed the file.
            for name, components in POINT_DATA.items():
                values = _values(run, components, index)
                points[name][index] = values.reshape(points[name].shape[1:])
            if progress:
                progress(index + 1, count)
    return count


def _create_image(file: h5py.File, run: Run) -> h5py.Group:
    nx, ny = len(run.x), len(run.y)
    root = file.create_group("VTKHDF")
    root.attrs["Version"] = (2, 0)
    root.attrs["Type"] = np.bytes_("ImageData")
    root.attrs["WholeExtent"] = (0, nx - 1, 0, ny - 1, 0, 0)
    root.attrs["Origin"] = (run.x[0], run.y[0], 0.0)
    root.attrs["Spacing"] = (2 * run.x[0], 2 * run.y[0], 1.0)
    root.attrs["Direction"] = np.eye(3).ravel()
    steps = root.create_group("Steps")
    steps.attrs["NSteps"] = len(run.time)
    steps["Values"] = run.time
    points = root.create_group("PointData")
    points.attrs["Scalars"] = np.bytes_("eta")
    points.attrs["Vectors"] = np.bytes_("velocity_metal")
    plane = [n for n in (ny, nx) if n > 1]  # VTK counts no axis for a flat direction.
    for name, components in POINT_DATA.items():
        shape = (len(run.time), *plane, *((3,) if len(components) > 1 else ()))
        points.create_dataset(name, shape, np.float32)
    return points


def _values(run: Run, components: tuple[str, ...], index: int) -> Array:
    fields = [run.frame(name, index) for name in components]
    return fields[0] if len(fields) == 1 else np.stack([*fields, 0 * fields[0]], axis=-1)
