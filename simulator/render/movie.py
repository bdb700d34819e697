"""Turning a figure into a GIF or an MP4, a frame at a time, so that memory stays flat."""

import subprocess
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import GifImagePlugin, Image

from simulator.render.artists import BAND_COLOURS
from simulator.support.outputs import replacing

MAX_FPS = 50
"""Browsers slow down a GIF whose frames last under 20 ms."""

Update = Callable[[int], Sequence[Artist]]
"""Sets up a frame, in any order, and returns the artists that move, from back to front."""

_UNCHANGED = 255
"""The transparent entry of a GIF's palette: the frame before shows through."""
_STRIP = 16


def write_movie(
    figure: Figure,
    update: Update,
    count: int,
    path: Path,
    *,
    fps: float = 20,
    progress: Callable[[float, float], None] | None = None,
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
            _write_mp4(frames(), figure.canvas.get_width_height(), draft, fps)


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
    """One palette for all frames, so that none flickers: the colour scale, then what else shows."""
    exact = np.vstack([(255, 255, 255), BAND_COLOURS[:, :3]])
    mosaic = Image.fromarray(np.vstack([np.asarray(sample) for sample in samples]))
    fitted = mosaic.quantize(_UNCHANGED - len(exact), Image.Quantize.FASTOCTREE).getpalette()
    others = np.reshape(fitted or [], (-1, 3))[: _UNCHANGED - len(exact)]
    # Pillow matches colours to six bits, and would swap an exact colour for a close neighbour.
    apart = np.abs(others[:, None] - exact).max(axis=2).min(axis=1) > 6
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.vstack([exact, others[apart]]).astype(np.uint8).tobytes())
    return palette


def _write_gif(frames: Iterable[Image.Image], palette: Image.Image, path: Path, fps: float) -> None:
    """Pillow's `save_all` holds every frame in memory, so this writes its blocks one by one."""
    before = None
    with path.open("wb") as file:
        for index, frame in enumerate(frames):
            image = frame.quantize(palette=palette, dither=Image.Dither.NONE)
            pixels = np.asarray(image)
            if before is None:
                image.putpalette(bytes(palette.getpalette() or []).ljust(768, b"\0"))
                file.writelines(GifImagePlugin.getheader(image, info={"loop": 0})[0])
            else:
                image = Image.fromarray(_changes(pixels, before))
            # A GIF counts in hundredths of a second. Rounding the running total keeps the pace.
            duration = 10 * (round(100 * (index + 1) / fps) - round(100 * index / fps))
            blocks = GifImagePlugin.getdata(
                image, duration=duration, transparency=_UNCHANGED, disposal=1
            )
            file.writelines(blocks)
            blocks.clear()  # Pillow keeps this list alive in a reference cycle.
            before = pixels
        file.write(b";")


def _changes(pixels: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Make unchanged strips transparent. Doing so pixel by pixel would compress worse."""
    width = pixels.shape[1]
    changed = np.logical_or.reduceat(pixels != before, np.arange(0, width, _STRIP), axis=1)
    return np.where(changed.repeat(_STRIP, axis=1)[:, :width], pixels, np.uint8(_UNCHANGED))


def _write_mp4(
    frames: Iterable[Image.Image], size: tuple[int, int], path: Path, fps: float
) -> None:
    """Pipe the frames to FFmpeg. imageio's own pipe would not tell us if FFmpeg failed."""
    from imageio_ffmpeg import get_ffmpeg_exe

    options = (
        f"-y -loglevel error -f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {fps} -i - "
        # H.264 as every player takes it needs even sides.
        "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white -pix_fmt yuv420p "
        "-c:v libx264 -preset veryfast -crf 20 -movflags +faststart"
    )
    command = [get_ffmpeg_exe(), *options.split(), str(path.absolute())]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as ffmpeg:
        assert ffmpeg.stdin
        with suppress(BrokenPipeError):
            for frame in frames:
                ffmpeg.stdin.write(frame.tobytes())
        complaint = ffmpeg.communicate()[1].decode(errors="replace").strip()
    if ffmpeg.returncode:
        raise OSError(f"FFmpeg could not write the MP4: {complaint}")
