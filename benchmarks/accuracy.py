"""Error against time on one thread, also drawn as accuracy.png."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

import metalpad
from benchmarks.timing import Rows, square_cell, timed_run, warm_up
from simulator.render.style import new_figure, save_figure
from simulator.support.arrays import Array
from validation.checks.outcome import extrapolated
from validation.checks.reference import SMOOTH_NONLINEAR

Trial = Callable[[int, Path], tuple[float, Array]]
"""Takes the cells along x and a run file to write. Gives the seconds, and the errors."""


def measure() -> Rows:
    warm_up()
    figure = new_figure((8.0, 3.6))
    left, right = figure.subplots(1, 2)
    growth = _chart(left, "Growth rate, relative error", _growth, [16, 32, 64, 128])
    smooth = _chart(right, "Smooth wave, worst amplitude's error", _smooth, [24, 48, 96, 192, 384])
    save_figure(figure, Path("accuracy.png"))
    return [*growth, *smooth, _two_grids()]


def _two_grids() -> tuple[str, str]:
    start = {"initial": {"eigenmode": {"amplitude": 1e-9}}, "output.series_interval": 0.05}
    settings = start | {"dimensionless.gamma": 0, "grid.nx": 96, "grid.ny": 96, "time.end": 4}
    case = metalpad.load_case("rotating-wave", settings | {"output.frame_interval": 4})
    started = time.perf_counter()
    found = metalpad.run(case, check_grid=True, threads=1).grid_error
    seconds = time.perf_counter() - started
    assert found and found.growth_rate
    error = found.growth_rate.extrapolated / metalpad.modes(case).modes[0].growth_rate - 1
    return "Growth rate from a mode, on 48² and 96²", f"{abs(error):.1e} in {seconds:.2g} s"


def _growth(cells: int, path: Path) -> tuple[float, Array]:
    wave = [{"m": 1, "n": 0, "amplitude": 1e-8}]
    case = square_cell(cells, 20.0, **{"dimensionless.gamma": 0, "initial.modes": wave})
    seconds = timed_run(case, output=path).seconds
    found = metalpad.growth(path)
    assert found.linear
    return seconds, np.array([found.growth_rate / found.linear.growth_rate - 1])


def _smooth(cells: int, path: Path) -> tuple[float, Array]:
    numbers = ("aspect_ratio", "beta", "gamma", "depth_ratio", "density_ratio")
    settings = {f"dimensionless.{name}": SMOOTH_NONLINEAR[name] for name in numbers}
    settings |= {"initial.modes": [SMOOTH_NONLINEAR["initial"]], "grid.ny": 2 * cells // 3}
    seconds = timed_run(square_cell(cells, SMOOTH_NONLINEAR["time"], **settings), 1, path).seconds
    with metalpad.open_run(path) as run:
        found = run.series["mode_amplitude"][-1].T
    expected = SMOOTH_NONLINEAR["amplitudes"].items()
    return seconds, np.array([found[tuple(map(int, mode.split(",")))] - a for mode, a in expected])


def _chart(axes: Axes, title: str, trial: Trial, sizes: list[int]) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        trials = [trial(cells, Path(folder, "run.h5")) for cells in sizes]
    seconds, errors = map(np.array, zip(*trials, strict=True))
    single = abs(errors).max(axis=1)
    paired = abs(extrapolated(errors[:-1], errors[1:])).max(axis=1)

    axes.loglog(seconds, single, "o-", label="one grid")
    axes.loglog(seconds[1:] + seconds[:-1], paired, "s-", label="extrapolated from two")
    for cells, place in zip(sizes, zip(seconds, single, strict=True), strict=True):
        axes.annotate(str(cells), place, xytext=(5, 4), textcoords="offset points", fontsize=8)
    axes.set(title=title, xlabel="wall time (s)")
    axes.legend(frameon=False)
    better = ["", *(f"; {error:.0e} extrapolated" for error in paired)]
    return [
        (f"{title}, {cells} cells", f"{error:.1e} in {spent:.2g} s{more}")
        for cells, spent, error, more in zip(sizes, seconds, single, better, strict=True)
    ]
