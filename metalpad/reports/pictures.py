"""Draw a report's pictures as data that it can hold. Cells of like size share colour scales."""

import base64
import io
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from PIL import Image

from metalpad.reports.findings import Findings
from metalpad.reports.words import pulled_verdict
from simulator.case import Case
from simulator.render import plan, style
from simulator.render.charts import draw_anodes
from simulator.render.steady import draw_flow
from simulator.support.arrays import Array
from simulator.support.formatting import (
    as_given,
    label,
    number,
    percent,
    prefixed,
    quantity,
    rough_percent,
)
from simulator.support.sampling import filled
from validation.linear import Mode
from validation.linear.names import mode_name

WIDTH = 4.6
"""At this width in inches, the lettering is legible on a phone."""
DPI = 190
FRAMES = 24
SECONDS_A_PERIOD = 3
_AT_REST = "The cell has no base flow, so the metal lies flat and at rest."


class Picture(NamedTuple):
    caption: str
    still: str = ""
    moving: str = ""


def fields(cases: Sequence[Findings]) -> list[Picture]:
    def values(found: Findings) -> Array:
        x, y = plan.centres_of(found.case)
        bz = found.case.scales.field * found.case.model.field_at(x, y[:, None])
        return plan.inside(found.case, bz)

    pictures, is_uniform = [], all(each.case.model.field is None for each in cases)
    for found, bz, limit in _with_limits(cases, values):
        unit = found.case.scales.unit("field")
        least, most = (quantity(float(each), unit, 2) for each in (np.nanmin(bz), np.nanmax(bz)))
        caption = f"Uniform, at {most}." if least == most else f"From {least} to {most}."
        # At the end of the scale, a uniform field would be a block of the darkest colour.
        limit *= 2 if is_uniform else 1
        pictures.append(Picture(caption, _still(_map(found.case, bz, limit, "Bz", unit))))
    return pictures


def heaves(cases: Sequence[Findings]) -> list[Picture]:
    def values(found: Findings) -> Array | None:
        return found.case.scales.depth * found.steady.fields["eta"] if found.steady else None

    pictures = []
    for found, eta, limit in _with_limits(cases, values):
        if not found.steady:
            pictures.append(_no_steady_state(found))
            continue
        scales, figures = found.case.scales, found.steady.figures
        unit = scales.unit("depth")
        low, high = (quantity(scales.depth * figures[end], unit) for end in ("eta_min", "eta_max"))
        axes = _map(found.case, eta, limit, "height", unit)
        pictures.append(Picture(f"From {low} to {high}, about the mean level.", _still(axes)))
    return pictures


def flows(cases: Sequence[Findings]) -> list[Picture]:
    pictures = []
    for found in cases:
        if not found.steady:
            pictures.append(_no_steady_state(found))
            continue
        axes, scales = _axes(found.case), found.case.scales
        draw_flow(axes, found.case, found.steady)
        axes.set_title("", loc="left")
        speed = scales.speed * found.steady.figures["metal_speed_max"]
        pictures.append(Picture(f"Up to {quantity(speed, scales.unit('speed'), 2)}.", _still(axes)))
    return pictures


def draw_wave(axes: Axes, case: Case, mode: Mode) -> np.ndarray:
    """Map a mode at its highest crest, on the interface that moves most, and return that shape."""
    eta = mode.fields(*plan.centres_of(case))["eta_top" if abs(mode.top_ratio or 0) > 1 else "eta"]
    eta = eta / eta.flat[np.nanargmax(np.abs(eta))]
    plan.draw_over_cell(axes, case, eta.real, limit=1, colorbar="relative height")
    plan.AnodeMarks(axes, case).show()
    return eta


def wave(found: Findings) -> Picture:
    """Draw the critical mode, still and moving through one period."""
    case, mode = found.case, found.mode
    if mode is None:
        return Picture("No wave sets the margin.")
    ratio, axes = abs(mode.top_ratio or 0), _axes(case)
    eta = draw_wave(axes, case, mode)
    still = _still(axes)
    if mode.kind != "wave":
        caption = "The steady flow becomes unstable, with this mark on the metal's surface."
    else:
        caption = f"Its shape, counted in half-waves along and across, is {mode_name(mode)}."
        caption = f"Its orders are {mode_name(mode)}." if mode.orders else caption
    if mode.top_ratio is not None:
        shown, other = ("upper", 1 / ratio) if ratio > 1 else ("lower", ratio)
        times = number(other, 2)
        caption += f" This is the {shown} interface. The other moves {times} times as much."
    if not mode.frequency:
        return Picture(f"{caption} It grows without turning.", still)
    period = quantity(2 * math.pi * case.scales.time / mode.frequency, case.scales.unit("time"))
    frames = []
    axes.figure.figure.set_layout_engine("none")
    for phase in np.arange(FRAMES) / FRAMES:
        axes.images[0].set_data(filled((eta * np.exp(-2j * np.pi * phase)).real))
        frames.append(_image(axes))
    duration = round(1000 * SECONDS_A_PERIOD / FRAMES)
    options = {"append_images": frames[1:], "duration": duration, "loop": 0, "method": 0}
    moving = _data(frames[0], "webp", save_all=True, quality=70, **options)
    return Picture(f"{caption} One period takes {period}.", still, moving)


def leverages(cases: Sequence[Findings]) -> list[Picture]:
    """Map the gain from a round step of Bz over a round area, chosen for a kind's first case."""

    def steps(case: Case) -> tuple[float, float]:
        scales = next(f.case for f in cases if f.leverage and _alike(f.case, case)).scales
        field, area = abs(scales.field) / 8, scales.length**2 / 30
        return 10.0 ** round(math.log10(field)), 10.0 ** round(math.log10(area))

    def values(found: Findings) -> Array | None:
        return (
            100 * math.prod(steps(found.case)) * found.leverage.values if found.leverage else None
        )

    pictures = []
    for found, gain, limit in _with_limits(cases, values):
        if not found.leverage:
            pictures.append(Picture("There is no margin that a change of Bz would move."))
            continue
        case, (field, area) = found.case, steps(found.case)
        row, column = np.unravel_index(np.nanargmax(np.abs(gain)), gain.shape)
        x, y, best = found.leverage.x[column], found.leverage.y[row], gain[row, column]
        axes = _map(case, gain, limit, "gain (%)", "1")
        axes.images[0].set_cmap(style.DIVERGING.reversed())
        axes.plot(x, y, "o", ms=8, mfc="none", mec=style.INK, mew=1.5, clip_on=False, zorder=3)
        along, across = (number(each, 2) + "\xa0m" * case.is_physical for each in (x, y))
        patch = f"{as_given(area)} m²" if case.is_physical else f"{percent(area)} of the cell"
        step = quantity(field, case.scales.unit("field"))
        caption = (
            f"The gain from adding {step} over {patch}. It counts most at the ring, near "
            f"x = {along}, y = {across}: {'raising' if best > 0 else 'lowering'} Bz "
            f"by that much there raises the critical current by about {number(abs(best), 2)}%."
        )
        pictures.append(Picture(caption, _still(axes)))
    return pictures


def anodes(cases: Sequence[Findings]) -> list[Picture]:
    def values(found: Findings) -> Array:
        factors = np.array([each.factor for each in found.pulled], dtype=float)
        margins = np.where(np.isfinite(factors), 100 * (factors - 1), np.nan)
        return margins.reshape(found.case.model.anodes.rows, -1)

    pictures = []
    for found, margins, limit in _with_limits(cases, values):
        axes = _axes(found.case)
        scale = ScalarMappable(Normalize(-limit, limit), style.DIVERGING.reversed())
        if draw_anodes(axes, found.case, np.nan_to_num(margins), scale, margins, "margin (%)"):
            for text, margin in zip(axes.texts, margins.flat, strict=True):
                text.set_text(
                    "?" if np.isnan(margin) else rough_percent(float(margin) / 100, "+")[:-1]
                )
        pictures.append(Picture(pulled_verdict(found), _still(axes)))
    return pictures


def _with_limits(
    cases: Sequence[Findings], values: Callable[[Findings], Array | None]
) -> list[tuple[Findings, Array, float]]:
    """Return each case, its values if it has any, and the largest of all the cases like it."""
    arrays = [np.zeros(1) if (each := values(found)) is None else each for found in cases]
    peaks = np.array([np.abs(np.nan_to_num(array)).max() for array in arrays])
    limits = [peaks[[_alike(one.case, other.case) for other in cases]].max() for one in cases]
    return [(f, a, float(limit) or 1.0) for f, a, limit in zip(cases, arrays, limits, strict=True)]


def _alike(one: Case, other: Case) -> bool:
    return (
        one.is_physical == other.is_physical and 0.5 < one.scales.length / other.scales.length < 2
    )


def _no_steady_state(found: Findings) -> Picture:
    return Picture("No steady state was found." if found.case.model.has_base_flow else _AT_REST)


def _axes(case: Case) -> Axes:
    height = np.clip(0.7 * WIDTH / style.drawn_aspect(*case.size) + 0.7, 2.0, 3.6)
    return style.new_figure((WIDTH, height), dpi=DPI).add_subplot()


def _map(case: Case, values: Array, limit: float, name: str, unit: str) -> Axes:
    axes = _axes(case)
    factor, shown = prefixed(limit, unit)
    plan.draw_over_cell(
        axes, case, factor * values, limit=factor * limit, colorbar=label(name, shown)
    )
    plan.AnodeMarks(axes, case).show()
    return axes


def _image(axes: Axes) -> Image.Image:
    canvas = axes.figure.figure.canvas
    assert isinstance(canvas, FigureCanvasAgg)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _still(axes: Axes) -> str:
    axes.figure.figure.draw_without_rendering()  # The layout settles on its second pass.
    return _data(_image(axes), "png")


def _data(image: Image.Image, kind: str, **options: Any) -> str:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
