"""Draw what a control room sees: volts, anode currents, and the anode–cathode distance."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from simulator.analysis.readings import QUIET, STILL, Readings, Signals
from simulator.render import panels, plan, style
from simulator.render.charts import Mask, draw_anodes, draw_bz, draw_vectors
from simulator.render.style import BLUE, FAINT, INK, RED
from simulator.storage import Run
from simulator.support.formatting import label, prefixed, quantity, rate_units


def control_room_page(run: Run, signals: Signals) -> Figure:
    readings = signals.readings
    has_anodes = readings.anode_current_mean is not None
    has_shift = readings.standing_shift is not None
    of_map = float(np.clip(3 / run.case.model.aspect_ratio, 0.7, 1.2))
    heights = [1, 1, *[1.2] * has_anodes, *[of_map] * (1 + has_shift)]
    figure = style.new_figure((11, 2.8 + 2.1 * sum(heights)), dpi=110)
    panels.write_header(figure, run)
    rows = panels.two_columns(figure, heights)
    draw_voltage(rows[0][0], run, readings)
    _spectrum(rows[0][1], run, signals)
    _current(rows[1][0], run)
    _distance(rows[1][1], run, readings)
    if has_anodes:
        _anode_layout(rows[2][0], run, readings)
        _anode_histories(rows[2][1], run, readings)
    if has_shift:
        _shift_and_swing(rows[-2], run, signals)
    _mean_flow(rows[-1][0], run, signals)
    draw_bz(rows[-1][1], run.case, run.bz)
    if readings.problems:
        lines = [textwrap.fill(warning, 150) for warning in readings.problems]
        figure.supxlabel("\n".join(lines), color=RED, size=8, parse_math=False)
    return figure


def draw_voltage(axes: Axes, run: Run, readings: Readings) -> None:
    unit = run.units("voltage")
    panels.draw_series(axes, run, run.series["voltage"], "voltage", unit)
    axes.axvspan(*readings.window, color=FAINT, alpha=0.6, linewidth=0, zorder=0)
    mean = quantity(readings.voltage_mean, unit, 4)
    noise = quantity(readings.voltage_noise, unit, 2)
    noise = "no noise" if _is_quiet(readings) else f"noise {noise} rms"
    panels.name_panel(axes, f"Bath voltage: mean {mean}, {noise} (shaded)")


def _is_quiet(readings: Readings) -> bool:
    return readings.voltage_noise <= QUIET * abs(readings.voltage_mean)


def _spectrum(axes: Axes, run: Run, signals: Signals) -> None:
    spectrum, peaks = signals.spectrum, signals.readings.peaks
    steady = " at steady current" if np.ptp(run.series["current"]) else ""
    panels.name_panel(axes, f"Its spectrum{steady}: peaks by mode and period")
    if not peaks or _is_quiet(signals.readings):
        panels.say(axes, "No peak reaches a millionth of the voltage." if peaks else "No peaks.")
        return
    factor, unit = prefixed(peaks[0].amplitude, run.units("voltage"))
    time_unit, highest = run.units("time"), max(peak.frequency for peak in peaks)
    axes.plot(spectrum.frequency, factor * spectrum.amplitude, color=BLUE, linewidth=1)
    for peak in peaks:
        axes.annotate(
            f"{peak.name or 'unnamed'}\n{quantity(peak.period, time_unit)}",
            (peak.frequency, factor * peak.amplitude), (0, 3), textcoords="offset points",
            rotation=90 if len(peaks) > 2 else 0, ha="center", va="bottom", size=7.5, color=INK,
        )  # fmt: skip
    tallest = max(peaks[0].amplitude, spectrum.amplitude[spectrum.frequency < highest].max() / 1.25)
    axes.set(
        xlim=(0, min(1.3 * highest, spectrum.frequency[-1])),
        ylim=(0, (2.2 if len(peaks) > 2 else 1.3) * factor * tallest),
        xlabel=label("angular frequency", rate_units(time_unit)[1]),
        ylabel=label("amplitude", unit),
    )


def _current(axes: Axes, run: Run) -> None:
    panels.draw_series(axes, run, run.series["current"], "current", run.units("current"))
    panels.name_panel(axes, "Cell current")


def _distance(axes: Axes, run: Run, readings: Readings) -> None:
    unit, least = run.units("min_anode_distance"), readings.min_anode_distance
    factor = panels.draw_series(axes, run, run.series["min_anode_distance"], "distance", unit)
    axes.plot(readings.min_anode_distance_time, factor * least, "o", color=RED, ms=4, clip_on=False)
    axes.set_ylim(
        0, 1.05 * factor * max(run.case.scales.depth, run.series["min_anode_distance"].max())
    )
    gap = "distance between the metals" if run.case.top_metal else "anode–cathode distance"
    panels.name_panel(axes, f"Least {gap}: {quantity(least, unit)}")
    if "anode_distance" in run.series:
        means = np.nanmin(run.series["anode_distance"], axis=(1, 2))
        axes.plot(run.series["time"], factor * means, "--", color=INK, linewidth=0.9)
        names = "at one place", "an anode's mean"
        axes.legend(axes.lines[::2], names, loc="lower left", fontsize=8.5, ncols=2, frameon=False)


def _shift_and_swing(row: Sequence[Axes], run: Run, signals: Signals) -> None:
    """Map how far the metal has moved for good, and how much it swings, on one colour scale."""
    readings, maps, unit = signals.readings, signals.shift_and_swing, run.units("eta")
    names = "Standing shift of the metal", "Wave about that shift"
    sizes = readings.standing_shift or 0.0, readings.wave_rms or 0.0
    least = panels.LEAST_SPAN * run.case.scales.depth
    for index, axes in enumerate(row):
        size = f"{quantity(sizes[index], unit, 2)} rms" if sizes[index] > 1e-3 * least else "none"
        panels.name_panel(axes, f"{names[index]}: {size}")
        if maps is None:
            panels.say(axes, "The window has too few frames for a map.")
            continue
        limit = max(float(np.nanmax(np.abs(maps))), least)
        factor, shown = prefixed(limit, unit)
        bar = label(("mean shift", "rms swing")[index], shown)
        top = factor * limit
        image = plan.draw_over_cell(axes, run.case, factor * maps[index], limit=top, colorbar=bar)
        if index:
            image.set(cmap="Reds", clim=(0, top))
        plan.AnodeMarks(axes, run.case).show(readings.window[1])


def _anode_layout(axes: Axes, run: Run, readings: Readings) -> None:
    """Draw each anode where it hangs, coloured by its noise and numbered with its mean current."""
    mean, noise = readings.anode_current_mean, readings.anode_current_noise
    assert mean is not None and noise is not None
    is_out = _is_out(run, readings)
    # On a scale that ended at the greatest noise, however slight, a quiet cell would glow.
    top = max(noise[~is_out].max(), panels.LEAST_SPAN * np.abs(mean).max())
    factor, unit = prefixed(top, run.units("anode_current"))
    to_unit, mean_unit = prefixed(np.abs(mean).max(), run.units("anode_current"))
    scale = ScalarMappable(Normalize(0, factor * top or 1), "Oranges")
    bar = label("rms noise", unit)
    numbered = draw_anodes(axes, run.case, factor * noise, scale, to_unit * mean, bar, is_out)
    title = label("Anodes, with each one's mean current", mean_unit)
    panels.name_panel(axes, title if numbered else "Anodes")


def _is_out(run: Run, readings: Readings) -> Mask:
    return run.case.model.electrodes.at(readings.window[1] / run.case.scales.time).present == 0


def _anode_histories(axes: Axes, run: Run, readings: Readings) -> None:
    currents = run.series["anode_current"]
    noise = np.where(_is_out(run, readings), np.nan, np.asarray(readings.anode_current_noise))
    shown = np.unique([np.nanargmax(noise), np.nanargmin(noise)])
    shown = shown[np.argsort(-noise.flat[shown])]
    values = currents.reshape(len(currents), -1)[:, shown]
    panels.draw_series(axes, run, values, "current", run.units("anode_current"))
    places = [divmod(index, noise.shape[1]) for index in shown]
    names = [f"row {row + 1}, col. {column + 1}" for row, column in places]
    panels.name_panel(axes, "Noisiest, quietest anode")
    panels.add_legend(axes, list(axes.lines), names)


def _mean_flow(axes: Axes, run: Run, signals: Signals) -> None:
    panels.name_panel(axes, "Time-mean flow of the metal")
    if signals.mean_flow is None:
        panels.say(axes, "The frames do not hold it: see below.")
    elif (signals.readings.mean_flow_max or 0) <= STILL * run.case.scales.speed:
        slow = quantity(STILL * run.case.scales.speed, run.units("u_metal"), 1)
        panels.say(axes, f"None: it is under {slow} everywhere.")
    else:
        draw_vectors(axes, run.case, signals.mean_flow, "speed", run.units("u_metal"))
