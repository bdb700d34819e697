"""The regime map, its threshold, and the figures for one key and for three."""

import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.contour import ContourSet
from support.runs import physical_case, small_case

from metalpad.sweeps.figure import REGIMES, sweep_figure
from metalpad.sweeps.onset import find_drive
from metalpad.sweeps.points import Row
from metalpad.sweeps.ranges import read_ranges
from validation.linear import find_modes, find_threshold


def draw(case, over, regime_at, with_threshold=False):
    ranges = read_ranges(case, over)
    rows = [
        Row(dict(zip(over, values, strict=True)), "completed", regime_at(*values), 0.1, 0, 3, 0.2)
        for values in itertools.product(*(each.values for each in ranges))
    ]
    drive = find_drive(case, {}, *ranges) if with_threshold else None
    return sweep_figure(case, ranges, rows, drive)


def threshold_line(figure):
    (contours,) = figure.findobj(ContourSet)
    return contours.get_paths()[0].vertices.T


def test_the_map_has_each_regime_in_its_place_under_the_threshold():
    over = {"dimensionless.gamma": [0.1, 0.05], "dimensionless.beta": [0, 0.5, 1]}
    regimes = {(0.1, 0.5): "saturated", (0.05, 1): "short_circuit"}
    case = small_case({"dimensionless.aspect_ratio": 1})
    figure = draw(case, over, lambda *values: regimes.get(values, "decaying"), with_threshold=True)
    names = [["decaying"] * 2, ["decaying", "saturated"], ["short_circuit", "decaying"]]
    tiles = figure.axes[0].collections[0].get_array()
    assert np.array_equal(tiles, [[to_rgb(REGIMES[name][1]) for name in row] for row in names])
    x, y = threshold_line(figure)
    assert (x.min(), x.max()) == (0, 1)
    # In a square cell, growth 4β/π³ meets friction γ/2.
    assert 0.5 * y == pytest.approx(np.pi**3 / 8 * (0.05 + 0.05 * x), rel=0.002)


def test_the_threshold_of_a_real_cell_keeps_current_times_field_constant():
    over = {"cell.current": "200 kA:400 kA:3", "field.bz": "0.3 mT:0.9 mT:4"}
    case = physical_case()
    figure = draw(case, over, lambda *_: "decaying", with_threshold=True)
    x, y = threshold_line(figure)
    beta = case.model.beta * (200 + 100 * x) / 300 * (0.3 + 0.2 * y) / 0.8
    assert beta == pytest.approx(find_threshold(case.model, 1e-3).beta_c, rel=1e-6)
    assert figure.axes[0].get_xlabel() == "cell.current (kA)"


@pytest.mark.parametrize("follows", [False, True])
def test_with_leads_the_threshold_runs_where_no_wave_grows_or_decays(follows):
    case = physical_case({"physics.own_field": True, "field.follows_current": follows})
    over = {"cell.current": "150 kA:250 kA:2", "field.bz": "0.5 mT:1 mT:2"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("metalpad.sweeps.onset.MAX_SEARCHES", 16)
        x, y = threshold_line(draw(case, over, lambda *_: "decaying", with_threshold=True))
    for current, field in zip(150e3 + 100e3 * x, 0.5e-3 + 0.5e-3 * y, strict=True):
        model = case.with_values({"cell.current": current, "field.bz": field}).model
        # The line is interpolated between searches, which may miss β by a few per cent.
        assert abs(find_modes(model, count=1)[0].growth_rate) < 0.05 * model.gamma


@pytest.mark.parametrize(
    ("over", "x", "label"),
    [
        ({"dimensionless.beta": [3, 1]}, [1, 3], "growth rate"),
        ({"title": [r"$\oops$", "=<"]}, [0, 1], "growth rate"),
        ({"grid.nx": [8, 9], "grid.ny": [8, 9], "time.end": [1, 2]}, [0.2] * 8, "measured"),
    ],
)
def test_other_numbers_of_keys_show_measured_against_linear_growth(over, x, label):
    figure = draw(small_case({"title": r"$\oops$"}), over, lambda *_: "failed")
    figure.canvas.draw()
    (marks,) = (line for line in figure.axes[0].lines if line.get_label() == "failed")
    assert marks.get_xydata().tolist() == [[each, 0.1] for each in x]
    assert figure.axes[0].get_ylabel().startswith(label)
