"""Draw a run on one page."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from simulator.analysis.wave import cell_size, even_frames, period_of, wave_amplitudes
from simulator.render import panels, plan, style
from simulator.render.interfaces import Interface, interfaces
from simulator.render.style import GREY, INK, heading
from simulator.render.top_view import Arrows
from simulator.storage import Run
from simulator.support.formatting import label, prefixed, quantity

MODES_SHOWN = 4
PROBES_SHOWN = 6
PERIODS_SHOWN = 8
DASHES = "-", (0, (4, 2)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)), (0, (2, 2))
ENERGIES = {
    "potential_energy": "potential",
    "kinetic_bath": "bath",
    "kinetic_metal": "metal",
    "kinetic_top_metal": "top metal",
    "kinetic_vertical": "vertical",
}


def summary_page(run: Run) -> Figure:
    """Draw a run's six panels. A second interface or a heave adds a map and a section."""
    (shown, main), model = _shown(run), run.case.model
    has_maps = bool(model.cathode.height or model.anodes.height)
    heights = [1.25, *[1.25] * has_maps, *[1] * (1 + len(shown))]
    figure = style.new_figure((11, 1.1 + 2.45 * sum(heights)), dpi=110)
    panels.write_header(figure, run)
    axes = iter(panels.two_columns(figure, heights).flat)
    period = period_of(run, 0, run.series["time"][-1])
    for interface in shown:
        _last_frame(next(axes), interface)
    for name in ("floor", "lid") if has_maps else ():
        plan.draw_electrode(next(axes), run.case, name, run.fixed(name))
    if len(shown) > 1:
        _section(next(axes), run)
    _close_up(next(axes), main, period)
    _extremes(next(axes), run)
    _modes(next(axes), main, period)
    _energy(next(axes), run, period)
    _shear(next(axes), run)
    return figure


def draw_last_frame(axes: Axes, run: Run) -> None:
    """Draw the summary's main panel, which is the wave at the end of the run."""
    _last_frame(axes, _shown(run)[1])


def _shown(run: Run) -> tuple[list[Interface], Interface]:
    """Return the interfaces to map, and the main one, for the panels that have room for one."""
    shown = interfaces(run)
    if "eta_steady" in run.fixed_fields:
        shown.append(Interface(run, wave=True))
    return shown, shown[-1] if shown[-1].is_wave else max(shown, key=lambda i: i.greatest.max())


def _last_frame(axes: Axes, interface: Interface) -> None:
    run, name = interface.run, interface.name.capitalize()
    name += " and shift" * interface.has_shift
    eta = interface.height(-1)
    factor, unit = prefixed(np.abs(eta).max(), run.units("eta"))
    plan.draw_over_cell(axes, run.case, factor * eta, colorbar=label(interface.symbol, unit))
    axes.set_anchor("W")
    plan.AnodeMarks(axes, run.case).show(run.time[-1])
    panels.mark_contact(axes, run)
    title = f"{name} at t = {quantity(run.time[-1], run.units('time'), 5)}"
    still = 1e-9 * run.case.scales.speed if interface.is_wave else -1
    if interface.has_flow and np.abs(interface.velocity(-1)).max() > still:
        arrows = Arrows(axes, cell_size(run), outline=run.case.model.outline)
        fastest = quantity(
            arrows.show(*interface.velocity(-1)), run.units(interface.flow_fields[0]), 2
        )
        whose = "metal's " if interface.name == "interface" else ""
        title += f"; {whose}flow up to {fastest}"
    panels.name_panel(axes, title)


def _section(axes: Axes, run: Run) -> None:
    view = panels.section_of(axes, run)
    view.show([each.height(-1) for each in interfaces(run)], run.time[-1])
    panels.name_panel(axes, view.title)


def _close_up(axes: Axes, interface: Interface, period: float) -> None:
    """Draw the probes over the last few periods, or a point by the wall where the case has none."""
    run = interface.run
    probes, title = run.case.output.probes[:PROBES_SHOWN], "Probes"
    if probes:
        time, values = run.series["time"], run.series[f"probe_eta{interface.suffix}"]
        recent = time >= time[-1] - PERIODS_SHOWN * period
        time, values = time[recent], values[recent, : len(probes)]
    elif len(frames := even_frames(run, run.time[-1] - PERIODS_SHOWN * period)[-400:]):
        is_round = not run.case.model.outline.is_rectangle
        title = f"The {'wall at x = 0' if is_round else 'corner x = y = 0'}, toward the end"
        row = len(run.y) // 2 if is_round else 0
        time, values = run.time[frames], np.array([interface.height(i)[row, 0] for i in frames])
    else:
        panels.say(axes, "There are no probes, and output.frames_from lies after the end.")
        return
    factor, unit = prefixed(np.abs(values).max(), run.units("eta"))
    sparse = len(time) < 2 or time[1] - time[0] > period / 6
    lines = axes.plot(time, factor * values, "o" if sparse else "-", linewidth=1.1, markersize=3)
    axes.set_ylabel(label(_symbol(interface, not probes), unit))
    panels.time_axis(axes, run, time)
    panels.name_panel(axes, title)
    if probes:
        panels.add_legend(axes, lines, [heading(probe.name, 14) for probe in probes])


def _symbol(interface: Interface, may_be_wave: bool) -> str:
    if interface.is_wave:
        return interface.symbol if may_be_wave else "η"
    return interface.name.replace("interface", "η")


def _extremes(axes: Axes, run: Run) -> None:
    series = {"eta_min": "lowest", "eta_max": "highest", "eta_rms": "rms"}
    if "eta_top_rms" in run.series:
        series = {"eta_rms": "lower, rms", "eta_top_rms": "upper, rms"}
    elif "wave_rms" in run.series:
        series = {"wave_max": "greatest", "wave_rms": "rms"}
    values = np.column_stack([run.series[name] for name in series])
    symbol = "|η − steady|" if "wave_rms" in series else "η"
    panels.draw_series(axes, run, values, symbol, run.units("eta"))
    shifted = " and the shift" * Interface(run, wave=True).has_shift
    panels.name_panel(axes, f"Height of the wave{shifted}")
    panels.add_legend(axes, list(axes.lines), list(series.values()))


def _modes(axes: Axes, interface: Interface, period: float) -> None:
    run = interface.run
    time, amplitudes = run.series["time"], wave_amplitudes(run, interface.suffix)
    samples = int(min(len(time), 0.75 * period / run.case.output.series_interval)) + 1
    amplitudes = np.abs(amplitudes)
    amplitudes[:, 0, 0] = 0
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
    envelope = "envelope" if _symbol(interface, False) == "η" else _symbol(interface, False)
    axes.set_ylabel(label(envelope, run.units("eta")))
    panels.time_axis(axes, run, time)
    panels.name_panel(axes, "Largest modes")


def _energy(axes: Axes, run: Run, period: float) -> None:
    """Draw the energies. Over many periods they would hide each other, so their means are drawn."""
    names, time = [name for name in ENERGIES if name in run.series], run.series["time"]
    values = np.column_stack([run.series[name] for name in names])
    name, inner = "energy", slice(None)
    if time[-1] > PERIODS_SHOWN * period:
        samples = period / run.case.output.series_interval
        values = gaussian_filter1d(values, 0.4 * samples, axis=0)
        # At the ends a mean is one-sided, and would show a growing wave as levelling off.
        name, inner = "mean energy", slice(round(0.6 * samples), len(time) - round(0.6 * samples))
    panels.draw_series(axes, run, values, name, run.units(names[0]))
    for line, dashes in zip(axes.lines, DASHES, strict=False):
        line.set(data=np.asarray(line.get_data())[:, inner], linestyle=dashes, linewidth=1.4)
    panels.name_panel(axes, "Energy")
    labels = [ENERGIES[name] for name in names]
    if len(names) == 3:
        labels[1:] = [f"kinetic, {name}" for name in labels[1:]]
    panels.add_legend(axes, list(axes.lines), labels)


def _shear(axes: Axes, run: Run) -> None:
    """Draw the shear over its limit, and with a base flow the squared Froude number too."""
    shear, has_froude = run.series["shear"], "froude_squared" in run.series
    values = np.column_stack([shear, *([run.series["froude_squared"]] if has_froude else [])])
    panels.draw_series(
        axes, run, values, "greatest, over its limit" if has_froude else "shear / limit", "1"
    )
    axes.set_ylim(0, 1.15 * values.max() or 1)
    if has_froude:
        panels.add_legend(axes, list(axes.lines), ["shear", "G²"])
    if values.max() > 1:
        axes.axhline(1, color=INK, linewidth=0.8, linestyle=":")
        words = "results depend on the grid" if shear.max() > 1 else "the flow is supercritical"
        axes.text(0.02, 0.98, f"above 1, {words}", color=GREY, size=9,
                  transform=axes.transAxes, va="top")  # fmt: skip
    panels.name_panel(axes, "Shear and Froude number" if has_froude else "Shear between the layers")
