"""Measure a run's growth, and compare it with linear theory."""

import cmath
import math
from dataclasses import InitVar, dataclass
from pathlib import Path
from typing import Any

from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table, keeps_warnings
from simulator.case import Case
from simulator.run.continuation import earlier_equations
from simulator.storage import open_run
from simulator.support.errors import InputError, SolverError, warn
from simulator.support.formatting import fixed, label, number, percent, rate_units, scientific
from simulator.support.outputs import FIGURE_SUFFIXES, StrPath, check_output
from validation.growth import Growth, Saturation, measure_growth
from validation.growth.comparison import LinearWave, compare_with_theory, theory_for
from validation.linear.cosines import pair_name
from validation.linear.names import interfaces_text


@dataclass(frozen=True)
class GrowthResult(Result):
    """A growth result describes the fastest-growing wave of a run, in its case's units."""

    growth_rate: float
    frequency: float
    uncertainty: float
    """The fit's uncertainty holds for rate and frequency, and leaves out the grid's error."""
    window: tuple[float, float]
    dominant: list[tuple[int, int]]
    rotation: str
    """The rotation is "anticlockwise" or "clockwise" from above, or "none" for a standing wave."""
    saturation: Saturation | None
    linear: LinearWave | None
    problems: list[str]
    status: str
    time_unit: str
    figure: Path | None
    azimuthal_order: int | None = None
    radial_order: int | None = None
    """The orders name a disc's wave, as they do in `LinearMode`."""
    interfaces: str | None = None
    top_ratio: float | None = None
    top_phase: float | None = None
    source: InitVar[tuple[Growth, Case, float | None, bool] | None] = None

    def _parts(self) -> Parts:
        return Table(_comparison_rows(self), has_header=True), Table(_wave_rows(self))

    def _figure(self) -> Figure:
        from validation.growth.figure import growth_figure

        return growth_figure(*vars(self)["source"])

    def _draw(self, axes: Axes) -> None:
        from validation.growth.figure import draw_history

        draw_history(axes, *vars(self)["source"])


@keeps_warnings
def growth(run: StrPath, *, output: StrPath | None = None, overwrite: bool = False) -> GrowthResult:
    """Measure growth from a run file's data alone. `output` is a figure of the fit to write.

    The warnings are also in `problems`. A run from which nothing can be measured raises InputError.
    """
    figure = None if output is None else check_output(output, overwrite, FIGURE_SUFFIXES)
    with open_run(run) as opened:
        case, status, measured = opened.case, opened.status, measure_growth(opened)
        outdated = earlier_equations(opened)
    if measured.fit is None:
        raise InputError(f"{opened.path}: {measured.warnings[0]}")
    try:
        linear, of_theory = compare_with_theory(measured, case, theory_for(measured, case))
    except (InputError, SolverError) as error:
        linear, of_theory = None, [f"Linear theory gave nothing to compare with: {error}"]
    of_theory = [*filter(None, [outdated]), *of_theory]
    warn(*measured.warnings, *of_theory)
    theory = linear.growth_rate if linear else None
    result = GrowthResult(
        growth_rate=measured.growth_rate,
        frequency=measured.frequency,
        uncertainty=measured.uncertainty,
        window=measured.window,
        dominant=measured.dominant,
        rotation=measured.rotation,
        saturation=measured.saturation,
        linear=linear,
        problems=measured.warnings + of_theory,
        status=status,
        time_unit=case.scales.unit("time"),
        figure=figure,
        source=(measured, case, theory, bool(measured.warnings + of_theory)),
        **_names(measured),
    )
    if figure:
        from simulator.render.style import save_figure

        save_figure(result.plot(), figure)
    return result


def _names(measured: Growth) -> dict[str, Any]:
    names: dict[str, Any] = {}
    if measured.orders:
        names["azimuthal_order"], names["radial_order"] = measured.orders
    if (ratio := measured.top_ratio) is not None:
        names["interfaces"] = "together" if ratio.real >= 0 else "opposed"
        names |= {"top_ratio": abs(ratio), "top_phase": math.degrees(cmath.phase(ratio))}
    return names


def _comparison_rows(result: GrowthResult) -> Rows:
    # Two digits of the uncertainty are worth showing.
    places = min(12, max(0, 1 - math.floor(math.log10(result.uncertainty))))
    linear = result.linear
    yield ("", "measured", "linear theory", "difference") if linear else ("", "measured")
    for name, unit in zip(("growth_rate", "frequency"), rate_units(result.time_unit), strict=True):
        value, error = getattr(result, name), fixed(result.uncertainty, places)
        row = label(name.replace("_", " "), unit), f"{fixed(value, places, ' ')} ± {error}"
        if linear is None:
            yield row
            continue
        theory = getattr(linear, name)
        difference = scientific(value - theory, 2, "+")
        if abs(theory) > 5 * abs(value - theory):
            difference += f" ({percent(value / theory - 1, 3, '+')})"
        yield *row, fixed(theory, places, " "), difference
    name = pair_name(result.dominant)
    if result.azimuthal_order is not None:
        name = f"azimuthal {result.azimuthal_order}, radial {result.radial_order}"
    yield "modes", f" {name}", *([f" {linear.name}"] if linear else [])


def _wave_rows(result: GrowthResult) -> Rows:
    seconds, metres = (" s", " m") if result.time_unit == "s" else ("", "")
    start, end = result.window
    yield "linear window", f"t = {number(start)} to {number(end)}{seconds}"
    standing = result.rotation == "none"
    yield "rotation", "none: a standing wave" if standing else f"{result.rotation}, seen from above"
    if result.interfaces and result.top_ratio is not None and result.top_phase is not None:
        yield "interfaces", interfaces_text(result.interfaces, result.top_ratio, result.top_phase)
    if saturation := result.saturation:
        place = "at the wall" if saturation.at_wall else f"in mode {pair_name([saturation.mode])}"
        place += " of the upper interface" if saturation.interface == "top" else ""
        amplitude, period = number(saturation.amplitude), number(saturation.period)
        yield "saturation", f"amplitude {amplitude}{metres} {place}, period {period}{seconds}"
    else:
        yield "saturation", f"not reached ({result.status.replace('_', ' ')})"
    if result.figure:
        yield "figure", str(result.figure)
