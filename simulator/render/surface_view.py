"""The interface in three dimensions, as the top of a block of metal.

mplot3d sorts and fills thousands of polygons for each frame, which is slow and shows facets. A
height field seen by a fixed camera is simpler: walk each column of pixels from front to back, and
paint every pixel with the first point of the surface that rises above it.
"""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from simulator.render.artists import BAND_COLOURS, Raster, bands, resized
from simulator.render.style import BANDS, GREY, INK, drawn_aspect, unit_text
from simulator.render.top_view import sample
from simulator.support.arrays import Array

TURN = math.radians(27)
TILT = math.radians(30)
CREST = 0.13
"""How high the scale's limit is drawn, where the cell's longer side is 1."""
FLOOR = -1.6 * CREST
FINE = 512
SHADES = 5
COLOURS = np.vstack(
    [BAND_COLOURS * (light, light, light, 1) for light in np.linspace(1, 0.76, SHADES)]
    + [(200, 205, 212, 255), (163, 170, 180, 255), (0, 0, 0, 0)]
).astype(np.uint8)
FRONT_WALL, SIDE_WALL, NOTHING = -3, -2, -1


def project(x: Array | float, y: Array | float, z: Array | float) -> tuple[Array, Array]:
    """Where a point is on the screen. The walls y = 0 and x = length face the camera."""
    x, y = np.asarray(x), np.asarray(y)
    depth = y * math.cos(TURN) - x * math.sin(TURN)
    return x * math.cos(TURN) + y * math.sin(TURN), depth * math.sin(TILT) + z


def first_above(surface: Array, rows: int) -> np.ndarray:
    """For each (row, column) of pixels, the first point of surface[:, column] that reaches the row.

    `surface` is in pixels. Where no point does, the answer is len(surface).
    """
    columns = surface.shape[1]
    horizon = np.clip(np.ceil(np.maximum.accumulate(surface)), 0, rows).astype(np.intp)
    ending = np.bincount(
        (horizon * columns + np.arange(columns)).ravel(), None, (rows + 1) * columns
    )
    return ending.reshape(rows + 1, columns).cumsum(axis=0)[:rows]


class SurfaceView:
    def __init__(self, axes: Axes, size: tuple[float, float], unit: str) -> None:
        aspect = drawn_aspect(*size)
        self._size = length, width = min(aspect, 1), min(1 / aspect, 1)
        right = float(project(length, width, 0)[0])
        bottom, top = float(project(length, 0, FLOOR)[1]), float(project(0, width, CREST)[1])
        axes.set(xlim=(-0.02, right + 0.06), ylim=(bottom - 0.03, top + 0.01), aspect=1)
        axes.set_axis_off()
        axes.apply_aspect()
        self._pixel = pixel = (right + 0.08) / axes.bbox.width
        self._bottom, self._rows = bottom, math.ceil((top - bottom) / pixel)
        across = np.arange(pixel / 2, right, pixel)
        x, y = self._sight_lines(across, round(1.2 * self._rows))
        self._level = ((project(x, y, 0)[1] - bottom) / pixel).astype(np.float32)
        # Each point's place in a fine copy of the field, so that a frame needs only a look-up.
        column, row = (
            np.clip(FINE * part, 0, FINE - 1).astype(int) for part in (x / length, y / width)
        )
        self._places = row * FINE + column
        self._wall = np.where(across < project(length, 0, 0)[0], FRONT_WALL, SIDE_WALL)
        self._beneath = np.arange(self._rows)[:, None] < self._level[0] + FLOOR / pixel
        self._raster = Raster(*axes.transData.transform((0, bottom)))
        (self._edges,) = axes.plot([], [], color=INK, linewidth=0.9)
        (self._skyline,) = axes.plot(across, 0 * across, color=GREY, linewidth=0.9)
        self._label(axes, size, unit)

    def show(self, height: Array) -> list[Artist]:
        """`height` is η over the scale's limit."""
        z = resized(height, FINE, FINE).take(self._places)
        surface = self._level + z * (CREST / self._pixel)
        seen = first_above(surface, self._rows)
        points = np.minimum(seen, len(z) - 1) * z.shape[1] + np.arange(z.shape[1])
        shade = resized(self._shade(height), FINE, FINE).take(self._places.take(points))
        colour = bands(z.take(points)) + BANDS * np.rint(shade * (SHADES - 1)).astype(np.intp)
        colour = np.where(seen == 0, self._wall, colour)
        colour[self._beneath | (seen == len(z))] = NOTHING
        self._raster.pixels = COLOURS.take(colour, axis=0)
        self._edges.set_data(*self._outline(height))
        self._skyline.set_ydata(self._bottom + self._pixel * surface.max(axis=0))
        return [self._raster, self._skyline, self._edges]

    def _sight_lines(self, across: Array, count: int) -> tuple[Array, Array]:
        """The points of the cell in each column of pixels, from the near wall to the far one."""
        (length, width), cos, sin = self._size, math.cos(TURN), math.sin(TURN)
        near = np.maximum(-across * sin / cos, (across * cos - length) / sin)
        far = np.minimum((width - across * sin) / cos, across * cos / sin)
        depth = np.linspace(near, far, count)
        return across * cos - depth * sin, across * sin + depth * cos

    def _shade(self, height: Array) -> Array:
        """0 on the flat, rising toward 1 as the surface steepens: bores stand out as cliffs."""
        padded = np.pad(CREST * height, 1, mode="edge")
        slope_x = (padded[1:-1, 2:] - padded[1:-1, :-2]) * height.shape[1] / (2 * self._size[0])
        slope_y = (padded[2:, 1:-1] - padded[:-2, 1:-1]) * height.shape[0] / (2 * self._size[1])
        return 1 - (1 + slope_x**2 + slope_y**2) ** -0.5

    def _outline(self, height: Array) -> tuple[Array, Array]:
        """The two near walls, in one stroke."""
        length, width = self._size
        share = np.linspace(0, 1, 100)
        rim_x = np.r_[length * share, np.full(100, length)]
        rim_y = np.r_[np.zeros(100), width * share]
        rim_z = CREST * sample(height, self._size, rim_x, rim_y)
        x = np.r_[length, 0, rim_x, length, length, length]
        y = np.r_[0, 0, rim_y, width, 0, 0]
        return project(x, y, np.r_[FLOOR, FLOOR, rim_z, FLOOR, FLOOR, rim_z[99]])

    def _label(self, axes: Axes, size: tuple[float, float], unit: str) -> None:
        length, width = self._size
        for name, extent, middle, towards in (
            ("x", size[0], (length / 2, -0.07), project(1, 0, 0)),
            ("y", size[1], (length + 0.06, width / 2), project(0, 1, 0)),
        ):
            x, y = map(float, project(*middle, FLOOR))
            axes.text(
                x, y, f"{name}: 0 to {extent:.3g} {unit_text(unit)}",
                rotation=math.degrees(math.atan2(towards[1], towards[0])),
                color=GREY, size=9, ha="center", va="center",
            )  # fmt: skip
