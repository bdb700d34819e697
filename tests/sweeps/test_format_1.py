"""A sweep's folder that version 0.1.0 wrote. Never write it anew."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from support.runs import contents

import metalpad

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

DATA = Path(__file__).parent / "data"
CASE, OLD = DATA / "format-1.toml", DATA / "format-1"


@pytest.fixture
def folder(tmp_path, monkeypatch, tasks_done):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, path, **__: path.touch())
    return shutil.copytree(OLD, tmp_path / "sweep")


def table(folder):
    with (folder / "results.csv").open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_it_gains_a_point_and_keeps_its_runs_and_columns(folder):
    metalpad.sweep(CASE, {"dimensionless.beta": [0.1, 1, 2]}, folder)
    *kept, added = table(folder)
    assert added["status"] == "completed"
    for new, old in zip(kept, table(OLD), strict=True):
        assert (folder / new["run"]).read_bytes() == (OLD / old["run"]).read_bytes()
        assert [name for name in new if name in old] == list(old)
        assert float(new["growth_rate"]) == pytest.approx(
            float(old["growth_rate"]), abs=float(old["uncertainty"])
        )


def test_its_runs_go_on_to_a_later_end(folder):
    longer = metalpad.load_case(CASE, {"time.end": 14})
    for row in metalpad.sweep(longer, {"dimensionless.beta": [0.1, 1]}, folder).points:
        assert (row.status, row.end_time) == ("completed", 14)
        new, old = (contents(place / row.run)["series/eta_rms"] for place in (folder, OLD))
        np.testing.assert_array_equal(new[: len(old)], old)
        assert contents(folder / row.run)["@metalpad_version"] == "0.1.0"


def test_another_case_is_still_told_from_it(folder):
    other = metalpad.load_case(CASE, {"dimensionless.depth_ratio": 0.3})
    with pytest.raises(metalpad.InputError, match=r"depth_ratio was 0\.2"):
        metalpad.sweep(other, {"dimensionless.beta": [0.1, 1]}, folder)
