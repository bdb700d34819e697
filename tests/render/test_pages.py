"""`plot`: the summary and the control room's page."""

import json
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image
from support.runs import command, small_case

import metalpad
from simulator.analysis.readings import read_signals
from simulator.render.animation import Look, Scene, cut_run
from simulator.render.control_room import control_room_page


def test_titles_and_probe_names_stay_text(cell, tmp_path):
    with mpl.rc_context({"svg.fonttype": "none"}):
        assert command("plot", cell, "-o", tmp_path / "a.svg").exit_code == 0
    texts = {each.text for each in ElementTree.parse(tmp_path / "a.svg").findall(".//{*}text")}
    assert {r"=A1 <b> costs $5_{ or $\oops", r"=$\x$<i>", "_b"} <= texts


def test_the_control_room_reports_volts_and_amperes(cell, tmp_path):
    result = command("plot", cell, "--view", "control-room", "-o", tmp_path / "a.pdf", "--json")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    readings = json.loads(result.stdout)["readings"]
    volts = 300e3 * 0.05 / (220 * 40)  # The wave has all but died away.
    assert readings["window"] == [600, 1200]
    assert readings["voltage_mean"] == pytest.approx(volts, rel=1e-4)
    assert 0 < readings["voltage_noise"] < 1e-4 * volts  # The current's swing of 1% is no noise.
    assert np.max(readings["anode_current_noise"]) < 0.5 * 3e3 / 14 / 2**0.5
    assert np.shape(readings["anode_current_mean"]) == (2, 7)
    assert np.sum(readings["anode_current_mean"]) == pytest.approx(300e3, rel=1e-4)
    assert readings["min_anode_distance"] == pytest.approx(0.04, rel=0.01)
    assert readings["problems"] == []


def test_the_control_room_draws_the_field_and_the_current(cell):
    with metalpad.open_run(cell) as run:
        page, x = control_room_page(run, read_signals(run)), run.x
    panels = {axes.get_title("left").partition(":")[0]: axes for axes in page.axes}
    field = np.asarray(panels["Vertical field"].images[0].get_array())
    assert field[0] == pytest.approx(0.1 + 0.2 * (x / 5 - 1))
    time, current = panels["Cell current"].lines[0].get_data()
    assert panels["Cell current"].get_ylabel() == "current (kA)"
    assert current == pytest.approx(300 + 3 * np.sin(2 * np.pi * time / 100))


def test_a_short_circuit_is_marked_where_and_when_it_happens(tmp_path):
    case = metalpad.load_case("short-circuit", {"grid.nx": 12, "dimensionless.beta": 20})
    with pytest.warns(metalpad.MetalpadWarning, match="shear"):
        result = metalpad.run(case, tmp_path / "run.h5")
    with metalpad.open_run(result.output) as run:
        scene = Scene(run, cut_run(run, None, None, None), Look("top", "flow", False))
        (name,) = scene.figure.axes[0].texts
        assert (name.get_text(), name.xy) == ("short circuit", pytest.approx(result.place))
        for index, visible in ((-2, False), (-1, True)):
            assert name in scene.show(index)
            assert name.get_visible() == visible


def test_a_run_is_drawn_while_it_is_being_written(tmp_path):
    path, seen = tmp_path / "run.h5", []

    def look(done, total):
        if not seen:
            with metalpad.open_run(path) as run:
                seen.append(run.status)
            seen.append(command("plot", path, "-o", tmp_path / "a.png").exit_code)
            seen.append(command("animate", path, "-o", tmp_path / "a.gif").exit_code)

    assert metalpad.run(small_case(), path, progress=look).status == "completed"
    assert seen == ["running", 0, 0]
    assert np.ptp(np.asarray(Image.open(tmp_path / "a.png"))) > 200


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_a_flat_slender_cell_on_a_tiny_grid_is_drawn(tmp_path):
    settings = {"dimensionless.aspect_ratio": 0.01, "grid.nx": 1, "grid.ny": 2}
    settings |= {"initial.modes": [], "output.probes": []}
    run = metalpad.run(small_case(settings), tmp_path / "run.h5").output
    assert metalpad.animate(run, tmp_path / "a.gif", view="both").frames == 7
    with pytest.warns(metalpad.MetalpadWarning, match="too few for a spectrum"):
        readings = metalpad.plot(run, tmp_path / "a.png", view="control-room").readings
    assert (readings.voltage_noise, readings.peaks, readings.mean_flow_max) == (0, [], 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "a.jpg"], ".png, .pdf, .svg"),
        (["-o", "mine.png"], "--overwrite"),
        (["-o", "a.png", "--start", "10"], "--view control-room"),
        (["-o", "a.png", "--view", "control-room", "--start", "20", "--end", "10"], "--start"),
    ],
)
def test_bad_options_are_refused(cell, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.png").write_text("mine")
    result = command("plot", cell, *options)
    assert (result.exit_code, [each.read_text() for each in tmp_path.iterdir()]) == (2, ["mine"])
    assert message in result.stderr
