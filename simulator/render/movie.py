"""Turn a figure into a GIF or an MP4, a frame at a time, so that memory stays flat."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, cast

import imageio.v3 as iio
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from simulator.render.artists import BAND_COLOURS
from simulator.support.outputs import replacing
from simulator.support.progress import Progress

MAX_FPS = 50
"""Browsers slow down a GIF whose frames last under 20 ms."""

Update = Callable[[int], Sequence[Artist]]
"""An update sets up any frame, and returns the artists that move, from back to front."""

_COLOURS = 255
"""One of a GIF's 256 colours is kept free, to mark the pixels that have not changed."""
_COLOUR_TABLE = 13
"""A GIF's palette starts at this byte."""


def write_movie(
    figure: Figure,
    update: Update,
    count: int,
    path: Path,
    *,
    fps: float = 20,
    progress: Progress | None = None,
) -> None:
    """Write `count` frames. All that `update` does not return is drawn once, as the background."""
    draw = _blitter(figure, update)

    def frames() -> Iterator[Image.Image]:
        for index in range(count):
            yield draw(index)
            if progress:
                progress(index + 1, count)

    with replacing(path) as draft:
        if path.suffix.lower() == ".gif":
            samples = {round(share * (count - 1)) for share in (0, 0.37, 0.71, 1)}
            _write_gif(frames(), _palette([draw(index) for index in sorted(samples)]), draft, fps)
        else:
            _write_mp4(frames(), draft, fps)


def _blitter(figure: Figure, update: Update) -> Callable[[int], Image.Image]:
    canvas = cast(FigureCanvasAgg, figure.canvas)
    # Lay the figure out with everything in it, then draw what stands still.
    moving = update(0)
    if figure.get_layout_engine():
        canvas.draw()
        figure.set_layout_engine("none")
    for artist in moving:
        artist.set_visible(False)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for artist in moving:
        artist.set_visible(True)

    def draw(index: int) -> Image.Image:
        canvas.restore_region(background)
        for artist in update(index):
            figure.draw_artist(artist)
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    return draw


def _palette(samples: list[Image.Image]) -> Image.Image:
    """Make one palette for all frames, so that none flickers. The colour scale comes first."""
    exact = np.vstack([(255, 255, 255), BAND_COLOURS[:, :3]])
    mosaic = Image.fromarray(np.vstack([np.asarray(sample) for sample in samples]))
    fitted = mosaic.quantize(_COLOURS - len(exact), Image.Quantize.FASTOCTREE).getpalette()
    others = np.reshape(fitted or [], (-1, 3))[: _COLOURS - len(exact)]
    # Pillow matches colours to six bits, and would swap an exact colour for a close neighbour.
    apart = np.abs(others[:, None] - exact).max(axis=2).min(axis=1) > 6
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.vstack([exact, others[apart]]).astype(np.uint8).tobytes())
    return palette


def _write_gif(frames: Iterable[Image.Image], palette: Image.Image, path: Path, fps: float) -> None:
    """Write a GIF in greys and then swap in its palette, which imageio cannot hand to FFmpeg."""
    numbers = (
        np.asarray(each.quantize(palette=palette, dither=Image.Dither.NONE)) for each in frames
    )
    _encode(numbers, path, fps, "gif", given="gray", stored="gray")
    with path.open("r+b") as file:
        file.seek(_COLOUR_TABLE)
        file.write(bytes(palette.getpalette() or []))


def _write_mp4(frames: Iterable[Image.Image], path: Path, fps: float) -> None:
    """Write h.264 as every player takes it, which needs even sides."""
    even = (
        np.pad(np.asarray(each), [(0, each.height % 2), (0, each.width % 2), (0, 0)], mode="edge")
        for each in frames
    )
    _encode(even, path, fps, "libx264", given="rgb24", stored="yuv420p")


def _encode(
    frames: Iterable[np.ndarray], path: Path, fps: float, codec: str, *, given: str, stored: str
) -> None:
    from av import FFmpegError

    try:
        # Given a name, imageio would look in it for a URL or a zip archive.
        with (
            _Sink(path, "w") as file,
            iio.imopen(file, "w", plugin="pyav", extension=path.suffix.lower()) as movie,
        ):
            movie.init_video_stream(codec, fps=float(fps), pixel_format=stored)
            # imageio passes on no options, and x264's default preset would double a movie's time.
            if codec == "libx264" and (stream := getattr(movie, "_video_stream", None)):
                stream.options = {"preset": "veryfast", "crf": "20"}
            for frame in frames:
                movie.write_frame(frame, pixel_format=given)
                if file.failure:
                    break
    except FFmpegError as error:
        raise OSError(f"FFmpeg could not write the movie: {error}") from None
    if file.failure:
        raise file.failure


class _Sink(io.FileIO):
    """A sink keeps an error for later, since FFmpeg would lose its name and be unable to close."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return len(data)
