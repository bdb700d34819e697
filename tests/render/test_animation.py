"""Movies, judged by their decoded frames."""

import errno
import io
import json
import math

import imageio.v3 as iio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageSequence
from support.runs import command, small_case

import metalpad
from simulator.render import movie as movies
from simulator.render import timeline
from simulator.render.animation import Look, Scene, cut_run
from simulator.render.movie import _blitter


def gif_frames(path):
    with Image.open(path) as gif:
        return np.array([np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)])


def top_views(run, frames):
    """How red, not blue, each pixel of the top view is, over (frame, y, x) with y upward."""
    with metalpad.open_run(run) as opened:
        scene = Scene(opened, cut_run(opened, None, None, None), Look("top", "none", False))
    left, bottom, right, top = scene.figure.axes[0].bbox.extents.round().astype(int)
    pixels = frames[:, ::-1][:, bottom + 2 : top - 2 : 4, left + 2 : right - 2 : 4].astype(int)
    return pixels[..., 0] - pixels[..., 2]


@pytest.fixture(scope="module")
def redness(growing, tmp_path_factory):
    movie = metalpad.animate(growing, tmp_path_factory.mktemp("gif") / "a.gif", overlay="none")
    return top_views(growing, gif_frames(movie.output))


def test_a_wave_that_grows_a_thousandfold_is_seen_throughout(growing, redness):
    with metalpad.open_run(growing) as run:
        assert np.abs(run.frame("eta", -1)).max() > 1000 * np.abs(run.frame("eta", 0)).max()
    # At first the wave stands, and is flat twice a period. So take half a period at a time.
    contrast = np.ptp(redness, axis=(1, 2))
    assert min(part.max() for part in np.array_split(contrast, 18)) > 200
    assert contrast[60:].min() > 150


def test_the_crest_moves_anticlockwise_in_small_steps(redness):
    y, x = np.meshgrid(*(np.linspace(-1, 1, n) for n in redness.shape[1:]), indexing="ij")
    crest = (redness[60:] * (x + 1j * y)).sum(axis=(1, 2))
    turns = np.angle(crest[1:] / crest[:-1]) / (2 * np.pi)
    assert 0 < turns.min() < turns.max() < 0.1
    assert turns.mean() == pytest.approx(0.1 / 2, rel=0.03)


def test_a_fixed_scale_shows_the_early_wave_as_flat(growing, tmp_path):
    with pytest.warns(metalpad.MetalpadWarning, match="strobe.*--every 2"):
        movie = metalpad.animate(
            growing, tmp_path / "a.gif", overlay="none", fixed_scale=True, every=60
        )
    contrast = np.ptp(top_views(growing, gif_frames(movie.output)), axis=(1, 2))
    assert contrast[0] == 0
    assert contrast[-1] > 200


@pytest.mark.parametrize("view", ["top", "3d", "both"])
def test_each_view_has_a_clock_a_colour_bar_and_the_history(cell, view):
    with metalpad.open_run(cell) as run:
        scene = Scene(run, cut_run(run, 0, 400, None), Look(view, "flow", False))
        draw = _blitter(scene.figure, scene.show)
        first = draw(0).tobytes()
        assert draw(25).tobytes() != first
        assert "t = 100 s" in texts(scene)
        assert draw(0).tobytes() == first  # No frame leaves a trace on the next.
        assert {"t = 0 s", "interface η", "time (s)"} <= texts(scene)
        assert sum(text.startswith(("+", "−")) and "mm" in text for text in texts(scene)) == 2
        assert any(text.startswith("max |η|") for text in texts(scene))


def texts(scene):
    return {each.get_text() for each in scene.figure.findobj(lambda x: hasattr(x, "get_text"))}


def test_gif_and_mp4_hold_the_same_frames_at_the_same_pace(cell, tmp_path):
    options = ["--view", "both", "--overlay", "current", "--start", "1 min", "--end", 80]
    for name in ("a.gif", "a.mp4"):
        result = command("animate", cell, "-o", tmp_path / name, *options, "--fps", 30, "--json")
        assert json.loads(result.stdout) == {
            "output": str(tmp_path / name), "frames": 6, "start": 60, "end": 80, "excerpts": 1
        }  # fmt: skip
    mp4, facts = (read(tmp_path / "a.mp4", plugin="pyav") for read in (iio.imread, iio.immeta))
    gif = gif_frames(tmp_path / "a.gif").astype(np.int16)
    assert mp4.shape == gif.shape
    assert np.abs(mp4 - gif).mean() < 0.7 * np.abs(mp4 - np.roll(gif, 1, axis=0)).mean()
    with Image.open(tmp_path / "a.gif") as image:
        assert image.info["loop"] == 0
        assert sum(frame.info["duration"] for frame in ImageSequence.Iterator(image)) == 200
    assert facts["fps"] == 30


def test_sparse_frames_are_warned_of_with_the_interval_to_use(tmp_path):
    case = small_case({"output.frame_interval": 1, "time.end": 3})
    run = metalpad.run(case, tmp_path / "run.h5").output
    with pytest.warns(metalpad.MetalpadWarning, match="strobe.*output.frame_interval = 0.2"):
        metalpad.animate(run, tmp_path / "a.gif")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--view", "side"], "--view must be one of top, 3d, both"),
        (["--view", "3d", "--overlay", "current"], "--overlay draws on the top view"),
        (["--every", "0"], "--every must be"),
        (["--fps", "nan"], "--fps must be from 1 to 50"),
        (["--start", "3 m"], "--start"),
        (["--start", "1 h"], "The run goes from 0 to 1200"),
        (["-o", "a.avi"], ".gif, .mp4"),
    ],
)
def test_bad_options_are_refused(cell, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    result = command("animate", cell, "-o", "a.gif", *options)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def test_a_file_outlives_a_refused_or_interrupted_animation(cell, tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    path = tmp_path / "a.mp4"
    path.write_text("mine")
    assert "--overwrite" in command("animate", cell, "-o", path).stderr
    with pytest.raises(KeyboardInterrupt):
        metalpad.animate(cell, path, end=8, overwrite=True, progress=interrupt)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


@settings(max_examples=25)
@given(st.integers(1, 100_000), st.floats(10, 1000) | st.just(math.inf))
def test_skipping_frames_never_strobes_and_keeps_the_last(count, per_period):
    stretches = timeline.choose_frames(np.arange(count), per_period)
    shown = np.concatenate(stretches)
    assert len(shown) <= timeline.LONG_MOVIE
    assert shown[-1] == count - 1
    assert (np.diff(shown) > 0).all()
    assert all(np.diff(each).max(initial=0) <= per_period / 9.5 for each in stretches)


@settings(max_examples=25)
@given(st.floats(-0.5, 0.5))
def test_the_scale_follows_the_envelope_and_not_the_swing(rate):
    time = np.arange(0, 30, 0.05)
    envelope = np.exp(rate * time)
    size = envelope * np.abs(np.cos(np.pi * time))
    scale = timeline.following_scale(time, size, period=2)
    assert (scale >= size).all()
    assert scale[40:-40] == pytest.approx(envelope[40:-40], rel=0.3)


def test_a_gif_shows_the_scales_colours_exactly_and_leaves_no_trace(growing, tmp_path):
    movie = metalpad.animate(growing, tmp_path / "a.gif", start=17.5)
    with metalpad.open_run(growing) as run:
        scene = Scene(run, cut_run(run, 17.5, None, None), Look("top", "flow", False))
        drawn = np.asarray(_blitter(scene.figure, scene.show)(movie.frames - 1))
    error = np.abs(gif_frames(movie.output)[-1].astype(int) - drawn).max(axis=2)
    assert (error == 0).mean() > 0.9
    assert error.max() < 48  # The smoothed edges of arrows and letters.


def test_a_long_gif_is_cut_to_a_size_that_can_be_mailed():
    stretches = timeline.choose_frames(np.arange(1501), 20, is_gif=True)
    assert sum(map(len, stretches)) == 200
    assert (stretches[0][0], stretches[-1][-1]) == (0, 1500)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", ["a.gif", "a.mp4"])
def test_a_full_disk_is_named_and_leaves_no_movie(cell, tmp_path, monkeypatch, name):
    class Full(io.FileIO):
        def write(self, data):
            if self.tell() > 1000:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data[:500])

    monkeypatch.setattr(movies, "_Sink", type("Sink", (movies._Sink, Full), {}))
    result = command("animate", cell, "-o", tmp_path / name, "--end", 8)
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "No space left on device" in result.stderr
