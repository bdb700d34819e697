"""A run's measured growth, with linear theory beside it."""

import warnings
from dataclasses import dataclass
from pathlib import Path

from simulator.case import Case
from simulator.storage import open_run
from simulator.support.errors import InputError, MetalpadWarning, SolverError
from simulator.support.outputs import FIGURE_SUFFIXES, StrPath, check_output
from validation.growth import Growth, Saturation, measure_growth
from validation.growth.comparison import LinearWave, compare_with_theory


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
        linear, remarks = compare_with_theory(measured, case)
    except (InputError, SolverError) as error:
        linear, remarks = None, [f"Linear theory gave nothing to compare with: {error}"]
    problems = measured.problems + remarks
    for problem in problems:
        warnings.warn(problem, MetalpadWarning, stacklevel=2)
    if figure:
        _draw(figure, measured, case, linear)
    return GrowthResult(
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
    )


def _draw(path: Path, measured: Growth, case: Case, linear: LinearWave | None) -> None:
    from simulator.render.style import save_figure
    from validation.growth.figure import growth_figure

    save_figure(growth_figure(measured, case, linear.growth_rate if linear else None), path)
