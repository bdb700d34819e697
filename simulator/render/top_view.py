"""The interface seen from above, under arrows of the metal's flow or lines of its current."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from simulator.arrays import Array
from simulator.render.style import INK, draw_map, drawn_aspect
from simulator.sampling import interpolate
from simulator.storage import Run


def sample(field: Array, size: tuple[float, float], x: Array, y: Array) -> Array:
    """Interpolate a field of cell centres at any points of the cell."""
    return interpolate(field, x / size[0], y / size[1])


def lattice(size: tuple[float, float], count: int) -> tuple[Array, Array]:
    """Evenly spread points, about `count` a side in a square cell, fewer in a slender one."""
    aspect = drawn_aspect(*size)
    columns = min(round(count * aspect**0.5), round(2.5 * count))
    rows = min(round(count / aspect**0.5), round(1.5 * count))
    columns = max(1, min(columns, round(rows * aspect)))
    rows = max(1, min(rows, round(columns / aspect)))
    x, y = np.meshgrid((np.arange(columns) + 0.5) / columns, (np.arange(rows) + 0.5) / rows)
    return size[0] * x, size[1] * y


class Arrows:
    """Arrows on a lattice. One as long as the lattice's spacing stands for `scale`."""

    def __init__(self, axes: Axes, size: tuple[float, float], count: int = 11) -> None:
        self._size = size
        self._points = x, y = lattice(size, count)
        self.quiver = axes.quiver(
            x, y, 0 * x, 0 * y, pivot="middle", color=INK, units="inches", width=0.013,
            scale_units="width", scale=x.shape[1], headwidth=4, minlength=0.5,
        )  # fmt: skip

    def at_points(self, u: Array, v: Array) -> Array:
        return np.array([sample(part, self._size, *self._points) for part in (u, v)])

    def show(self, u: Array, v: Array, scale: float | None = None) -> float:
        """Point the arrows, and return their scale: by default the greatest speed among them."""
        velocity = self.at_points(u, v)
        scale = float(np.hypot(*velocity).max()) if scale is None else scale
        self.quiver.set_UVC(*velocity / (scale or 1))
        return scale


def current_lines(potential: Array, size: tuple[float, float]) -> tuple[Array, Array]:
    """Short lines along the metal's horizontal current −∇φ, and its strength on each, from 0 to 1.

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
    def __init__(self, axes: Axes, run: Run) -> None:
        self._axes = axes
        flat = np.zeros((len(run.y), len(run.x)))
        self._image = draw_map(axes, run.x, run.y, flat, unit=run.units("x"), limit=1)

    def show(self, height: Array) -> list[Artist]:
        """`height` is η over the scale's limit."""
        self._image.set_data(height)
        return [self._image, *self._axes.spines.values()]
