"""Pictures of round cells, batteries and uneven cells, and of runs that store little."""

import base64
import dataclasses
import io
import json

import numpy as np
import pytest
from PIL import Image
from support.runs import command, small_case

import metalpad
from simulator.render import plan, style
from simulator.render.animation import Look, Scene, cut_run
from simulator.render.interfaces import Interface
from simulator.render.movie import _blitter
from simulator.render.surface_view import CREST, SurfaceView

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:.*grid")


def first_frame(run, look):
    """The scene, and a function that gives the colour at a place on any of its axes."""
    with metalpad.open_run(run) as opened:
        scene = Scene(opened, cut_run(opened, None, None, None), look)
        pixels = np.asarray(_blitter(scene.figure, scene.show)(0))[::-1].astype(int)

    def colour(axes, x, y):
        column, row = axes.transData.transform((x, y)).astype(int)
        return pixels[row, column]

    return scene, colour


def panels_of(figure):
    return {axes.get_title("left").split(" at ")[0].split(":")[0]: axes for axes in figure.axes}


def test_a_round_battery_shows_both_interfaces_out_to_the_wall_and_no_further(battery):
    scene, colour = first_frame(battery, Look("top", "none", False))
    lower, upper = (axes for axes in scene.figure.axes if axes.get_xlabel() == "x (m)")
    for angle in np.linspace(-0.9, 0.9, 7):
        across = np.array([np.cos(angle), np.sin(angle)])
        red, _, blue = colour(upper, *(0.5 + 0.485 * across))
        assert red > blue + 40
        assert colour(lower, *(0.5 + 0.485 * across)).min() > 240
        assert colour(upper, *(0.5 + 0.515 * across)).min() == 255


def test_a_section_has_each_liquid_at_its_true_height(battery):
    scene, colour = first_frame(battery, Look("section", "none", False))
    axes = scene.figure.axes[0]
    assert axes.get_ylabel() == "z (cm)"
    lower, upper = (line.get_data() for line in axes.lines)
    assert lower[1] == pytest.approx(0, abs=1e-9)
    assert np.interp([0.25, 0.75], *upper) == pytest.approx([1.4, 1.6], abs=1e-3)
    assert len({tuple(colour(axes, 0.5, z)) for z in (-5.5, -2, 0.7, 4)}) == 4


def test_a_disc_in_three_dimensions_is_a_cylinder_with_a_scale_of_heights():
    axes = style.new_figure(layout=None).add_subplot()
    view = SurfaceView(axes, (1, 1), "m", rounding=1)
    drawn = view.show(np.zeros((8, 8)))[0].pixels[..., 3] > 0
    pixel = 1 / drawn.shape[1]
    # An ellipse half as high as it is wide, on a wall.
    assert drawn.sum() * pixel**2 == pytest.approx(np.pi / 8 + 1.6 * CREST, rel=0.01)
    centre = np.array(view.ruler)[:, 1].mean()
    for height, (_, end) in zip((-1, 1), view.ruler, strict=True):
        skyline = view.show(np.full((8, 8), float(height)))[1].get_ydata()
        assert skyline.max() - 0.25 == pytest.approx(end, abs=0.005)
        assert end - centre == pytest.approx(height * CREST)


def test_the_scale_of_heights_is_labelled(cell):
    scene, _ = first_frame(cell, Look("3d", "none", True))
    labels = [each.get_text() for each in scene.figure.artists]
    assert labels.count("+10 mm") == labels.count("−10 mm") == 2


def test_the_wave_is_shown_apart_from_a_heave_a_thousand_times_as_tall(pot):
    with metalpad.open_run(pot) as run:
        whole, wave = Interface(run), Interface(run, wave=True)
        assert np.ptp(whole.height(0)) > 0.01
        assert wave.height(0)[7] == pytest.approx(1e-5 * np.cos(2 * np.pi * run.x / 10.4), abs=1e-7)
        assert np.hypot(*wave.velocity(5)).max() < 1e-2 * np.hypot(*whole.velocity(5)).max()
    scene, colour = first_frame(pot, Look("top", "none", False, wave=True))
    end, middle = (colour(scene.figure.axes[0], x, 2) for x in (0.2, 5.2))
    assert end[0] > end[2] + 40
    assert middle[2] > middle[0] + 40


def test_an_anode_is_marked_from_the_time_that_it_is_changed(pot_case):
    marks = plan.AnodeMarks(style.new_figure().add_subplot(), pot_case)
    every, changed = marks.show(89)
    assert (len(every.get_segments()), changed.get_segments()) == (8, [])
    outline, _ = marks.show(91)[1].get_segments()
    assert [*outline.min(axis=0), *outline.max(axis=0)] == pytest.approx([2.8, 0.4, 5.2, 1.8])


def test_the_summary_has_a_map_for_each_interface_or_for_heave_and_wave(battery, pot):
    assert {"Lower interface", "Upper interface"} <= panels_of(metalpad.plot(battery).figure).keys()
    panels = panels_of(metalpad.plot(pot).figure)
    assert {"Interface", "Wave and shift"} <= panels.keys()
    bath = panels["Section"].patches[1].get_xy()
    assert bath[bath[:, 0] == 0, 1].max() == pytest.approx(16, abs=1)  # In the end channel.


def test_the_control_room_copes_with_a_round_wall_and_says_when_an_anode_changes(battery, pot):
    with pytest.warns(metalpad.MetalpadWarning, match="too few"):
        assert metalpad.plot(battery, view="control-room").readings.mean_flow_max > 0
    with pytest.warns(metalpad.MetalpadWarning) as caught:
        result = metalpad.plot(pot, view="control-room")
    assert any("an anode changes at t = 90" in str(each.message) for each in caught)
    assert "too short after the last change" in result.verdict


@pytest.fixture(scope="module")
def sparing(tmp_path_factory):
    settings = {"output.fields": ["eta"], "output.frames_from": 0.8, "output.probes": []}
    return metalpad.run(small_case(settings), tmp_path_factory.mktemp("few") / "run.h5").output


def test_late_frames_are_animated_without_the_jump_from_the_start(sparing, tmp_path):
    result = command("animate", sparing, "-o", tmp_path / "a.gif", "--json")
    assert [json.loads(result.stdout)[key] for key in ("frames", "start")] == [3, 0.8]
    assert "stores no u_metal or v_metal" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--overlay", "current"], "stores no potential, as its output.fields"),
        (["--end", 0.5], "output.frames_from has them begin at t = 0.8"),
        (["--view", "section", "--wave"], "--view section shows true heights"),
    ],
)
def test_what_a_run_does_not_hold_is_refused(sparing, tmp_path, options, message):
    result = command("animate", sparing, "-o", tmp_path / "a.gif", *options)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def test_the_pages_make_do_with_the_interface_alone(sparing):
    assert "Interface" in panels_of(metalpad.plot(sparing).figure)
    with pytest.warns(metalpad.MetalpadWarning):
        readings = metalpad.plot(sparing, view="control-room").readings
    assert readings.mean_flow_max is None
    assert "output.fields leaves out u_metal" in readings.problems[-1]


def test_animations_and_figures_show_in_a_notebook(sparing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    movie = metalpad.animate(sparing, overlay="none")
    data = movie._repr_html_().partition("image/gif;base64,")[2].partition('"')[0]
    assert Image.open(io.BytesIO(base64.b64decode(data))).n_frames == 3
    assert (list(tmp_path.iterdir()), dataclasses.asdict(movie)["output"]) == ([], None)
    assert metalpad.animate(sparing, "a.mp4", overlay="none")._repr_html_().startswith("<video")
    assert Image.open(io.BytesIO(style.new_figure((2, 1))._repr_png_())).size == (260, 130)


@pytest.mark.parametrize("options", [{"run": small_case()}, {"fps": "20"}, {"every": "2"}])
def test_a_wrong_kind_of_argument_is_bad_input(sparing, options):
    with pytest.raises(metalpad.InputError):
        metalpad.animate(**{"run": sparing, **options})
