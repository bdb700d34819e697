"""A run on one page."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import maximum_filter1d

from simulator.analysis.wave import cell_size, period_of
from simulator.render import panels, style
from simulator.render.style import BLUE, GREY, RED, heading, label, prefixed, quantity
from simulator.render.top_view import Arrows
from simulator.storage import Run

MODES_SHOWN = 4
PROBES_SHOWN = 6
PERIODS_SHOWN = 8


def summary_page(run: Run) -> Figure:
    figure = style.new_figure((11, 9), dpi=110)
    panels.write_header(figure, run)
    axes = figure.subplots(3, 2, height_ratios=(1.25, 1, 1))
    period = period_of(run, 0, run.series["time"][-1])
    _last_frame(axes[0, 0], run)
    _close_up(axes[0, 1], run, period)
    _extremes(axes[1, 0], run)
    _modes(axes[1, 1], run, period)
    _energy(axes[2, 0], run)
    _shear(axes[2, 1], run)
    return figure


def _last_frame(axes: Axes, run: Run) -> None:
    eta = run.frame("eta", -1)
    factor, unit = prefixed(np.abs(eta).max(), run.units("eta"))
    style.draw_map(axes, run.x, run.y, factor * eta, unit=run.units("x"), colorbar=label("η", unit))
    axes.set_anchor("W")
    speed = Arrows(axes, cell_size(run)).show(run.frame("u_metal", -1), run.frame("v_metal", -1))
    panels.mark_contact(axes, run)
    time = quantity(run.time[-1], run.units("time"), 5)
    fastest = quantity(speed, run.units("u_metal"), 2)
    panels.name_panel(axes, f"Interface at t = {time}; metal's flow up to {fastest}")


def _close_up(axes: Axes, run: Run, period: float) -> None:
    """The probes over the last few periods, or the corner cell's η where the case has none."""
    probes = run.case.output.probes[:PROBES_SHOWN]
    if probes:
        time, values = run.series["time"], run.series["probe_eta"][:, : len(probes)]
        recent = time >= time[-1] - PERIODS_SHOWN * period
        time, values = time[recent], values[recent]
    else:
        frames = np.flatnonzero(run.time >= run.time[-1] - PERIODS_SHOWN * period)[-400:]
        time, values = run.time[frames], np.array([run.frame("eta", i)[0, 0] for i in frames])
    factor, unit = prefixed(np.abs(values).max(), run.units("eta"))
    sparse = len(time) < 2 or time[1] - time[0] > period / 6
    lines = axes.plot(time, factor * values, "o" if sparse else "-", linewidth=1.1, markersize=3)
    axes.set_ylabel(label("η", unit))
    panels.time_axis(axes, run, time)
    panels.name_panel(axes, "Probes" if probes else "The corner x = y = 0, toward the end")
    if probes:
        panels.add_legend(axes, lines, [heading(probe.name, 14) for probe in probes])


def _extremes(axes: Axes, run: Run) -> None:
    values = np.column_stack([run.series[name] for name in ("eta_min", "eta_max", "eta_rms")])
    panels.draw_series(axes, run, values, "η", run.units("eta"))
    panels.name_panel(axes, "Height of the wave")
    panels.add_legend(axes, list(axes.lines), ["lowest", "highest", "rms"])


def _modes(axes: Axes, run: Run, period: float) -> None:
    time, amplitudes = run.series["time"], np.abs(run.series["mode_amplitude"])
    amplitudes[:, 0, 0] = 0
    samples = int(min(len(time), 0.75 * period / run.case.output.series_interval)) + 1
    peaks = amplitudes.max(axis=0)
    ranked = np.argsort(-peaks, axis=None, kind="stable")[:MODES_SHOWN]
    modes = [divmod(i, peaks.shape[1]) for i in ranked if peaks.flat[i] > 1e-9 * peaks.max()]
    envelopes = [maximum_filter1d(amplitudes[:, n, m], samples) for n, m in modes]
    lines = [
        axes.plot(time, envelope, dashes, linewidth=1.2)[0]
        for envelope, dashes in zip(envelopes, ("-", "--", "-", "--"), strict=False)
    ]
    if modes:
        panels.use_decades(
            axes, np.array([envelopes[0], np.maximum(envelopes[-1], 1e-3 * envelopes[0])])
        )
        panels.add_legend(axes, lines, [f"({m},{n})" for n, m in modes])
    axes.set_ylabel(label("envelope", run.units("eta")))
    panels.time_axis(axes, run, time)
    panels.name_panel(axes, "Largest modes (m,n)")


def _energy(axes: Axes, run: Run) -> None:
    names = ("potential_energy", "kinetic_bath", "kinetic_metal")
    values = np.column_stack([run.series[name] for name in names])
    panels.draw_series(axes, run, values, "energy", run.units(names[0]))
    panels.name_panel(axes, "Energy")
    panels.add_legend(axes, list(axes.lines), ["potential", "kinetic, bath", "kinetic, metal"])


def _shear(axes: Axes, run: Run) -> None:
    shear = run.series["shear"]
    panels.draw_series(axes, run, shear, "shear / limit", "1", color=BLUE)
    axes.set_ylim(bottom=0)
    if shear.max() > 1:
        axes.axhline(1, color=RED, linewidth=1)
        axes.text(0.02, 0.95, "above 1, results depend on the grid", color=GREY, size=9,
                  transform=axes.transAxes, va="top")  # fmt: skip
    panels.name_panel(axes, "Shear between the layers")
