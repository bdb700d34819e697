"""A run's measured growth, with linear theory beside it."""

import cmath
import math
import warnings
from collections.abc import Iterator
from dataclasses import InitVar, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulator.case import Case
from simulator.storage import open_run
from simulator.support.errors import InputError, MetalpadWarning, SolverError
from simulator.support.notebook import html_table
from simulator.support.outputs import FIGURE_SUFFIXES, StrPath, check_output
from validation.growth import Growth, Saturation, measure_growth
from validation.growth.comparison import LinearWave, compare_with_theory, theory_for
from validation.linear.box.perturbation import pair_name
from validation.linear.names import interfaces_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class GrowthResult:
    """The fastest-growing wave of a run, in its case's units."""

    growth_rate: float
    frequency: float
    uncertainty: float
    """Of the fit, for both numbers. The grid's own error is not in it."""
    window: tuple[float, float]
    dominant: list[tuple[int, int]]
    rotation: str
    """"anticlockwise" or "clockwise", seen from above; "none" for a standing wave."""
    saturation: Saturation | None
    linear: LinearWave | None
    problems: list[str]
    status: str
    time_unit: str
    figure: Path | None
    azimuthal_order: int | None = None
    radial_order: int | None = None
    """These two name a disc's wave, and the next three a battery's, as in `LinearMode`."""
    interfaces: str | None = None
    top_ratio: float | None = None
    top_phase: float | None = None
    source: InitVar[tuple[Growth, Case] | None] = None

    def __post_init__(self, source: tuple[Growth, Case] | None) -> None:
        vars(self)["_source"] = source  # No field, since the fields are the JSON keys.

    def plot(self) -> "Figure":
        """The run's wave, the window and the fit."""
        from validation.growth.figure import growth_figure

        measured, case = vars(self)["_source"]
        theory = self.linear.growth_rate if self.linear else None
        return growth_figure(measured, case, theory, in_doubt=bool(self.problems))

    def _repr_html_(self) -> str:
        header, *rows = comparison_rows(self)
        return html_table(rows, header=header) + html_table(wave_rows(self), notes=self.problems)


def growth(run: StrPath, *, output: StrPath | None = None, overwrite: bool = False) -> GrowthResult:
    """Measure growth from a run file's data alone. `output` is a figure of the fit to write.

    Each doubt about the result is warned of, and listed in `problems`. A run from which nothing can
    be measured raises InputError.
    """
    figure = None if output is None else check_output(output, overwrite, FIGURE_SUFFIXES)
    with open_run(run) as opened:
        case, status, measured = opened.case, opened.status, measure_growth(opened)
    if measured.fit is None:
        raise InputError(f"{opened.path}: {measured.problems[0]}")
    try:
        linear, remarks = compare_with_theory(measured, case, theory_for(measured, case))
    except (InputError, SolverError) as error:
        linear, remarks = None, [f"Linear theory gave nothing to compare with: {error}"]
    problems = measured.problems + remarks
    for problem in problems:
        warnings.warn(problem, MetalpadWarning, stacklevel=2)
    result = GrowthResult(
        growth_rate=measured.growth_rate,
        frequency=measured.frequency,
        uncertainty=measured.uncertainty,
        window=measured.window,
        dominant=measured.dominant,
        rotation=measured.rotation,
        saturation=measured.saturation,
        linear=linear,
        problems=problems,
        status=status,
        time_unit=case.scales.unit("time"),
        figure=figure,
        source=(measured, case),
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


def comparison_rows(result: GrowthResult) -> Iterator[tuple[str, ...]]:
    # Two digits of the uncertainty are worth showing.
    places = min(12, max(0, 1 - math.floor(math.log10(result.uncertainty))))
    linear = result.linear
    yield ("", "measured", "linear theory", "difference") if linear else ("", "measured")
    for name, unit in (("growth_rate", " (1/s)"), ("frequency", " (rad/s)")):
        value = getattr(result, name)
        row = (
            name.replace("_", " ") + (unit if result.time_unit == "s" else ""),
            f"{value: .{places}f} ± {result.uncertainty:.{places}f}",
        )
        if linear is None:
            yield row
            continue
        theory = getattr(linear, name)
        share = f" ({value / theory - 1:+.3%})" if abs(theory) > 5 * abs(value - theory) else ""
        yield *row, f"{theory: .{places}f}", f"{value - theory:+.1e}{share}"
    name = pair_name(result.dominant)
    if result.azimuthal_order is not None:
        name = f"azimuthal {result.azimuthal_order}, radial {result.radial_order}"
    yield "modes", f" {name}", *([f" {linear.name}"] if linear else [])


def wave_rows(result: GrowthResult) -> Iterator[tuple[str, str]]:
    seconds, metres = (" s", " m") if result.time_unit == "s" else ("", "")
    start, end = result.window
    yield "linear window", f"t = {start:.4g} to {end:.4g}{seconds}"
    standing = result.rotation == "none"
    yield "rotation", "none: a standing wave" if standing else f"{result.rotation}, seen from above"
    if result.interfaces and result.top_ratio is not None and result.top_phase is not None:
        yield "interfaces", interfaces_text(result.interfaces, result.top_ratio, result.top_phase)
    if saturation := result.saturation:
        place = "at the wall" if saturation.at_wall else f"in mode {pair_name([saturation.mode])}"
        place += " of the upper interface" if saturation.interface == "top" else ""
        amplitude = f"{saturation.amplitude:.4g}{metres} {place}"
        yield "saturation", f"amplitude {amplitude}, period {saturation.period:.4g}{seconds}"
    else:
        yield "saturation", f"not reached ({result.status.replace('_', ' ')})"
    if result.figure:
        yield "figure", str(result.figure)
