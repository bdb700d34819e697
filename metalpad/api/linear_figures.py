"""Map the threshold against the aspect ratio, and redraw the paper's figures."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from metalpad.api.result import Axes, Parts, Result, Table, keeps_warnings
from metalpad.workers.pool import check_workers, completed
from simulator.render.style import save_figure
from simulator.support.blas import one_thread
from simulator.support.errors import InputError, SolverError, warn
from simulator.support.formatting import as_given, number
from simulator.support.outputs import FIGURE_SUFFIXES, StrPath, check_output, write_csv
from simulator.support.progress import Progress
from validation.linear import Threshold, find_threshold, limits
from validation.linear.box.curves import Curve, sample_ratios, uniform_cell
from validation.linear.cosines import pair_name
from validation.linear.figures.paper import FIGURES
from validation.linear.figures.thresholds import fractal_figure, map_figure
from validation.linear.limits import check_range

POINTS_A_TASK = 20
SAMPLES, ROUNDED_SAMPLES = 1000, 100
TOLERANCE, ROUNDED_TOLERANCE = 1e-5, 1e-3
"""A rounded cell's threshold takes a hundred times as long as a rectangle's."""
PAPER_GAMMAS = (1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0)
COLUMNS = ("gamma", "aspect_ratio_squared", "beta_c", "frequency", "pair", "error", "converged")


@dataclass(frozen=True)
class StabilityMap(Result):
    figure: Path
    results: Path
    """The results are a CSV file."""
    gamma: list[float]
    """The frictions rise, and `aspect_ratio_squared` and `beta_c` have a row for each."""
    aspect_ratio_squared: np.ndarray
    beta_c: np.ndarray
    unconverged: int

    def _parts(self) -> Parts:
        rows = [
            (key, f"highest sample β_c = {number(beta.max())}, at α² = {number(at[beta.argmax()])}")
            for key, at, beta in self._curves()
        ]
        yield Table([*rows, ("figure", str(self.figure)), ("results", str(self.results))])

    def _draw(self, axes: Axes) -> None:
        for name, at, beta in self._curves():
            axes.plot(at, beta, linewidth=1, label=name)
        axes.set(xlabel="aspect ratio squared, α²", ylabel=r"threshold $\beta_c$", ylim=(0, None))
        axes.legend(fontsize=9)

    def _curves(self) -> Iterable[tuple[str, np.ndarray, np.ndarray]]:
        names = (f"γ = {as_given(each)}" for each in self.gamma)
        return zip(names, self.aspect_ratio_squared, self.beta_c, strict=True)


@keeps_warnings
def stability_map(
    output: StrPath,
    *,
    gamma: float | Iterable[float] = (0.01, 0.1, 1.0),
    low: float = 1.0,
    high: float = 9.0,
    samples: int | None = None,
    rounding: float = 0.0,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> StabilityMap:
    """Find β_c in a uniform field at `samples` values of α² from `low` to `high`, for each γ.

    `output` is the figure. The CSV file goes beside it, with the same name. `rounding` is the
    corners' radius over half the shorter side. There are 1,000 samples, or 100 with a rounding.
    """
    check_range("--rounding", rounding, 0, 1)
    if samples is None:
        samples = ROUNDED_SAMPLES if rounding else SAMPLES
    gammas = _checked_gammas(gamma)
    _check_samples(low, high, samples, len(gammas))
    check_workers(workers, scheduler)
    figure = check_output(output, overwrite, FIGURE_SUFFIXES)
    results = check_output(figure.with_suffix(".csv"), overwrite)
    curves = _trace(gammas, low, high, samples, workers, scheduler, progress, rounding)
    _write_table(results, curves)
    save_figure(map_figure(curves, rounding), figure)
    return StabilityMap(
        figure=figure,
        results=results,
        gamma=gammas,
        aspect_ratio_squared=np.array([curve.alpha_squared for curve in curves]),
        beta_c=np.array([curve.beta_c for curve in curves]),
        unconverged=_unconverged(curves),
    )


def paper_figures(
    output: StrPath,
    *,
    samples: int = SAMPLES,
    format: str = "png",
    workers: int | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Redraw the paper's computed figures in the folder `output`, and return the files.

    Their `format` is "png", "pdf" or "svg".
    """
    suffix = "." + format.lower().lstrip(".")
    if suffix not in FIGURE_SUFFIXES:
        raise InputError(f"--format is {format[:20]!r}. Choose png, pdf or svg.")
    _check_samples(1, 9, samples, len(PAPER_GAMMAS))
    check_workers(workers, None)
    names = [*(name + suffix for name in (*FIGURES, "fractal-threshold")), "fractal-threshold.csv"]
    *pictures, fractal, table = paths = [check_output(Path(output, n), overwrite) for n in names]
    curves = _trace(PAPER_GAMMAS, 1, 9, samples, workers, None, progress)
    _write_table(table, curves)
    save_figure(fractal_figure(curves), fractal)
    with one_thread():
        for draw, path in zip(FIGURES.values(), pictures, strict=True):
            save_figure(draw(), path)
    return paths


def _checked_gammas(gamma: float | Iterable[float]) -> list[float]:
    gammas = [float(each) for each in (gamma if isinstance(gamma, Iterable) else [gamma])]
    check_range("The number of --gamma values", len(gammas), 1, limits.MAX_CURVES)
    for each in gammas:
        check_range("--gamma", each, 0, limits.MAX_GAMMA)
    if min(gammas) < limits.MIN_GAMMA:
        warn(limits.fractal_warning(min(gammas)))
    return sorted({max(each, limits.MIN_GAMMA) for each in gammas})


def _check_samples(low: float, high: float, samples: int, curves: int) -> None:
    for name, square in (("--from", low), ("--to", high)):
        check_range(name, square, limits.MAX_ASPECT_RATIO**-2, limits.MAX_ASPECT_RATIO**2)
    if high <= low:
        raise InputError(f"--to is {as_given(high)}, but must be above --from, {as_given(low)}.")
    check_range("--samples", samples, 2, limits.MAX_SAMPLES // curves)


def _trace(
    gammas: Iterable[float],
    low: float,
    high: float,
    samples: int,
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
    rounding: float = 0.0,
) -> list[Curve]:
    places = {gamma: sample_ratios(low, high, gamma, samples) for gamma in gammas}
    # The curves take turns, since their costs differ and the time left should hold.
    share = 2 if rounding else POINTS_A_TASK
    starts = range(0, samples, share)
    tasks = [(gamma, places[gamma][i : i + share], rounding) for i in starts for gamma in places]
    found: dict[int, list[Threshold]] = {}
    with closing(completed(_thresholds, tasks, workers=workers, scheduler=scheduler)) as results:
        for index, result in results:
            if isinstance(result, Exception):
                gamma, squares, _ = tasks[index]
                kind = InputError if isinstance(result, InputError) else SolverError
                raise kind(f"At γ = {as_given(gamma)}, near α² = {number(squares[0])}: {result}")
            found[index] = result
            if progress:
                progress(len(found), len(tasks))
    curves = [
        Curve(squares, [each for i in range(first, len(tasks), len(places)) for each in found[i]])
        for first, squares in enumerate(places.values())
    ]
    if count := _unconverged(curves):
        warn(f"{count} thresholds have not converged. The figure and the table mark them.")
    return curves


def _thresholds(task: tuple[float, np.ndarray, float]) -> list[Threshold]:
    """Find the thresholds for one worker's task, which is a γ, some α², and the rounding."""
    gamma, squares, rounding = task
    tolerance = ROUNDED_TOLERANCE if rounding else TOLERANCE
    cells = (uniform_cell(square, 1.0, gamma, rounding) for square in squares)
    return [replace(find_threshold(cell, tolerance), onset=None) for cell in cells]


def _unconverged(curves: list[Curve]) -> int:
    return sum(not each.converged for curve in curves for each in curve.thresholds)


def _write_table(path: Path, curves: list[Curve]) -> None:
    rows = (
        (t.gamma, float(square), t.beta_c, t.frequency, pair_name(t.pair), t.error, t.converged)
        for curve in curves
        for square, t in zip(curve.alpha_squared, curve.thresholds, strict=True)
    )
    write_csv(path, COLUMNS, rows)
