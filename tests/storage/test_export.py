import csv
import signal

import numpy as np
import pytest
from support.runs import command, small_case
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOHDF import vtkHDFReader

import metalpad
from simulator.support.signals import handled_by


def test_the_csv_has_every_series_with_its_unit_to_the_last_digit(physical, tmp_path, monkeypatch):
    monkeypatch.setattr("simulator.storage.export.VALUES_AT_ONCE", 500)
    assert command("export", physical, "-o", tmp_path / "series.csv").exit_code == 0
    with (tmp_path / "series.csv").open(encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    table = dict(zip(header, np.array(rows, dtype=float).T, strict=True))
    assert header[0] == "time [s]"
    with metalpad.open_run(physical) as run:
        expected = {
            "time [s]": run.series["time"],
            "voltage [V]": run.series["voltage"],
            "shear": run.series["shear"],
            "probe_eta =tap, $end µ [m]": run.series["probe_eta"][:, 0],
            "anode_current_r2_c5 [A]": run.series["anode_current"][:, 1, 4],
            "mode_amplitude_m3_n1 [m]": run.series["mode_amplitude"][:, 1, 3],
        }
    for name, values in expected.items():
        np.testing.assert_array_equal(table[name], values)


def assert_vtk_reads(run_file, output):
    metalpad.export(run_file, output)
    reader = vtkHDFReader()
    reader.SetFileName(str(output))
    reader.UpdateInformation()
    with metalpad.open_run(run_file) as run:
        assert reader.GetNumberOfSteps() == len(run.time)
        for index, time in enumerate(run.time):
            reader.UpdateTimeStep(time)
            assert reader.GetTimeValue() == time
            image, shape = reader.GetOutput(), run.bz.shape
            assert image.GetBounds() == pytest.approx([*run.x[[0, -1]], *run.y[[0, -1]], 0, 0])
            eta = vtk_to_numpy(image.GetPointData().GetArray("eta"))
            flow = vtk_to_numpy(image.GetPointData().GetArray("velocity_bath"))
            expected = [run.frame("u_bath", index), run.frame("v_bath", index), np.zeros(shape)]
            np.testing.assert_array_equal(eta.reshape(shape), run.frame("eta", index))
            np.testing.assert_array_equal(flow.T.reshape(3, *shape), expected)
            bz = vtk_to_numpy(image.GetPointData().GetArray("bz"))
            np.testing.assert_array_equal(bz.reshape(shape), run.bz.astype(np.float32))


def test_vtk_reads_the_fields_at_their_times_and_places(physical, tmp_path):
    assert_vtk_reads(physical, tmp_path / "fields.vtkhdf")


@pytest.mark.parametrize("grid", [{"nx": 6, "ny": 1}, {"nx": 1, "ny": 6}, {"nx": 1, "ny": 1}])
def test_vtk_reads_a_run_that_is_one_cell_wide(path, tmp_path, grid):
    metalpad.run(small_case({"grid": grid, "initial": {"noise": {"amplitude": 0.1}}}), path)
    assert_vtk_reads(path, tmp_path / "fields.vtkhdf")


@pytest.mark.parametrize("name", ["series.csv", "fields.vtkhdf"])
def test_an_interrupted_export_leaves_nothing(unbroken, tmp_path, name):
    with pytest.raises(KeyboardInterrupt), handled_by(signal.default_int_handler):
        metalpad.export(
            unbroken, tmp_path / name, progress=lambda *_: signal.raise_signal(signal.SIGTERM)
        )
    assert not list(tmp_path.iterdir())


def test_an_unknown_kind_and_an_existing_file_are_refused(unbroken, tmp_path):
    unknown = command("export", unbroken, "-o", tmp_path / "series.xlsx")
    assert unknown.exit_code == 2
    assert ".csv, .vtkhdf" in unknown.stderr
    mine = tmp_path / "series.csv"
    mine.write_text("mine")
    assert command("export", unbroken, "-o", mine).exit_code == 2
    assert mine.read_text() == "mine"
    assert command("export", unbroken, "-o", mine, "--overwrite").exit_code == 0
    assert mine.read_text().startswith("time,")


def point_data(path, time):
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    reader.UpdateTimeStep(time)
    data = reader.GetOutput().GetPointData()
    arrays = map(data.GetArray, range(data.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array) for array in arrays}


@pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")
@pytest.mark.parametrize(
    ("name", "settings", "arrays", "columns"),
    [
        ("sloshing", {"output.fields": ["u_metal"]}, "eta u_metal bz", []),
        (
            "round-battery",
            {"output.fields": ["flow"], "output.probes": [{"name": "a", "x": 0.4, "y": 0.5}]},
            "eta eta_top velocity_metal velocity_bath velocity_top_metal bz wet_fraction",
            ["wall_eta_top_63 [m]", "probe_eta_top a [m]", "mode_amplitude_top_m1_n0 [m]"],
        ),
        (
            "pot",
            {"output.fields": ["potential"], "grid.nx": 26},
            "eta potential bz floor lid eta_steady",
            ["wave_rms [m]", "eddy_loss [W]", "anode_current_r2_c12 [A]"],
        ),
    ],
)
def test_each_kind_of_cell_exports_all_that_it_stores(path, name, settings, arrays, columns):
    case = metalpad.load_case(name, {"grid.nx": 10, "grid.ny": 10, "time.end": 1} | settings)
    with metalpad.open_run(metalpad.run(case, path)) as run:
        data = run.to_xarray()
        found = point_data(metalpad.export(run, path.with_suffix(".vtkhdf")).output, 1)
        text = metalpad.export(run, path.with_suffix(".csv")).output.read_text()
    assert found.keys() == set(arrays.split())
    last = data.isel(time=-1, series_time=-1)
    for array, values in found.items():
        stored = last[array.replace("velocity", "v")].values.astype(np.float32).ravel()
        np.testing.assert_array_equal(values[:, 1] if values.ndim > 1 else values, stored)
    assert np.isnan(found["eta"]).any() == ("wet_fraction" in found)
    header, *_, row = csv.reader(text.splitlines())
    assert set(columns) <= set(header)
    series = [last[key].values.ravel() for key in data if "series_time" in data[key].dims]
    assert sorted(map(float, row[1:])) == sorted(np.concatenate(series))
