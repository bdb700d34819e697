"""These figures draw the threshold against α², for several γ."""

from collections.abc import Sequence
from fractions import Fraction

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.render import style
from simulator.support.formatting import as_given
from validation.linear.box.curves import EVEN_UP_TO, Curve
from validation.linear.perturbation import lowest_pair, two_mode_threshold

WEAK_FRICTION = 0.01


def map_figure(curves: Sequence[Curve], rounding: float = 0.0) -> Figure:
    figure = style.new_figure((9, 4.5))
    axes = figure.add_subplot()
    _draw_curves(axes, curves)
    cell = f"A cell with a rounding of {as_given(rounding)}" if rounding else "A cell"
    axes.set_title(f"{cell} in a uniform field is unstable above its curve", fontsize=11)
    _legend(axes)
    return figure


def fractal_figure(curves: Sequence[Curve]) -> Figure:
    """Draw weak friction above and strong below, with the two-mode curves of the main dips."""
    figure = style.new_figure((9, 6.4), dpi=120)
    weak, strong = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    _draw_curves(weak, [curve for curve in curves if curve.gamma <= WEAK_FRICTION], filled=True)
    _draw_curves(strong, [curve for curve in curves if curve.gamma > WEAK_FRICTION])
    weak.set(xlabel="", ylim=(0, 5))
    title = "Shaded cells are stable. The threshold dips where α² is a ratio of odd numbers"
    weak.set_title(title, fontsize=11)
    for axes in (weak, strong):
        _draw_two_mode_curves(axes)
        _legend(axes)
    return figure


def _draw_curves(axes: Axes, curves: Sequence[Curve], filled: bool = False) -> None:
    """Draw the curves with the least friction in front. `filled` shades what is stable."""
    falling = sorted(curves, key=lambda curve: -curve.gamma)
    for curve, shade in zip(falling, np.linspace(0.05, 0.8, len(curves))[::-1], strict=True):
        colour = mpl.colormaps["plasma" if filled else "viridis"](shade)
        width = 0.0 if filled else 0.7 if curve.gamma < WEAK_FRICTION else 1.3
        if filled:
            axes.fill_between(curve.alpha_squared, curve.beta_c, color=colour, linewidth=0)
        name = f"γ = {style.quantity(curve.gamma, '1').replace('.00e', 'e')}"
        axes.plot(curve.alpha_squared, curve.beta_c, color=colour, linewidth=width, label=name)
        unconverged = [not threshold.converged for threshold in curve.thresholds]
        if any(unconverged):
            marks = curve.alpha_squared[unconverged], curve.beta_c[unconverged]
            axes.plot(*marks, "x", color=colour, label="not converged")
    low, high = curves[0].alpha_squared[[0, -1]]
    axes.set(xscale="log" if high > EVEN_UP_TO * low else "linear", xlim=(low, high))
    axes.set(xlabel="aspect ratio squared, α²", ylabel=r"threshold $\beta_c$", ylim=(0, None))


def _draw_two_mode_curves(axes: Axes) -> None:
    """Draw the two-mode thresholds for odd α² and their thirds, as in the paper."""
    low, high = axes.get_xlim()
    lines = []
    for ratio in (Fraction(m, 3) for m in range(1, int(3 * high) + 1, 2) if m >= 3 * low):
        reach = 1.2 if ratio.denominator == 1 else 0.3
        ratios = np.clip(float(ratio) + np.linspace(-reach, reach, 241), low, high)
        beta = two_mode_threshold(lowest_pair(ratio.numerator, ratio.denominator), np.sqrt(ratios))
        beta[beta > 5] = np.nan
        lines += axes.plot(ratios, beta, color=style.INK, linewidth=0.7, linestyle=(0, (4, 3)))
    lines[0].set_label("two modes,\nγ = 0")


def _legend(axes: Axes) -> None:
    legend = axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    for line in legend.get_lines():
        line.set_linewidth(1 if line.is_dashed() else 3)
