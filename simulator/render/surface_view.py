"""The interface in three dimensions, as the top of a block of metal.

mplot3d sorts and fills thousands of polygons for each frame, which is slow and shows facets. A
height field seen by a fixed camera is simpler: walk each column of pixels from front to back, and
paint every pixel with the first point of the surface that rises above it.
"""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from simulator.arrays import Array
from simulator.render.style import DIVERGING, GREY, INK, drawn_aspect, unit_text
from simulator.render.top_view import sample

TURN = math.radians(27)
TILT = math.radians(30)
CREST = 0.13
"""How high the scale's limit is drawn, where the cell's longer side is 1."""
FLOOR = -1.6 * CREST
WALL_COLOURS = np.array([(200, 205, 212, 255), (163, 170, 180, 255)], dtype=np.uint8)
SHADES = 6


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
        self._x, self._y = self._sight_lines(across, round(1.2 * self._rows))
        self._level = (project(self._x, self._y, 0)[1] - bottom) / pixel
        self._wall = WALL_COLOURS[(across > project(length, 0, 0)[0]).astype(int)]
        extent = (0, len(across) * pixel, bottom, bottom + self._rows * pixel)
        self._image = axes.imshow([[0]], origin="lower", extent=extent, interpolation="nearest")
        (self._edges,) = axes.plot([], [], color=INK, linewidth=0.9)
        (self._skyline,) = axes.plot(across, 0 * across, color=GREY, linewidth=0.9)
        self._label(axes, size, unit)

    def show(self, height: Array) -> list[Artist]:
        """`height` is η over the scale's limit."""
        z = sample(height, self._size, self._x, self._y)
        surface = self._level + z * CREST / self._pixel
        seen = first_above(surface, self._rows)
        points = np.minimum(seen, len(z) - 1), np.arange(z.shape[1])
        light = sample(self._light(height), self._size, self._x[points], self._y[points])
        pixels = DIVERGING((z[points] + 1) / 2, bytes=True)
        pixels[..., :3] = (
            pixels[..., :3] * (0.6 + 0.4 * np.round(light * SHADES) / SHADES)[..., None]
        )
        pixels = np.where((seen == 0)[..., None], self._wall, pixels)
        below = np.arange(self._rows)[:, None] < self._level[0] + FLOOR / self._pixel
        pixels[below | (seen == len(z))] = 0
        self._image.set_data(pixels)
        self._edges.set_data(*self._outline(height))
        self._skyline.set_ydata(self._bottom + self._pixel * surface.max(axis=0))
        return [self._image, self._skyline, self._edges]

    def _sight_lines(self, across: Array, count: int) -> tuple[Array, Array]:
        """The points of the cell in each column of pixels, from the near wall to the far one."""
        (length, width), cos, sin = self._size, math.cos(TURN), math.sin(TURN)
        near = np.maximum(-across * sin / cos, (across * cos - length) / sin)
        far = np.minimum((width - across * sin) / cos, across * cos / sin)
        depth = np.linspace(near, far, count)
        return across * cos - depth * sin, across * sin + depth * cos

    def _light(self, height: Array) -> Array:
        """1 on the flat, falling toward 0 as the surface steepens: bores stand out as cliffs."""
        padded = np.pad(CREST * height, 1, mode="edge")
        slope_x = (padded[1:-1, 2:] - padded[1:-1, :-2]) * height.shape[1] / (2 * self._size[0])
        slope_y = (padded[2:, 1:-1] - padded[:-2, 1:-1]) * height.shape[0] / (2 * self._size[1])
        return (1 + slope_x**2 + slope_y**2) ** -0.5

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
            axes.text(
                *map(float, project(*middle, FLOOR)),
                f"{name}: 0 to {extent:.3g} {unit_text(unit)}",
                rotation=math.degrees(math.atan2(towards[1], towards[0])),
                color=GREY, size=9, ha="center", va="center",
            )  # fmt: skip
