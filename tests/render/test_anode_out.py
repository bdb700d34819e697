"""An anode that is taken out: what the run says, and how the pages and the exports show it."""

import csv

import numpy as np
import pytest

import metalpad
from simulator.render import panels, plan, style
from simulator.render.steady import steady_page
from simulator.run.steady import steady_state

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

OUT = {"row": 1, "column": 2, "removed": True}


@pytest.fixture(scope="module")
def calm(pot_case):
    """A sharp pot whose friction leaves only a standing shift, soon after an anode is taken out."""
    settings = {"anodes.edge": 0, "anodes.columns": 6, "grid": {"nx": 26, "ny": 10}}
    settings |= {"metal.friction": 0.1, "bath.friction": 0.1, "cell.current": "150 kA"}
    return pot_case.with_values(settings | {"time.end": 600, "initial": {"modes": []}})


@pytest.fixture(scope="module")
def run(calm, tmp_path_factory):
    case = calm.with_values({"anodes.changes": [OUT | {"from": 30}]})
    with metalpad.open_run(metalpad.run(case, tmp_path_factory.mktemp("out") / "a.h5")) as opened:
        yield opened


@pytest.fixture(scope="module")
def steady(calm):
    case = calm.with_values({"anodes.changes": [OUT]})
    return case, steady_state(case)


def panel(figure, name):
    return next(axes for axes in figure.axes if axes.get_title("left").startswith(name))


def test_the_control_room_tells_the_standing_shift_from_a_wave(run):
    result = metalpad.plot(run, view="control-room")
    shift = run.frame("eta", -1) - run.fixed("eta_steady")  # By then no wave is left.
    rms = np.sqrt(np.mean(shift**2))
    # The series holds the longer modes alone, which have all but a few per cent of the shift.
    assert result.readings.standing_shift == pytest.approx(rms, rel=0.05)
    assert result.readings.wave_rms < 1e-3 * rms
    assert "is stable" in result.verdict
    assert "standing shift" in result.verdict
    assert not [each for each in result.readings.problems if "wave" in each or "sparse" in each]
    drawn = np.asarray(panel(result.figure, "Standing shift").images[0].get_array())
    assert drawn == pytest.approx(1e3 * shift, abs=1e3 * 1e-3 * rms)
    assert [text.get_text() for text in panel(result.figure, "Anodes").texts].index("out") == 1


def test_a_wave_is_no_standing_shift(pot):
    readings = metalpad.plot(pot, view="control-room", start=0, end=89).readings
    assert readings.wave_rms > 5 * readings.standing_shift


def test_the_section_has_bath_in_its_place_and_the_plan_crosses_it_out(run):
    view = panels.section_of(style.new_figure().add_subplot(), run)
    marks = plan.AnodeMarks(style.new_figure().add_subplot(), run.case)
    for time, is_out in ((0, False), (31, True)):
        _, bath, *anodes = view.show([run.frame("eta", 0)], time)
        assert [each.get_visible() for each in anodes[:3]] == [True, not is_out, True]
        assert bath.get_path().contains_point((2.8, 15)) == is_out
        assert len(marks.show(time)[1].get_segments()) == 3 * is_out


def test_the_steady_page_gives_each_anodes_distance_and_the_froude_number(steady):
    page = steady_page(*steady)
    texts = [text.get_text() for text in panel(page, "Each anode's mean ACD (mm)").texts]
    assert texts.pop(1) == "out"
    gaps = np.delete(45 * steady[1].anode_distance, 1)
    assert list(map(float, texts)) == pytest.approx(gaps, abs=0.05)
    drawn = panel(page, "Froude number").images[0].get_array()
    assert drawn.max() == pytest.approx(steady[1].figures["froude_squared"])


def test_exports_have_the_distances_with_a_gap_while_it_is_out(run, tmp_path):
    metalpad.export(run.path, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        first, *_, last = csv.DictReader(file)
    assert float(first["anode_distance_r1_c2 [m]"]) == pytest.approx(0.045)
    assert last["anode_distance_r1_c2 [m]"] == ""
    assert float(last["froude_squared"]) == run.series["froude_squared"][-1] > 0
    distances = run.to_xarray("eta").anode_distance
    assert np.isnan(distances.sel(anode_row=1, anode_column=2)[-1])


def test_the_metal_can_touch_an_anode_that_carries_nothing_but_not_one_that_is_out(calm):
    # The anode hangs 1 cm over the metal, which a wave of 1.5 cm then lifts at that end.
    anode, wave = {"row": 1, "column": 1}, {"modes": [{"m": 1, "n": 0, "amplitude": "-15 mm"}]}
    case = calm.with_values({"field": {"bz": 0}, "initial": wave, "time.end": 90})
    case = case.with_values({"metal.friction": 0, "bath.friction": 0, "bath.eddy_viscosity": 1e-3})
    low = anode | {"offset": "-35 mm"}
    dead = metalpad.run(case.with_values({"anodes.changes": [low, anode | {"conductance": 0}]}))
    assert dead.status == "short_circuit"
    assert "anodes.changes[1] has conductance 0" in dead.message
    assert "removed = true" in dead.message
    out = metalpad.run(case.with_values({"anodes.changes": [low, anode | {"removed": True}]}))
    assert out.status == "completed"
