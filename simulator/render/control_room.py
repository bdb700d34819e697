"""The page of what a control room sees: volts, anode currents, and the gap that is left."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.analysis.readings import Readings, Signals
from simulator.analysis.wave import cell_size
from simulator.render import panels, style
from simulator.render.field import draw_bz
from simulator.render.style import BLUE, FAINT, GREY, INK, RED, label, prefixed, quantity
from simulator.render.top_view import Arrows
from simulator.storage import Run
from simulator.support.arrays import Array

MAX_NUMBERED_COLUMNS, MAX_NUMBERED_ROWS = 24, 6


def control_room_page(run: Run, signals: Signals) -> Figure:
    readings = signals.readings
    has_anodes = readings.anode_current_mean is not None
    figure = style.new_figure((11, 11.5 if has_anodes else 9), dpi=110)
    panels.write_header(figure, run)
    heights = (1, 1, 1.2, 1.2) if has_anodes else (1, 1, 1.2)
    rows = figure.subplots(len(heights), 2, height_ratios=heights)
    _voltage(rows[0][0], run, readings)
    _spectrum(rows[0][1], run, signals)
    _current(rows[1][0], run)
    _distance(rows[1][1], run, readings)
    if has_anodes:
        _anode_layout(rows[2][0], run, readings)
        _anode_histories(rows[2][1], run, readings)
    _mean_flow(rows[-1][0], run, signals.mean_flow)
    draw_bz(rows[-1][1], run.x, run.y, run.bz, run.units("x"), run.units("bz"))
    if readings.problems:
        figure.supxlabel("\n".join(readings.problems), color=RED, size=8, parse_math=False)
    return figure


def _voltage(axes: Axes, run: Run, readings: Readings) -> None:
    unit = run.units("voltage")
    panels.draw_series(axes, run, run.series["voltage"], "voltage", unit)
    axes.axvspan(*readings.window, color=FAINT, alpha=0.6, linewidth=0, zorder=0)
    mean, noise = (
        quantity(readings.voltage_mean, unit, 4),
        quantity(readings.voltage_noise, unit, 2),
    )
    panels.name_panel(axes, f"Bath voltage: mean {mean}, noise {noise} rms (shaded)")


def _spectrum(axes: Axes, run: Run, signals: Signals) -> None:
    spectrum, peaks = signals.spectrum, signals.readings.peaks
    steady = " at steady current" if np.ptp(run.series["current"]) else ""
    panels.name_panel(axes, f"Its spectrum{steady}: peaks by mode and period")
    if not peaks:
        _say(axes, "no peaks")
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
        xlabel=label("angular frequency", "rad/s" if time_unit == "s" else "1"),
        ylabel=label("amplitude", unit),
    )


def _current(axes: Axes, run: Run) -> None:
    panels.draw_series(axes, run, run.series["current"], "current", run.units("current"))
    panels.name_panel(axes, "Cell current")


def _distance(axes: Axes, run: Run, readings: Readings) -> None:
    unit, least = run.units("min_anode_distance"), readings.min_anode_distance
    factor = panels.draw_series(axes, run, run.series["min_anode_distance"], "distance", unit)
    axes.plot(readings.min_anode_distance_time, factor * least, "o", color=RED, ms=4, clip_on=False)
    axes.set_ylim(0, 1.05 * factor * run.case.scales.depth)
    panels.name_panel(axes, f"Least anode–cathode distance: {quantity(least, unit)}")


def _anode_layout(axes: Axes, run: Run, readings: Readings) -> None:
    """Each anode where it hangs, coloured by its noise and numbered with its mean current."""
    mean, noise = readings.anode_current_mean, readings.anode_current_noise
    assert mean is not None and noise is not None
    (rows, columns), (length, width) = mean.shape, cell_size(run)
    factor, unit = prefixed(noise.max(), run.units("anode_current"))
    x, y = np.linspace(0, length, columns + 1), np.linspace(0, width, rows + 1)
    top = factor * noise.max() or 1
    tiles = axes.pcolormesh(
        x, y, factor * noise, cmap="Oranges", vmin=0, vmax=top, edgecolors="white", linewidth=1
    )
    style.frame_cell(axes, length, width, run.units("x"))
    axes.figure.colorbar(tiles, cax=style.colorbar_axes(axes), label=label("rms noise", unit))
    if columns > MAX_NUMBERED_COLUMNS or rows > MAX_NUMBERED_ROWS:
        panels.name_panel(axes, "Anodes")
        return
    to_unit, unit = prefixed(np.abs(mean).max(), run.units("anode_current"))
    for (row, column), value in np.ndenumerate(to_unit * mean):
        axes.text(
            x[column : column + 2].mean(), y[row : row + 2].mean(), f"{value:#.3g}",
            color="white" if factor * noise[row, column] > 0.6 * top else INK, size=7.5,
            rotation=90 if length / columns < width / rows else 0, ha="center", va="center",
        )  # fmt: skip
    panels.name_panel(axes, label("Anodes, with each one's mean current", unit))


def _anode_histories(axes: Axes, run: Run, readings: Readings) -> None:
    currents = run.series["anode_current"]
    noise = np.asarray(readings.anode_current_noise)
    shown = np.unique([noise.argmax(), noise.argmin()])
    shown = shown[np.argsort(-noise.flat[shown])]
    values = currents.reshape(len(currents), -1)[:, shown]
    panels.draw_series(axes, run, values, "current", run.units("anode_current"))
    places = [divmod(index, noise.shape[1]) for index in shown]
    names = [f"row {row + 1}, col. {column + 1}" for row, column in places]
    panels.name_panel(axes, "Noisiest, quietest anode")
    panels.add_legend(axes, list(axes.lines), names)


def _mean_flow(axes: Axes, run: Run, flow: Array | None) -> None:
    panels.name_panel(axes, "Time-mean flow of the metal")
    if flow is None:
        _say(axes, "the frames are too sparse")
        return
    speed = np.hypot(*flow)
    factor, unit = prefixed(speed.max(), run.units("u_metal"))
    image = style.draw_map(
        axes, run.x, run.y, factor * speed, unit=run.units("x"), colorbar=label("speed", unit)
    )
    image.set(cmap="GnBu", clim=(0, 1.2 * factor * speed.max() or 1))
    Arrows(axes, cell_size(run), 13).show(*flow)


def _say(axes: Axes, text: str) -> None:
    axes.set(xticks=[], yticks=[])
    axes.text(0.5, 0.5, text, color=GREY, ha="center", transform=axes.transAxes)
