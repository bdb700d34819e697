"""A run file that version 0.1.0 wrote, interrupted between two outputs. Never write it anew."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support.runs import command, contents

import metalpad
from simulator.storage.layout import FIELDS

OLD = Path(__file__).parent / "data" / "format-1.h5"


def test_it_opens_whole():
    stored = contents(OLD)
    with metalpad.open_run(OLD) as run:
        assert (run.status, run.attributes["format_version"]) == ("interrupted", 1)
        assert run.time == pytest.approx([0, 10, 40 / 3])
        for name in FIELDS:
            np.testing.assert_array_equal(run.frames(name), stored[name])
        for name in set(run.series) - {"probe"}:
            np.testing.assert_array_equal(run.series[name], stored[f"series/{name}"])
        assert (run.case.bath.drag, run.case.current.period) == (0.01, 25)
        x, y = np.meshgrid(run.x, run.y)
        field = run.case.model.field(x / 5 - 1, y / 2 - 1) * run.case.scales.field
        np.testing.assert_allclose(field, 0.8e-3 + 1e-5 * x * y)


@pytest.mark.parametrize("name", ["series.csv", "fields.vtkhdf"])
def test_it_exports(tmp_path, name):
    assert metalpad.export(OLD, tmp_path / name).times >= 3


def test_it_resumes_from_its_checkpoint(path, tmp_path):
    shutil.copy(OLD, path)
    assert command("run", path, "-o", path, "--resume").exit_code == 0
    with metalpad.open_run(OLD) as old:
        fresh = contents(metalpad.run(old.case, tmp_path / "fresh.h5").output)
    stored, resumed = contents(OLD), contents(path)
    assert resumed["@status"] == "completed"
    assert resumed["series/time"].tolist() == [0, 5, 10, 15, 20, 25, 30]
    for name in FIELDS:
        np.testing.assert_array_equal(resumed[name][:2], stored[name][:2])
        # A later version's arithmetic may differ, by as much as this coarse grid's error.
        np.testing.assert_allclose(resumed[name], fresh[name], atol=0.03 * abs(fresh[name]).max())


def test_new_files_have_all_that_it_has(physical):
    def names(path):
        return {name for name in contents(path) if not name.startswith(("field_map", "checkpoint"))}

    assert names(physical) >= names(OLD) - {"@message"}
