"""Draw the interface in three dimensions, as the top of a block of metal.

mplot3d sorts and fills thousands of polygons for each frame, which is slow and shows facets. A
height field seen by a fixed camera is simpler: walk each column of pixels from front to back, and
paint every pixel with the first point of the surface that rises above it.
"""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from simulator.cell.outline import Outline
from simulator.render.artists import BAND_COLOURS, Raster, bands, resized
from simulator.render.style import BANDS, GREY, INK, drawn_aspect
from simulator.support.arrays import Array
from simulator.support.formatting import with_unit

TURN = math.radians(27)
TILT = math.radians(30)
CREST = 0.13
"""The scale's limit is drawn this high, where the cell's longer side is 1."""
FLOOR = -1.6 * CREST
FINE = 512
SHADES = 5
WALL_SHADES = 25
COLOURS = np.vstack(
    [BAND_COLOURS * (light, light, light, 1) for light in np.linspace(1, 0.76, SHADES)]
    + [np.linspace((218, 222, 228, 255), (145, 153, 164, 255), WALL_SHADES), (0, 0, 0, 0)]
).astype(np.uint8)
NOTHING = -1


def project(x: Array | float, y: Array | float, z: Array | float) -> tuple[Array, Array]:
    """Find where a point is on the screen. The walls y = 0 and x = length face the camera."""
    x, y = np.asarray(x), np.asarray(y)
    depth = y * math.cos(TURN) - x * math.sin(TURN)
    return x * math.cos(TURN) + y * math.sin(TURN), depth * math.sin(TILT) + z


def first_above(surface: Array, rows: int) -> np.ndarray:
    """For each (row, column) of pixels, find the first point of the surface that reaches the row.

    `surface` is in pixels. Where no point does, the answer is len(surface).
    """
    columns = surface.shape[1]
    horizon = np.clip(np.ceil(np.maximum.accumulate(surface)), 0, rows).astype(np.intp)
    ending = np.bincount(
        (horizon * columns + np.arange(columns)).ravel(), None, (rows + 1) * columns
    )
    return ending.reshape(rows + 1, columns).cumsum(axis=0)[:rows]


class SurfaceView:
    def __init__(
        self, axes: Axes, size: tuple[float, float], unit: str, rounding: float = 0
    ) -> None:
        aspect = drawn_aspect(*size)
        self._size = min(aspect, 1), min(1 / aspect, 1)
        outline = Outline(aspect, rounding)
        wall = np.multiply(outline.wall(4096), self._size[0] / outline.length)
        right, up = project(wall[0], wall[1], 0)
        left, bottom, top = right.min(), up.min() + FLOOR, up.max() + CREST
        axes.set(xlim=(left - 0.05, right.max() + 0.06), ylim=(bottom - 0.05, top + 0.01), aspect=1)
        axes.set_axis_off()
        axes.apply_aspect()
        self._pixel = pixel = np.ptp(axes.get_xlim()) / axes.bbox.width
        self._bottom, self._rows = bottom, math.ceil((top - bottom) / pixel)
        across = np.arange(left + pixel / 2, right.max(), pixel)
        x, y = _sight_lines(wall, across, round(1.2 * self._rows))
        self._level = ((project(x, y, 0)[1] - bottom) / pixel).astype(np.float32)
        # Each point's place in a fine copy of the field, so that a frame needs only a look-up.
        column, row = (
            np.clip(FINE * part / side, 0, FINE - 1).astype(int)
            for part, side in zip((x, y), self._size, strict=True)
        )
        self._places = row * FINE + column
        # The near wall darkens as it turns to the right, from −90° to 90° off the line of sight.
        heading = np.arctan2(np.gradient(y[0]), np.gradient(x[0])) - TURN
        shade = np.clip(np.rint((heading / np.pi + 0.5) * (WALL_SHADES - 1)), 0, WALL_SHADES - 1)
        self._wall = BANDS * SHADES + shade.astype(np.intp)
        self._beneath = np.arange(self._rows)[:, None] < self._level[0] + FLOOR / pixel
        self._raster = Raster(*axes.transData.transform((left, bottom)))
        self._across, self._foot = across, project(x[0], y[0], FLOOR)[1]
        self._uprights = [0, -1] if rounding else [0, int(self._foot.argmin()), -1]
        (self._edges,) = axes.plot([], [], color=INK, linewidth=0.9)
        (self._skyline,) = axes.plot(across, 0 * across, color=GREY, linewidth=0.9)
        self._add_ruler(axes, left - 0.025, up[right.argmin()])
        self._label(axes, size, unit, outline)

    def show(self, height: Array) -> list[Artist]:
        """Show the surface, given η over the scale's limit."""
        z = resized(height, FINE, FINE).take(self._places)
        surface = self._level + z * (CREST / self._pixel)
        seen = first_above(surface, self._rows)
        points = np.minimum(seen, len(z) - 1) * z.shape[1] + np.arange(z.shape[1])
        shade = resized(self._shade(height), FINE, FINE).take(self._places.take(points))
        colour = bands(z.take(points)) + BANDS * np.rint(shade * (SHADES - 1)).astype(np.intp)
        colour = np.where(seen == 0, self._wall, colour)
        colour[self._beneath | (seen == len(z))] = NOTHING
        self._raster.pixels = COLOURS.take(colour, axis=0)
        self._edges.set_data(*self._near_wall(self._bottom + self._pixel * surface[0]))
        self._skyline.set_ydata(self._bottom + self._pixel * surface.max(axis=0))
        return [self._raster, self._skyline, self._edges]

    def _shade(self, height: Array) -> Array:
        """Shade from 0 on the flat toward 1 as the surface steepens, so that bores stand out."""
        padded = np.pad(CREST * height, 1, mode="edge")
        slope_x = (padded[1:-1, 2:] - padded[1:-1, :-2]) * height.shape[1] / (2 * self._size[0])
        slope_y = (padded[2:, 1:-1] - padded[:-2, 1:-1]) * height.shape[0] / (2 * self._size[1])
        return 1 - (1 + slope_x**2 + slope_y**2) ** -0.5

    def _near_wall(self, rim: Array) -> tuple[Array, Array]:
        """Trace the near wall's top, foot and upright edges, in strokes parted by NaN."""
        x, foot, gap = self._across, self._foot, np.nan
        uprights = np.array([[(x[i], x[i], gap), (foot[i], rim[i], gap)] for i in self._uprights])
        return np.r_[x, gap, x, gap, uprights[:, 0].ravel()], np.r_[
            rim, gap, foot, gap, uprights[:, 1].ravel()
        ]

    def _add_ruler(self, axes: Axes, x: float, level: float) -> None:
        """Add the scale of heights, whose ends stand for minus and plus the scale's limit."""
        self.ruler = (x, level - CREST), (x, level + CREST)
        heights = level + CREST * np.array([-1, 0, 1])
        axes.plot([x] * 3, heights, color=GREY, linewidth=0.8, marker=0, markersize=3)
        axes.annotate("0", (x, level), (-4, 0), textcoords="offset points", color=GREY, size=8,
                      ha="right", va="center")  # fmt: skip

    def _label(self, axes: Axes, size: tuple[float, float], unit: str, outline: Outline) -> None:
        length, width = self._size
        if outline.is_disc:
            text = f"diameter {with_unit(size[0], unit, 3)}"
            place = self._across.mean(), self._bottom - 0.02
            axes.text(*place, text, color=GREY, size=9, ha="center", va="top")
            return
        for name, extent, middle, towards in (
            ("x", size[0], (length / 2, -0.07), project(1, 0, 0)),
            ("y", size[1], (length + 0.06, width / 2), project(0, 1, 0)),
        ):
            x, y = map(float, project(*middle, FLOOR))
            axes.text(
                x, y, f"{name}: 0 to {with_unit(extent, unit, 3)}",
                rotation=math.degrees(math.atan2(towards[1], towards[0])),
                color=GREY, size=9, ha="center", va="center",
            )  # fmt: skip


def _sight_lines(wall: Array, across: Array, count: int) -> tuple[Array, Array]:
    """Find the points of the cell in each column of pixels, from the near wall to the far one.

    `wall` holds x and y of points that run anticlockwise: from the leftmost, first along the front.
    """
    cos, sin = math.cos(TURN), math.sin(TURN)
    wall = np.roll(wall, -project(wall[0], wall[1], 0)[0].argmin(), axis=1)
    x, y = np.c_[wall, wall[:, 0]]
    right, depth = x * cos + y * sin, y * cos - x * sin
    turn = right.argmax()
    near = np.interp(across, right[: turn + 1], depth[: turn + 1])
    far = np.interp(across, right[turn:][::-1], depth[turn:][::-1])
    depth = np.linspace(near, far, count)
    return across * cos - depth * sin, across * sin + depth * cos
