"""`metalpad steady`: its numbers in the case's units, and its page."""

import json

import numpy as np
import pytest
from support.runs import command, physical_case

import metalpad
from simulator.render import style
from simulator.render.steady import draw_current

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:.*(grid|resolved)")


@pytest.fixture(scope="module")
def state(pot_case):
    return metalpad.steady(pot_case, method="simulation")


def test_it_is_the_state_that_a_run_starts_from(state, pot):
    with metalpad.open_run(pot) as run:
        assert state.x == pytest.approx(run.x)
        assert state.fields["eta"] == pytest.approx(run.fixed("eta_steady"), abs=1e-7)
        assert state.fields["lid"] == pytest.approx(run.fixed("lid"), abs=1e-7)
        speed = np.hypot(run.frame("u_metal", 0), run.frame("v_metal", 0))
        assert state.metal_speed_max == pytest.approx(speed.max(), rel=1e-3)
        assert state.voltage == pytest.approx(run.series["voltage"][0], rel=1e-3)
        assert state.anode_current == pytest.approx(run.series["anode_current"][0], rel=1e-3)
    assert "as at t = 0" in state.notes[0]


@pytest.mark.parametrize("method", ["linear", "simulation"])
def test_the_horizontal_current_feeds_a_cathode_that_takes_more_at_one_end(method):
    """The cathode takes (1 + X/2) I/S, so the metal carries I/(8 width) past the middle."""
    settings = {"cathode.current_map": lambda x, y: 1 + (x / 5 - 1) / 2, "field.bz": 1e-9}
    result = metalpad.steady(physical_case(settings), method=method)
    along = result.fields["current_x"].mean(axis=0)
    assert np.interp(5, result.x, along) == pytest.approx(300e3 / 32, rel=0.02)
    axes = style.new_figure().add_subplot()
    draw_current(axes, result.case, result.state)
    assert axes.images[0].get_array().max() == pytest.approx(300 / 32, rel=0.02)  # In kA/m.


def test_a_flat_cell_is_at_rest():
    result = command("steady", "cell-300ka", "--set", "anodes.resistance=1e-4", "--json")
    found, case = json.loads(result.stdout), metalpad.load_case("cell-300ka")
    still = "eta_min eta_max eta_rms metal_speed_rms metal_speed_max bath_speed_rms error"
    assert [found[key] for key in still.split()] == [0] * 7
    resistance = (case.bath.depth / case.bath.conductivity + 1e-4) / np.prod(case.size)
    assert found["voltage"] == pytest.approx(300e3 * resistance)
    assert np.sum(found["anode_current"]) == pytest.approx(300e3)
    assert "steady state is rest" in command("steady", "round-battery").stdout


def test_the_anodes_of_a_flat_disc_share_the_current_by_their_areas():
    case = metalpad.load_case("round-cell", {"anodes": {"rows": 1, "columns": 4}})
    segment = 1 / 3 - 3**0.5 / (4 * np.pi)
    shares = [segment, 0.5 - segment, 0.5 - segment, segment]
    assert metalpad.steady(case).anode_current[0] == pytest.approx(shares, abs=1e-3)


def test_the_page_the_table_and_the_dataset_agree(state):
    panels = {axes.get_title("left").partition(":")[0]: axes for axes in state.plot().axes}
    assert panels["Heave"].images[0].get_array().min() == pytest.approx(1000 * state.eta_min)
    assert panels["Flow of the metal"].images[0].get_array().max() == pytest.approx(
        1000 * state.metal_speed_max
    )
    numbers = [float(text.get_text()) for text in panels["Each anode's current (kA)"].texts]
    assert numbers == pytest.approx(state.anode_current.ravel() / 1000, abs=0.05)
    assert f"{state.voltage:.4g} V" in state._repr_html_()
    data = state.to_xarray()
    assert (data.eta.units, float(data.eta.max())) == ("m", pytest.approx(state.eta_max))


def test_a_round_battery_at_rest_is_drawn_as_svg(tmp_path):
    assert command("steady", "round-battery", "-o", tmp_path / "a.svg").exit_code == 0
    assert "<svg" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--method", "exact"], "linear or simulation"), (["-o", "a.gif"], ".png, .pdf, .svg")],
)
def test_bad_options_are_refused(options, message):
    result = command("steady", "pot", *options)
    assert result.exit_code == 2
    assert message in result.stderr
