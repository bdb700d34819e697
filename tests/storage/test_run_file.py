"""The format, as other programs and our own reader see it."""

import shutil
import tracemalloc

import h5py
import netCDF4
import numpy as np
import pytest
import xarray
from support.runs import contents, physical_case, small_case
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIONetCDF import vtkNetCDFCFReader

import metalpad
from simulator.case import parse_case
from simulator.run.simulation import simulate
from simulator.storage import is_run_file, open_run
from simulator.storage.writer import RunWriter
from simulator.support.errors import InputError
from simulator.support.version import __version__


def test_xarray_opens_the_frames_with_names_and_units(physical):
    with xarray.open_dataset(physical) as data:
        assert data.attrs["format_version"] == 1
        assert data.attrs["status"] == "completed"
        assert data.attrs["metalpad_version"] == __version__
        assert parse_case(data.attrs["case"]) == physical_case()
        assert {name: data[name].units for name in data.variables} == {
            "time": "s",
            "potential": "V",
            "bz": "T",
            **dict.fromkeys(["x", "y", "eta"], "m"),
            **dict.fromkeys(["u_metal", "v_metal", "u_bath", "v_bath"], "m s-1"),
        }
        assert data.eta.dims == data.v_bath.dims == ("time", "y", "x")
        np.testing.assert_array_equal(data.time, [0, 10, 20, 30])
        np.testing.assert_allclose(data.x, (np.arange(16) + 0.5) * 10 / 16)
        np.testing.assert_allclose(data.eta[0, 2], 0.01 * np.cos(np.pi * data.x / 10), rtol=1e-6)
        np.testing.assert_allclose(data.bz, 0.8e-3)


def test_xarray_opens_the_series(physical):
    with xarray.open_dataset(physical, group="series") as series:
        np.testing.assert_array_equal(series.time, np.arange(0, 31, 2))
        assert all(values.dtype == np.float64 for values in series.data_vars.values())
        assert series.anode_current.dims == ("time", "anode_row", "anode_column")
        assert series.mode_amplitude.sel(time=0, mode_m=1, mode_n=0) == pytest.approx(0.01)
        assert series.probe_eta.sel(probe="=tap, $end µ").shape == (16,)
        units = [series[name].units for name in ("voltage", "kinetic_bath", "drag_loss", "shear")]
        assert units == ["V", "J", "W", "1"]


def test_paraviews_netcdf_reader_opens_the_run_file_itself(physical):
    reader = vtkNetCDFCFReader()
    reader.SetFileName(str(physical))
    reader.UpdateMetaData()
    reader.SetDimensions("(y, x)")
    reader.UpdateTimeStep(20)
    eta = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray("eta"))
    with open_run(physical) as run:
        np.testing.assert_array_equal(eta.reshape(5, 16), run.frame("eta", 2))


def test_every_dataset_has_units_and_dimension_scales(physical):
    def check(name, item):
        if isinstance(item, h5py.Dataset):
            assert isinstance(item.attrs["units"], bytes), name
            assert item.is_scale or all(len(axis) == 1 for axis in item.dims), name

    with h5py.File(physical) as file:
        file.visititems(check)


@pytest.mark.parametrize(
    ("intervals", "end", "frames", "rows"),
    [
        ((0.1, 0.1), 0.4, [0, 0.1, 0.2, 0.3, 0.4], [0, 0.1, 0.2, 0.3, 0.4]),
        ((0.3, 0.2), 0.7, [0, 0.3, 0.6, 0.7], [0, 0.2, 0.4, 0.6, 0.7]),
        ((0.2, 0.3), 0.6, [0, 0.2, 0.4, 0.6], [0, 0.3, 0.6]),
        ((5, 0.25), 0.5, [0, 0.5], [0, 0.25, 0.5]),
    ],
)
def test_outputs_fall_on_exact_multiples_and_on_the_end(path, intervals, end, frames, rows):
    output = dict(zip(["frame_interval", "series_interval"], intervals, strict=True))
    simulate(small_case({"output": output, "time.end": end}), path)
    with open_run(path) as run:
        assert run.time.tolist() == frames
        assert run.series["time"].tolist() == rows


def test_frames_stream_to_disk_so_that_memory_stays_flat(path, monkeypatch):
    monkeypatch.setattr(RunWriter, "is_due", lambda writer: writer.frames.pending == 10)

    held = {}

    def note_bytes_in_arrays(time, _):
        if time in (4, 40):
            arrays = tracemalloc.DomainFilter(True, np.lib.tracemalloc_domain)
            traces = tracemalloc.take_snapshot().filter_traces([arrays]).traces
            held[time] = sum(trace.size for trace in traces)

    simulate(small_case(), path)  # Tracing would slow the loading of the kernels.
    tracemalloc.start()
    try:
        case = small_case({"dimensionless.beta": 0, "time.end": 40, "output.frame_interval": 0.1})
        simulate(case, path, overwrite=True, progress=note_bytes_in_arrays)
    finally:
        tracemalloc.stop()
    assert 0 < held[40] < 1.1 * held[4] < path.stat().st_size / 4


def test_the_reader_agrees_with_h5py(physical):
    with open_run(physical) as run, h5py.File(physical) as file:
        np.testing.assert_array_equal(run.frames("u_bath"), file["u_bath"])
        np.testing.assert_array_equal(run.frames("eta", [3, 0, -1]), file["eta"][:][[3, 0, -1]])
        np.testing.assert_array_equal(run.series["shear"], file["series/shear"])
        assert list(run.series["probe"]) == ["=tap, $end µ"]
        assert (run.units("eta"), run.units("voltage"), run.units("time")) == ("m", "V", "s")
        with pytest.raises(IndexError, match="4 frames"):
            run.frame("eta", 4)
        with pytest.raises(KeyError, match="eta_max"):
            run.series["amplitude"]
    with pytest.raises(ValueError, match="closed"):
        run.frame("eta", 0)


def make_newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2


def make_foreign(path):
    with h5py.File(path, "w") as file:
        file["time"] = [1, 2]


def make_garbled(path):
    data = path.read_bytes()
    path.write_bytes(data[:60] + bytes(200) + data[260:])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "no such run file"),
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.write_text("[cell]\nlength = 10"), "is not HDF5"),
        (lambda path: path.write_bytes(path.read_bytes()[:-500]), "is cut short"),
        (make_garbled, "is damaged"),
        (make_foreign, "not a run file"),
        (make_newer, "format 2, which is newer"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(unbroken, path, spoil, message):
    spoil(shutil.copy(unbroken, path))
    with pytest.raises(InputError, match=rf"run\.h5.*{message}"):
        open_run(path)


def test_run_files_are_told_from_case_files(unbroken, case_file):
    assert is_run_file(unbroken)
    assert not any(map(is_run_file, [case_file, case_file.parent, "rotating-wave"]))


def test_a_runs_frames_are_compressed(physical):
    with h5py.File(physical) as file:
        assert file["eta"].id.get_storage_size() < file["eta"].nbytes


def test_netcdf4_adds_to_a_run_file_and_the_run_goes_on(path, unbroken, tmp_path):
    simulate(small_case({"time.end": 0.5}), path)
    with netCDF4.Dataset(path, "a") as file:
        file.note = "checked"
        file.createVariable("mean_eta", "f8", ("y", "x"))[:] = file["eta"][:].mean(axis=0)
        file["series"].createVariable("weight", "f8", ("mode_m",))[:] = 1
    simulate(small_case(), path, resume=True)
    found = contents(path)
    for name, values in contents(unbroken).items():
        np.testing.assert_array_equal(found[name], values, err_msg=name)
    assert xarray.load_dataset(path).mean_eta.shape == (8, 12)
    assert metalpad.export(path, tmp_path / "series.csv").times == 13


@pytest.mark.parametrize("group", [None, "series", "checkpoint"])
def test_h5netcdf_and_netcdf4_read_each_group_alike(physical, group):
    both = (xarray.load_dataset(physical, group=group, engine=e) for e in ("h5netcdf", "netcdf4"))
    xarray.testing.assert_identical(*both)
