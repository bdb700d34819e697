"""This check compares saturated waves in the square cell with the amplitude equation.

The amplitude equation of a weakly driven wave. At β = 1, independent codes for that equation and
for the full ones; the run has 64² cells. Runs are extrapolated from their two finest grids, and may
then differ from the equation by a fifth of its amplitude squared. Halving the drive must halve the
relative gap.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.case import Case
from simulator.render.style import BLUE, GREEN, GREY, INK, RED
from simulator.support.errors import collected_warnings
from simulator.support.formatting import as_given
from validation.checks.outcome import Comparison, Job, extrapolated
from validation.checks.plots import legend, panels, title
from validation.checks.reference import SATURATION as REFERENCE
from validation.exact.amplitude_equation import harmonic_growth, saturated_wave
from validation.growth.record import Record
from validation.growth.saturation import find_saturation
from validation.linear import find_modes
from validation.trials.eigenmode_start import mode_state
from validation.trials.trial import trial_case, trial_run

TITLE = "Saturation in the square cell"
GAMMA = REFERENCE["gamma"]
# β and γ shrink together, so the wave keeps its shape and only its height falls.
WEAKENING = ((2.0, 0.2), (1.0, 0.1), (0.5, 0.05))
SHORTING_BETA = 8
QUICK_BETAS = (0.6, 1, 2, 3, SHORTING_BETA)
FULL_BETAS = (0.5, 0.7, 1, 1.5, 2, 3, 3.5, 4, 5, 6, SHORTING_BETA)
COLOURS = {32: GREEN, 64: BLUE, 128: RED}


class Drive(NamedTuple):
    beta: float
    gamma: float
    cells: int = 64

    def __str__(self) -> str:
        return f"β={as_given(self.beta)} γ={as_given(self.gamma)}"

    def case(self, end: float = 1.0) -> Case:
        ratios = {name: REFERENCE[name] for name in ("depth_ratio", "density_ratio")}
        numbers = {"aspect_ratio": 1, "beta": self.beta, "gamma": self.gamma, **ratios}
        grid = {"nx": self.cells, "ny": self.cells}
        return trial_case({"dimensionless": numbers, "grid": grid}, end, interval=0.125)

    def predicted(self) -> float:
        return saturated_wave(self.case().model).amplitude


@dataclass(frozen=True)
class Result:
    drive: Drive
    amplitude: float
    """This is the saturated amplitude of mode (1,0), or NaN if the wave never became steady."""
    last_amplitude: float
    shorted: bool
    sheared: bool


def measure(drive: Drive) -> Result:
    model = drive.case().model
    growth = float(harmonic_growth(model, np.array(1)))
    # A wave settles about as fast as it grew, but one that comes near the anode creeps up to it.
    case = drive.case(end=100 if 3 <= drive.beta <= 4 else max(40, round(4.5 / growth)))
    start = mode_state(case, find_modes(model, count=1)[0], min(0.3, 2.5 * growth))
    with collected_warnings(), trial_run(case, start) as run:  # `sheared` records the warning.
        shorted = run.status == "short_circuit"
        steady = None if shorted else find_saturation(Record.of(run), None)
        last = np.abs(run.series["mode_amplitude"][-32:, 0, 1]).max()
        sheared = run.outcome.shear_time is not None
    return Result(drive, steady.amplitude if steady else math.nan, last, shorted, sheared)


def jobs(full: bool) -> list[Job]:
    grids, betas = ((32, 64, 128), FULL_BETAS) if full else ((32, 64), QUICK_BETAS)
    drives = {Drive(*numbers, cells) for numbers in WEAKENING for cells in grids}
    drives |= {Drive(beta, GAMMA, cells) for beta in betas for cells in grids[: 1 + full]}
    return [partial(measure, drive) for drive in sorted(drives, key=lambda d: (-d.cells, d))]


def _weakening(results: list[Result]) -> Iterator[tuple[Drive, dict[int, float], float]]:
    """Yield each drive, its amplitudes by grid, and their Richardson extrapolation."""
    for numbers in WEAKENING:
        runs = (each for each in results if each.drive[:2] == numbers)
        amplitudes = dict(sorted((each.drive.cells, each.amplitude) for each in runs))
        yield Drive(*numbers), amplitudes, extrapolated(*list(amplitudes.values())[-2:])


def compare(results: list[Result]) -> Iterator[Comparison]:
    by_drive = {result.drive: result for result in results}
    drive = Drive(REFERENCE["beta"], GAMMA)
    name, amplitude = str(drive), by_drive[drive].amplitude
    equation, other = REFERENCE["amplitude_equation"], REFERENCE["finite_volume"]
    yield Comparison(f"{name}: amplitude equation", equation, drive.predicted(), 1e-4)
    yield Comparison(f"{name}: run, against the equation", equation, amplitude, 0.03 * equation)
    yield Comparison(f"{name}: run, against another code", other, amplitude, 0.03 * other)
    limits = [(drive, drive.predicted(), limit) for drive, _, limit in _weakening(results)]
    # The equation leaves out terms that are smaller than its own by the wave's height.
    for drive, predicted, limit in limits:
        yield Comparison(f"{drive}: runs, extrapolated", predicted, limit, predicted**2 / 5)
    gaps = [(drive.beta, abs(limit / predicted - 1)) for drive, predicted, limit in limits]
    for (strong, wide), (weak, narrow) in itertools.pairwise(gaps):
        quantity = f"relative gap at β={as_given(weak)} over that at β={as_given(strong)}"
        yield Comparison(quantity, 0.5, narrow / wide, 0.1, "at most")
    shorted = by_drive[Drive(SHORTING_BETA, GAMMA, 32)].shorted
    yield Comparison(f"β={SHORTING_BETA}: short circuit", 1, shorted, 0)


def draw(results: list[Result]) -> Figure:
    figure, (branch, gaps) = panels(2, height=4.0)
    _draw_branch(branch, [each for each in results if each.drive.gamma == GAMMA])
    drives, amplitudes, limits = zip(*_weakening(results), strict=True)
    betas, predicted = [d.beta for d in drives], np.array([d.predicted() for d in drives])
    for cells in amplitudes[0]:
        gap = 100 * ([each[cells] for each in amplitudes] / predicted - 1)
        gaps.plot(betas, gap, "o-", color=COLOURS[cells], linewidth=1, label=f"{cells}² cells")
    gaps.plot(betas, 100 * (limits / predicted - 1), "s-", color=INK, label="extrapolated")
    gaps.axhline(0, color=GREY, linewidth=0.5)
    gaps.set(xlabel="β, with γ = β/10", ylabel="run less equation (%)", xlim=(0, None))
    title(gaps, "As the drive weakens")
    legend(gaps)
    return figure


def _draw_branch(axes: Axes, results: list[Result]) -> None:
    betas = [np.pi**3 * GAMMA / 8, 0.42, 0.5, 1, 2, 4, 6]
    predicted = [0, *(Drive(beta, GAMMA).predicted() for beta in betas[1:])]
    axes.plot(betas, predicted, color=INK, linewidth=1, label="amplitude equation")
    for cells in sorted({each.drive.cells for each in results}):
        axes.plot([], [], "o", color=COLOURS[cells], label=f"{cells}² cells")
        for run in (each for each in results if each.drive.cells == cells):
            steady = math.isfinite(run.amplitude)
            axes.plot(
                run.drive.beta,
                run.amplitude if steady else run.last_amplitude,
                marker="X" if run.shorted else "o" if steady else "^",
                fillstyle="none" if run.sheared else "full",
                markersize=10 - cells / 16,
                color=COLOURS[cells],
            )
    for marker, text in (("^", "not steady"), ("X", "at the short circuit")):
        axes.plot([], [], marker, color=GREY, label=text)
    axes.plot([], [], "o", color=GREY, fillstyle="none", label="past loss of hyperbolicity")
    axes.set(xlabel="β", ylabel="amplitude of mode (1,0)", xlim=(0, None), ylim=(0, None))
    title(axes, f"From onset to short circuit, γ = {GAMMA}")
    legend(axes, loc="lower right")
