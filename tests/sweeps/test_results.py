"""Margins by linear theory, what a sweep gives back, and files that another program holds."""

import csv
import gc
import os
import pkgutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from matplotlib.patches import Rectangle
from support.runs import command, physical_case, small_case

import metalpad
from metalpad.sweeps.figure import SHEARED, sweep_figure
from metalpad.sweeps.onset import _name, drive_between
from metalpad.sweeps.points import Row
from metalpad.sweeps.ranges import read_ranges

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

SQUARE = {"dimensionless": {"aspect_ratio": 1, "beta": 1, "gamma": 0.1}}


def test_a_linear_sweep_maps_margins_with_no_runs(tmp_path, tasks_done):
    over = {"dimensionless.gamma": [0.05, 0.1], "dimensionless.beta": [0, 0.3]}
    result = metalpad.sweep(SQUARE, over, tmp_path, method="linear", format="svg")
    table = result.to_dataframe()
    assert list(table["regime"]) == ["stable", "unstable", "stable", "stable"]
    # In a square cell, growth 4β/π³ meets friction γ/2.
    expected = np.pi**3 / 8 * np.array([np.nan, 0.05, np.nan, 0.1]) / 0.3
    assert table["factor"].to_numpy() == pytest.approx(expected, rel=1e-3, nan_ok=True)
    assert {path.name for path in tmp_path.glob("[!.]*")} == {"results.csv", "sweep.svg"}
    assert result.figure.read_text().lstrip().startswith("<?xml")
    with result.results.open(encoding="utf-8-sig") as file:
        assert next(csv.reader(file)) == list(table.columns)
    assert [text.get_text() for text in result.plot().axes[0].texts] == ["∞", "0.646", "∞", "1.29"]
    assert "<td" in result._repr_html_()

    assert metalpad.sweep(SQUARE, over, tmp_path, method="linear").computed == 0
    with pytest.raises(metalpad.InputError, match="--method was linear"):
        metalpad.sweep(SQUARE | {"time": {"end": 1}}, over, tmp_path)


@pytest.mark.parametrize(
    ("method", "theory"),
    [
        ("linear", "metalpad.api.sweeps.threshold"),
        ("simulation", "validation.growth.comparison.theory_for"),
    ],
)
def test_a_librarys_warning_is_shown_but_is_no_problem_of_a_point(
    tmp_path, tasks_done, monkeypatch, method, theory
):
    real = pkgutil.resolve_name(theory)

    def noisy(*args, **options):
        warnings.warn("an old option", FutureWarning, stacklevel=1)
        warnings.warn("A doubt.", metalpad.MetalpadWarning, stacklevel=1)
        return real(*args, **options)

    monkeypatch.setattr(theory, noisy)
    with pytest.warns(FutureWarning, match="an old option"):
        result = metalpad.sweep(small_case(), {"dimensionless.beta": [1]}, tmp_path, method=method)
    assert "A doubt." in result.points[0].problems
    assert "an old option" not in result.points[0].problems


def test_a_linear_sweep_records_a_point_that_is_no_case(tmp_path, tasks_done):
    shown = command(
        "sweep", "cell-300ka", "--method=linear", "--over=bath.density=2100,2400", "-o", tmp_path
    )
    assert shown.exit_code == 1 and "1 of 2 points failed" in shown.stderr
    assert f"{metalpad.threshold('cell-300ka').factor:.4g}, at bath.density = 2100" in shown.stdout


@pytest.mark.parametrize("option", [{"method": "lineal"}, {"format": "gif"}])
def test_an_unknown_choice_is_refused(tmp_path, option):
    with pytest.raises(metalpad.InputError, match="Choose"):
        metalpad.sweep(SQUARE, {"dimensionless.beta": [1]}, tmp_path / "out", **option)
    assert not (tmp_path / "out").exists()


def test_a_sweep_with_no_folder_leaves_nothing_behind(tasks_done):
    result = metalpad.sweep(small_case(), {"dimensionless.beta": [1]})
    folder = result.results.parent
    assert (folder / result.points[0].run).exists()
    del result
    gc.collect()
    assert not folder.exists()


def test_a_sweep_goes_on_while_a_spreadsheet_holds_its_table(tmp_path, tasks_done, monkeypatch):
    """Windows refuses to replace a file that Excel has open."""
    replace = os.replace

    def held(source, target):
        if Path(target).name == "results.csv":
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    over = {"dimensionless.beta": [1, 2]}
    with monkeypatch.context() as patch, pytest.warns(match="held by another program"):
        patch.setattr(os, "replace", held)
        first = metalpad.sweep(small_case(), over, tmp_path)
    assert (first.results.name, first.failed, first.computed) == ("results-new.csv", 0, 2)
    again = metalpad.sweep(small_case(), over, tmp_path)
    assert (again.computed, again.results.read_text()) == (0, first.results.read_text())


def rows_over(ranges):
    across, up = ranges
    return [
        Row(
            {across.key: x, up.key: y},
            "completed",
            "saturated",
            growth_rate=0.1,
            linear_growth_rate=x - 1.25,
            saturated_amplitude=0.2,
            shear_time=5.0 if (x, y) == (2, 0.1) else None,
        )
        for x in across.values
        for y in up.values
    ]


def test_results_past_the_shear_limit_are_marked():
    case = small_case()
    ranges = read_ranges(case, {"dimensionless.beta": [1, 2], "dimensionless.gamma": [0.1, 0.2]})
    rows = rows_over(ranges)
    plane = sweep_figure(case, ranges, rows, None)
    (tile,) = (each for each in plane.axes[0].patches if isinstance(each, Rectangle))
    assert tile.get_hatch() and tuple(tile.get_center()) == (1, 0)
    curves = sweep_figure(case, ranges[:1], rows[::2], None)
    (ring,) = (line for line in curves.axes[0].lines if line.get_label() == SHEARED)
    assert list(ring.get_xdata()) == [2]
    for figure in (plane, curves):
        assert SHEARED in [text.get_text() for text in figure.legends[0].texts]


def test_an_uneven_cell_s_threshold_lies_where_its_linear_growth_crosses_zero():
    over = {"dimensionless.beta": [1, 2], "dimensionless.gamma": [0.1, 0.2]}
    ranges = read_ranges(small_case(), over)
    drive = drive_between(rows_over(ranges), *ranges)
    assert [np.interp(1, line, drive.x) for line in drive.ratio] == pytest.approx([0.25] * 2)
    figure = sweep_figure(small_case(), ranges, rows_over(ranges), drive)
    assert figure.legends[0].texts[-1].get_text() == "linear threshold, roughly"


def test_cells_share_a_search_only_if_they_share_a_threshold():
    def name(**changes):
        return _name(physical_case({"cell.corner_radius": 1} | changes).model)

    assert name() == name(**{"cell.current": "1 kA"}) == name(**{"field.bz": "2 mT"})
    others = ({"cell.corner_radius": 2}, {"metal.eddy_viscosity": 1e-3}, {"physics.dispersion": 1})
    assert len({name(), *(name(**each) for each in others)}) == 4


def test_a_dynamic_viscosity_is_swept_as_a_kinematic_one():
    (swept,) = read_ranges(physical_case(), ["metal.viscosity=2.3 mPa s,4.6 mPa s"])
    assert swept.values == pytest.approx((1e-6, 2e-6))
