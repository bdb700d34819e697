"""A pot's sweep and its run, as version 0.2.0 wrote them. Never write them anew.

Its equations have since been corrected, and its default edge was a twentieth of the width.
"""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from support.runs import contents, physical_case

import metalpad
from metalpad.sweeps.folder import Folder
from metalpad.sweeps.points import Margin, Point
from simulator.run.continuation import OUTDATED, earlier_equations

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

DATA = Path(__file__).parent / "data"
CASE, SWEEP = DATA / "pot-0.2.0.toml", DATA / "pot-0.2.0"
OLD = SWEEP / "runs" / "field.bz=0.001.h5"


def is_outdated(result):
    return any(OUTDATED in each for each in result.warnings)


def test_it_opens_with_the_geometry_that_it_was_run_with():
    stored = contents(OLD)
    with metalpad.open_run(OLD) as run:
        assert (run.case.anodes.edge, run.case.grid.nx) == (2.5 / 20, 16)
        np.testing.assert_array_equal(run.frames("eta"), stored["eta"])
        for name in run.series:
            np.testing.assert_array_equal(run.series[name], stored[f"series/{name}"])
        # The stored lid has worn to the steady metal, wherever an anode covers it.
        electrodes, scales = run.case.model.electrodes, run.case.scales
        x, y = run.x / scales.length, run.y[:, None] / scales.length
        worn = electrodes.anode_coverage(x, y) * stored["eta_steady"]
        np.testing.assert_allclose(scales.depth * electrodes.lid(x, y) + worn, stored["lid"])
    assert is_outdated(metalpad.info(OLD))


@pytest.mark.parametrize("view", ["summary", "control-room"])
def test_it_is_drawn_though_it_lacks_the_newer_series(view):
    assert metalpad.plot(OLD, view=view).figure.axes


def test_it_resumes_with_a_warning_on_its_own_grid_and_edges(path):
    shutil.copy(OLD, path)
    case = metalpad.load_case(CASE, {"grid": None})
    assert (case.anodes.edge, case.grid.nx > 16) == (0, True)
    for end in (10, 12):
        result = metalpad.run(case.with_values({"time.end": end}), path, resume=True)
        assert (result.status, is_outdated(result)) == ("completed", True)
    with metalpad.open_run(path) as run:
        assert run.case.anodes.edge == 2.5 / 20
        np.testing.assert_array_equal(run.series["voltage"][:5], contents(OLD)["series/voltage"])
    with pytest.raises(metalpad.InputError, match=r"anodes\.edge is 0\.125 in the run"):
        metalpad.run(case.with_values({"anodes.edge": 0, "time.end": 14}), path, resume=True)


def test_an_older_box_and_a_new_pot_resume_without_a_warning(path):
    shutil.copy(DATA / "format-1.h5", path)
    said = metalpad.run(path, path, resume=True).warnings
    assert not [each for each in said if "was begun" in each]
    metalpad.run(CASE, path, overwrite=True)
    longer = metalpad.load_case(CASE, {"time.end": 10})
    assert not is_outdated(metalpad.run(longer, path, resume=True))
    with metalpad.open_run(path) as run:
        assert run.case.anodes.edge == 0


@pytest.mark.parametrize(
    ("settings", "part"),
    [
        ({"anodes.side_channel": 0.3, "bath.level": 0.1}, "channels"),
        ({"cathode.ledge_end": 0.3}, "ledge"),
        ({"anodes.changes": [{"row": 1, "column": 1, "offset": 0.01}]}, "changed anodes"),
        ({"bath.eddy_viscosity": 1e-3}, "eddy viscosity"),
        ({"field.by": 1e-3}, "horizontal field"),
        ({"anodes.resistance": 4e-5, "cathode.height_map": lambda x, y: x / 1e3}, None),
        ({"bath.drag": 0.01, "cell.corner_radius": 1, "physics.dispersion": True}, None),
    ],
)
def test_only_the_corrected_parts_outdate_a_run(settings, part):
    run = SimpleNamespace(path="a.h5", attributes={}, case=physical_case(settings))
    said = earlier_equations(run)
    assert f"for its {part}." in said if part else said is None


@pytest.fixture
def folder(tmp_path, monkeypatch, tasks_done):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, path, **__: path.touch())
    monkeypatch.setattr("metalpad.sweeps.points._beside_theory", lambda *_: (None, []))
    return shutil.copytree(SWEEP, tmp_path / "sweep")


def test_its_sweep_keeps_its_runs_and_marks_them_each_time(folder):
    for _ in range(2):
        result = metalpad.sweep(CASE, {"field.bz": [1e-3, 2e-3]}, folder)
        assert [OUTDATED in row.problems for row in result.points] == [True, False]
        assert any("1 of 2 points are runs of earlier" in each for each in result.warnings)
    assert (folder / result.points[0].run).read_bytes() == OLD.read_bytes()
    afresh = metalpad.sweep(CASE, {"field.bz": [1e-3]}, folder, overwrite=True)
    assert OUTDATED not in afresh.points[0].problems
    with h5py.File(folder / afresh.points[0].run) as file:
        assert file.attrs["equations"] == 2


def test_an_earlier_margin_is_not_reused_and_an_earlier_default_grid_is_no_other_sweep(folder):
    record = folder / ".sweep" / "sweep.json"
    record.write_text(json.dumps({"--method": "linear"} | json.loads(record.read_text())))
    case, linear = metalpad.load_case(CASE, {"grid": None}), Folder(folder, method="linear")
    point = Point({"field.bz": 1e-3}, case)
    with (
        pytest.warns(metalpad.MetalpadWarning, match="margins are all found anew"),
        linear.claimed(case, [point], overwrite=False),
    ):
        assert linear.finished_row(point, Margin) is None
