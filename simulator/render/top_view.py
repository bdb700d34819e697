"""Draw the interface seen from above, under arrows of the metal's flow or lines of its current."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from simulator.cell.outline import Outline
from simulator.render.artists import BAND_COLOURS, Raster, bands, resized
from simulator.render.style import INK, drawn_aspect, frame_cell
from simulator.support.arrays import Array
from simulator.support.sampling import centres, interpolate

# The corners of an arrow along x, as x + iy: a part that grows with its length, and one that stays.
ARROW_SHAFT = np.array([-1, 1, 1, 1, 1, 1, -1]) / 2
ARROW_HEAD = np.array([2j, -28 + 2j, -32 + 11j, 0, -32 - 11j, -28 - 2j, -2j]) / 100


def sample(field: Array, size: tuple[float, float], x: Array, y: Array) -> Array:
    """Interpolate a field, given at the centres of grid cells, at any points of the cell."""
    return interpolate(field, x / size[0], y / size[1])


def lattice(size: tuple[float, float], count: int) -> tuple[Array, Array]:
    """Spread points evenly, about `count` a side in a square cell, and fewer in a slender one."""
    aspect = drawn_aspect(*size)
    columns = min(round(count * aspect**0.5), round(2.5 * count))
    rows = min(round(count / aspect**0.5), round(1.5 * count))
    columns = max(1, min(columns, round(rows * aspect)))
    rows = max(1, min(rows, round(columns / aspect)))
    x, y = np.meshgrid(centres(columns), centres(rows))
    return size[0] * x, size[1] * y


class Arrows:
    """The arrows form one path, which is much quicker to redraw than Matplotlib's quiver."""

    def __init__(
        self, axes: Axes, size: tuple[float, float], count: int = 11, outline: Outline | None = None
    ) -> None:
        x, y = lattice(size, count)
        self._spacing = size[0] / x.shape[1]
        if outline and not outline.is_rectangle:
            unit = size[0] / outline.length
            inside = unit * outline.distance(x / unit, y / unit) < -0.15 * self._spacing
            x, y = x[inside], y[inside]
        self._size, self._points = size, (x.ravel(), y.ravel())
        self._stretch = float(axes.get_aspect())
        self.patch = PathPatch(Path([(0, 0)]), facecolor=INK, linewidth=0, snap=False)
        axes.add_artist(self.patch)

    def show(self, u: Array, v: Array, scale: float | None = None) -> float:
        """An arrow as long as the spacing stands for `scale`: by default, the greatest speed."""
        u, v = (sample(part, self._size, *self._points) for part in (u, v))
        scale = float(np.hypot(u, v).max()) if scale is None else scale
        velocity = (u + 1j * v)[:, None] / (scale or 1)
        length = np.abs(velocity)
        # Short arrows shrink as a whole, and long ones only lengthen their shafts.
        outline = length * ARROW_SHAFT + np.minimum(1, 2 * length) * ARROW_HEAD
        outline = 0.9 * self._spacing * outline * np.exp(1j * np.angle(velocity))
        x, y = (coordinate[:, None] for coordinate in self._points)
        corners = np.stack([x + outline.real, y + outline.imag / self._stretch], axis=-1)
        self.patch.set_path(Path.make_compound_path_from_polys(corners))
        return scale


def current_lines(potential: Array, size: tuple[float, float]) -> tuple[Array, Array]:
    """Trace short lines along the metal's horizontal current −∇φ, with strengths from 0 to 1.

    The lines are over (line, point, xy). They are traced together from fixed seeds, so they move
    smoothly from frame to frame; Matplotlib's streamplot is slower, and its lines jump.
    """
    padded = np.pad(potential.astype(float), 1, mode="edge")  # No current crosses a wall.
    jx = (padded[1:-1, :-2] - padded[1:-1, 2:]) * potential.shape[1] / size[0]
    jy = (padded[:-2, 1:-1] - padded[2:, 1:-1]) * potential.shape[0] / size[1]
    strongest = np.hypot(jx, jy).max() or 1.0
    x, y = lattice(size, 9)
    seeds = np.stack([x.ravel(), y.ravel()])
    step = 0.1 * size[0] / x.shape[1]

    def current(points: Array) -> Array:
        return np.array([sample(part, size, *points) for part in (jx, jy)]) / strongest

    def trace(sense: int) -> list[Array]:
        points = [seeds]
        for _ in range(6):
            along = current(points[-1])
            # Lines slow down where the current fades, and so never overshoot a source.
            moved = points[-1] + sense * step * along / (np.hypot(*along) + 0.1)
            points.append(np.clip(moved, 0, np.array(size)[:, None]))
        return points

    lines = np.array(trace(-1)[:0:-1] + trace(1)).transpose(2, 0, 1)
    return lines, np.hypot(*current(seeds))


class CurrentLines:
    def __init__(self, axes: Axes, size: tuple[float, float]) -> None:
        self._size = size
        self._lines = LineCollection([], colors=INK)
        axes.add_collection(self._lines, autolim=False)
        x, y = lattice(size, 9)
        self._heads = axes.quiver(
            x, y, 0 * x, 0 * y, pivot="middle", color=INK, units="inches", width=0.016,
            scale_units="inches", scale=14, angles="xy", headwidth=4, headaxislength=4, minlength=0,
        )  # fmt: skip

    def show(self, potential: Array) -> list[Artist]:
        lines, strength = current_lines(potential, self._size)
        self._lines.set_segments(list(lines))
        self._lines.set_linewidth(list(1.3 * strength))
        heading = (lines[:, -1] - lines[:, -2]).T
        self._heads.set_offsets(lines[:, -1])
        self._heads.set_UVC(*heading * strength**0.5 / np.maximum(np.hypot(*heading), 1e-300))
        return [self._lines, self._heads]


class TopView:
    def __init__(self, axes: Axes, size: tuple[float, float], unit: str) -> None:
        self._axes = axes
        frame_cell(axes, *size, unit)
        axes.apply_aspect()
        left, bottom, right, top = np.round(axes.bbox.extents).astype(int)
        self._raster, self._pixels = Raster(left, bottom), (right - left, top - bottom)

    def show(self, height: Array) -> list[Artist]:
        """Show the interface, given η over the scale's limit."""
        self._raster.pixels = BAND_COLOURS.take(bands(resized(height, *self._pixels)), axis=0)
        # A spine that stands off from a rounded wall, or is hidden, is part of the background.
        frame = self._axes.spines
        return [self._raster, *(frame.values() if frame["top"].get_visible() else ())]
