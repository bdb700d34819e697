"""Maps that could be read wrongly: each gets the right answer, a question or a word."""

import numpy as np
import pytest
from support.cases import PHYSICAL, slips
from support.maps import EVERYWHERE, SIZE, assert_is_sloping, grid, plain, read, rows, sloping

import metalpad
from simulator.case import parse_case
from simulator.case.maps.coverage import placement_warnings
from simulator.case.maps.summary import map_lines, map_summary
from simulator.support.errors import InputError

X, Y = grid([0, 5, 10], [0, 2, 4])
LEVEL = np.full(9, 0.5)
TWO_HEIGHTS = (
    "bz (mT),x (m),y (m),z (cm)\n"
    + rows("0.5,{},{},20", X, Y)
    + rows("3,{},{},120", *grid([2, 8], [0.8, 3.2]))
)


@pytest.fixture
def case_of(tmp_path):
    def make(text, **field):
        (tmp_path / "bz.csv").write_text(text)
        return parse_case(PHYSICAL, {"field": {"map": "bz.csv", **field}}, folder=tmp_path)

    return make


def test_close_stations_do_not_swing_the_field(case_of):
    x, y = grid([0.5, 2.5, 2.53, 5, 7.5, 9.5], [0.4, 2, 3.6])
    case = case_of(plain(x, y, np.where(x == 2.53, 0.52, 0.5)))
    assert np.abs(1e3 * case.field_map(*EVERYWHERE) - 0.51).max() < 0.014
    assert metalpad.threshold(case).factor == pytest.approx(1.17, abs=0.01)


def test_two_heights_are_a_question(case_of):
    with pytest.raises(InputError, match=r'z = 0.2 m and 1.2 m.*map_height = "0.2 m"'):
        case_of(TWO_HEIGHTS)
    with pytest.raises(InputError, match=r"no points at field.map_height, 0.7 m"):
        case_of(TWO_HEIGHTS, map_height="70 cm")
    case = case_of(TWO_HEIGHTS, map_height="20 cm")
    assert metalpad.threshold(case).factor == pytest.approx(1.176, abs=5e-4)


def test_a_wavering_probe_is_at_one_height_and_close_planes_are_not(tmp_path):
    header, z = "x (m),y (m),z (mm),bz (mT)\n", np.linspace(197, 203, 9)
    assert_is_sloping(read(tmp_path, header + rows("{},{},{},{}", X, Y, z, sloping(X, Y))))
    planes = header + rows("{},{},200,9", X, Y) + rows("{},{},205,{}", X, Y, sloping(X, Y))
    with pytest.raises(InputError, match="2 heights"):
        read(tmp_path, planes)
    assert_is_sloping(read(tmp_path, planes, height=0.205))


def test_a_station_marked_max_counts(case_of):
    peak = (X == 5) & (Y == 2)
    text = "x (m),y (m),bz (mT),note\n"
    text += rows("{},{},{},{}", X, Y, LEVEL + 2 * peak, np.where(peak, "Max", ""))
    assert metalpad.threshold(case_of(text)).factor == pytest.approx(0.356, abs=5e-4)


@pytest.mark.parametrize("label", ["max", "Min.", "avg"])
@pytest.mark.parametrize("form", ["{3},{0},{1},{2}", "{0},{1},{2},{3}"])
def test_a_label_does_not_drop_a_scattered_station(label, form, tmp_path):
    stations = [*zip(X, Y, LEVEL, [""] * 9, strict=True)]
    stations.insert(4 if label == "avg" else 9, (3.1, 1.3, 0.9, label))
    text = rows(form, *zip(("x (m)", "y (m)", "bz (mT)", "note"), *stations, strict=True))
    assert len(read(tmp_path, text).x) == 10


@pytest.mark.parametrize("row", ["Mean,5,2,0.55", "max,10,4,1", "Total,45,18,4.95", "# P,3,1,7"])
def test_a_row_of_numbers_is_not_dropped_without_a_word(row, tmp_path):
    text = "name,x (m),y (m),bz (mT)\n" + rows("P,{},{},{}", X, Y, sloping(X, Y)) + row
    samples = read(tmp_path, text)
    assert_is_sloping(samples)
    (warning,) = placement_warnings(samples, SIZE)
    assert "line 11" in warning


def test_busbars_and_far_air_stay_outside(case_of):
    x, y = grid(np.linspace(-5, 5, 11), np.linspace(-2, 2, 5))
    far, bars = grid([-40, 40], [-40, 0, 40]), grid([-3, 0, 3], [-2.3, 2.3])
    text = plain(x, y, 0 * x + 0.5) + rows("{},{},0", *far) + rows("{},{},25", *bars)
    assert case_of(text).model.beta == pytest.approx(6.118, abs=5e-4)


def test_a_grid_that_misses_the_walls_uses_the_next_line_only_if_it_is_smooth(tmp_path):
    x, y = grid(np.arange(-6.3, 6.4, 0.6), np.arange(-2.7, 2.8, 0.6))
    outside = (abs(x) > 5) | (abs(y) > 2)
    assert_is_sloping(read(tmp_path, plain(x, y, sloping(x + 5, y + 2) + 0.2 * outside)))
    smooth = read(tmp_path, plain(x, y, np.cos(0.5 * x) * np.sin(y)))
    exact = np.cos(0.5 * (EVERYWHERE[0] - 5)) * np.sin(EVERYWHERE[1] - 2)
    assert np.abs(1e3 * smooth(*EVERYWHERE) - exact).max() < 5e-3


def test_points_outside_that_are_needed_get_a_word(tmp_path):
    x, y = grid([-6, 0, 6], [-2, 0, 2])
    assert "up to 1 m outside" in read(tmp_path, plain(x, y, x**2)).reading.warnings[0]


def test_a_round_cell_leaves_out_its_bounding_squares_corners(tmp_path):
    x, y = grid(np.linspace(-2, 2, 9), np.linspace(-2, 2, 9))
    disc = read(tmp_path, plain(x, y, 1 + 9 * (np.hypot(x, y) > 2)), size=(4, 4), radius=2)
    np.testing.assert_allclose(disc(*grid([0, 1, 4], [0, 2, 4])), 1e-3)


def test_half_a_model_is_a_question(tmp_path):
    x, y = grid(range(0, 11, 2), [-3, -1, 1, 3])
    with pytest.raises(InputError, match='map_origin = "corner", "centre", "end" or "side"'):
        read(tmp_path, plain(x, y, x))
    assert_is_sloping(read(tmp_path, plain(x, y, sloping(x, y + 2)), origin="end"))
    with pytest.raises(InputError, match="covers too little"):
        read(tmp_path, plain(x, y, x), origin="centre")
    assert "end wall" in read(tmp_path, plain(X, Y - 2, LEVEL)).reading.warnings[0]


@pytest.mark.parametrize("zero", [0, 0.5])
@pytest.mark.parametrize("size", [(15.4, 3.4), (16, 2), (8, 4), (17, 4.5)])
def test_the_origin_stays_when_the_cell_is_resized(zero, size, tmp_path):
    x, y = grid(np.linspace(0, 16, 33) - 16 * zero, np.linspace(0, 4, 9) - 4 * zero)
    samples = read(tmp_path, plain(x, y, 1 + x + 2 * y), size=size)
    assert samples(*np.multiply(zero, size)) == pytest.approx(1e-3)


def test_four_quadrant_means_give_the_field_that_has_them(case_of):
    x, y = grid([2.5, 7.5], [1, 3])
    for shift in (0, 1):
        case = case_of(plain(x - 5 * shift, y - 2 * shift, sloping(x, y)))
        assert_is_sloping(case.field_map)
        assert slips(case) == []
    assert metalpad.threshold(case).factor == pytest.approx(1.076308, abs=1e-6)


def test_a_models_gaps_and_shared_nodes_get_a_word(tmp_path):
    x, y = grid(range(11), range(5))
    text = "% Length unit,m\n% x,y,mf.Bz (mT)\n"
    text += rows("{},{},{}", x, y, np.where((x == 3) & (y == 1), np.nan, sloping(x, y)))
    assert_is_sloping(read(tmp_path, text))
    gap, shared = read(tmp_path, text + "0,0,0.202\n").reading.warnings
    assert "no value at 1 of its points in the cell, on line 17" in gap
    assert "Their means are used" in shared


def test_the_summary_accounts_for_every_row(tmp_path):
    text = TWO_HEIGHTS + "0.5,0,0,20\n8,10.4,2,20\nMade up\n"
    summary = map_summary(read(tmp_path, text, height=0.2), SIZE)
    assert summary["rows_used"] + summary["rows_skipped"] == text.count("\n") - 1
    lines = dict(map_lines(summary, physical=True))
    assert lines["Units"] == "x in m, y in m, bz in mT, z in cm"
    assert lines["Height"] == "z = 0.2 m"
    assert lines["Origin"].startswith("the cell's corner")
    assert "4 at other heights, 1 repeated, 1 outside the cell" in lines["Rows skipped"]
    assert lines["Range in the cell"] == "0.5 to 0.5 mT"


@pytest.mark.parametrize("heading", ["Probe height (cm)", "z_probe [cm]", "Level (cm)", "h/cm"])
def test_heights_are_seen_under_other_names(heading, tmp_path):
    with pytest.raises(InputError, match="2 heights"):
        read(tmp_path, TWO_HEIGHTS.replace("z (cm)", heading))


def test_the_field_strength_is_not_a_height(tmp_path):
    assert len(read(tmp_path, TWO_HEIGHTS.replace("z (cm)", "H (A/m)")).x) == 13


def test_a_centred_box_of_air_around_a_cell_at_its_corner_is_a_question(tmp_path):
    x, y = grid([-50, *range(11), 50], [-50, *range(5), 50])
    text = plain(x, y, np.where(np.hypot(x, y) < 40, sloping(x, y), 0))
    with pytest.raises(InputError, match="map_origin"):
        read(tmp_path, text)
    with pytest.raises(InputError, match="far outside"):
        read(tmp_path, text, origin="centre")
    assert_is_sloping(read(tmp_path, text, origin="corner"))
