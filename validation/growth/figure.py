"""Draw the figure of `metalpad growth`: the run's amplitude, the window and the fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.case import Case
from simulator.render.style import BLUE, FAINT, GREY, INK, RED, new_figure, plain
from simulator.support.formatting import label, number, rate_units, with_unit
from validation.growth.measure import Growth
from validation.growth.window import Fit

PERIODS_SHOWN = 8


def growth_figure(growth: Growth, case: Case, theory: float | None, has_warnings: bool) -> Figure:
    assert growth.fit is not None
    figure = new_figure((7.5, 6.0))
    history, detail = figure.subplots(2, 1, height_ratios=(3, 2))
    draw_history(history, growth, case, theory, has_warnings)
    _draw_detail(detail, growth, growth.fit, case)
    if case.title:
        figure.suptitle(plain(case.title), color=INK)
    return figure


def draw_history(
    axes: Axes, growth: Growth, case: Case, theory: float | None, has_warnings: bool
) -> None:
    """Draw the wave's rms against time, with the fit and the slope of linear theory."""
    fit, (rate, turn) = growth.fit, rate_units(case.scales.unit("time"))
    assert fit is not None
    axes.set_title(
        f"growth rate {number(growth.growth_rate, 5)} ± {with_unit(growth.uncertainty, rate, 1)},"
        f"   frequency {with_unit(growth.frequency, turn, 6)}"
        + ("   (see the warnings)" if has_warnings else ""),
        fontsize=10,
    )
    record, scales = growth.record, case.scales
    time, rms = record.time * scales.time, np.linalg.norm(record.signals, axis=1) * scales.depth
    axes.axvspan(*growth.window, color=FAINT, label="window of the fit")
    axes.semilogy(time, rms, color=BLUE, linewidth=1, label="run")
    ends = np.array(fit.window)
    fitted = fit.waves.height(fit.index, ends) * scales.depth / np.sqrt(2 if fit.omega.real else 1)
    axes.semilogy(growth.window, fitted, color=RED, linewidth=2, label="fastest-growing wave")
    if theory is not None:
        axes.set_ylim(axes.get_ylim())
        with np.errstate(over="ignore"):
            line = fitted[0] * np.exp(theory * (time - growth.window[0]))
        line = np.clip(line, 1e-200, 1e200)
        axes.plot(time, line, "--", color=INK, linewidth=1, label="slope of linear theory")
    low, high = axes.get_ylim()
    if high < 4 * low:
        axes.set_ylim(low / 2, high * 2)
    axes.set(xlabel=label("time", scales.unit("time")), xlim=(time[0], time[-1]))
    axes.set_ylabel(label(f"rms of {'the wave' if record.on_heave else 'η'}", scales.unit("depth")))
    axes.legend(fontsize=9, edgecolor="none", framealpha=0.9)


def _draw_detail(axes: Axes, growth: Growth, fit: Fit, case: Case) -> None:
    """Draw the strongest mode at the end of the window, with the growth divided out."""
    record, scales = growth.record, case.scales
    start, end = fit.window
    start = max(start, end - PERIODS_SHOWN * 2 * np.pi / (fit.omega.real or 1e-9))
    inside = (record.time >= start) & (record.time <= end)
    signal = int(np.argmax(np.abs(fit.shape)))
    sampled, smooth = record.time[inside], np.linspace(start, end, 800)
    scale = np.abs(fit.shape[signal]) / np.linalg.norm(fit.shape)
    data = record.signals[inside, signal] / (scale * fit.waves.height(fit.index, sampled))
    fitted = fit.waves.together(smooth)[:, signal] / (scale * fit.waves.height(fit.index, smooth))
    axes.plot(smooth * scales.time, fitted, color=RED, linewidth=1, label="fit of all waves")
    axes.plot(sampled * scales.time, data, ".", color=BLUE, markersize=3, label="run")
    axes.axhline(0, color=GREY, linewidth=0.5)
    m, n = record.modes[signal]
    name = "cosine" if not case.model.outline.is_rectangle else "mode"
    name = ("lower ", "upper ")[record.interface_of(signal)] * (record.interfaces > 1) + name
    axes.set(
        xlabel=label("time", scales.unit("time")),
        ylabel=f"{name} ({m},{n}) over\nthe wave's amplitude",
    )
    axes.legend(frameon=False, fontsize=9, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.97))
