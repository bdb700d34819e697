"""Movies use these artists, since Matplotlib's images and text would take most of their time."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.text import Text
from PIL import Image

from simulator.render.style import BANDS, DIVERGING
from simulator.support.arrays import Array

BAND_COLOURS = DIVERGING(np.arange(BANDS), bytes=True)


def bands(height: Array) -> np.ndarray:
    """Find the band of the colour scale for each height from −1 to 1."""
    return np.clip((height + 1) * (BANDS / 2), 0, BANDS - 1).astype(np.intp)


def resized(values: Array, columns: int, rows: int) -> Array:
    image = Image.fromarray(values.astype(np.float32))
    return np.asarray(image.resize((columns, rows), Image.Resampling.BILINEAR))


class Raster(Artist):
    """A raster copies RGBA pixels, bottom row first, to a corner given in pixels."""

    def __init__(self, left: float, bottom: float) -> None:
        super().__init__()
        self._corner = round(left), round(bottom)
        self.pixels = np.zeros((1, 1, 4), np.uint8)

    def draw(self, renderer: Any) -> None:
        renderer.draw_image(renderer.new_gc(), *self._corner, self.pixels)


class Caption(Text):
    """A caption is text on a still background, which is typeset only when it changes."""

    _typeset: tuple[str, Any] | None = None

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        if self._typeset and self._typeset[0] == self.get_text():
            renderer.restore_region(self._typeset[1])
            return
        super().draw(renderer)
        box = self.get_window_extent(renderer).padded(2)
        self._typeset = self.get_text(), renderer.copy_from_bbox(box)
