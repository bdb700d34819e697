"""A swept key as an axis of a figure."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from metalpad.sweeps.onset import in_order
from metalpad.sweeps.ranges import Range
from simulator.render import style
from simulator.render.style import heading, label
from simulator.support.arrays import Array

SYMBOLS = {
    "dimensionless.beta": "Sele number β",
    "dimensionless.gamma": "friction γ",
    "dimensionless.aspect_ratio": "aspect ratio α",
    "dimensionless.aspect_ratio_squared": "aspect ratio squared α²",
}
MAX_TICKS = 12


def lay_out(axes: Axes, swept: Range) -> Array:
    """Make the x axis the key's, and give the places of its values in order."""
    values = in_order(swept)
    if isinstance(values[0], str):
        name_steps(axes.xaxis, swept)
        return np.arange(len(values), dtype=float)
    factor, name = axis_unit(swept)
    x = factor * np.array(values, dtype=float)
    axes.set_xlabel(name)
    if x[0] > 0 and len(x) > 2 and x[-1] > 20 * x[0] and x[len(x) // 2] < x[-1] / 4:
        axes.set_xscale("log")
    elif not swept.is_continuous:
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return x


def name_steps(axis: Axis, swept: Range) -> None:
    """Label an axis on which the values lie one step apart, however uneven they are."""
    values, (factor, name) = in_order(swept), axis_unit(swept)
    steps = range(0, len(values), math.ceil(len(values) / MAX_TICKS))
    shown = [values[step] for step in steps]
    for digits in range(3, 13):
        texts = [
            heading(x, 16) if isinstance(x, str) else f"{factor * x:.{digits}g}" for x in shown
        ]
        if len(set(texts)) == len(texts) and "e+" not in "".join(texts):
            break
    axis.set_ticks(steps, texts)
    axis.set_label_text(name)


def axis_unit(swept: Range) -> tuple[float, str]:
    factor, unit = 1.0, swept.unit
    if unit in ("m", "A", "T"):
        factor, unit = style.prefixed(max(abs(float(value)) for value in swept.values), unit)
    return factor, label(SYMBOLS.get(swept.key, swept.key), unit)
