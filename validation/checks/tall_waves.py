"""This check compares tall waves in a battery and in a disc with independent solutions.

The battery's modes, in metres after 2 s on 144 × 96 cells, are compared with independent finite
differences. A round hump at β = 30 spins up a swirl, and is compared with Chebyshev collocation
along the radius. The disc's saturated wave, at β = 1 and γ = 0.2 on 64² cells, should not feel the
grid: its ripple is given over half its height from trough to crest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from simulator.run.initial_state import grid_of
from simulator.support.arrays import Array
from validation.checks.outcome import Comparison, Job, order_at_least
from validation.checks.plots import draw_convergence, legend, panels, title
from validation.checks.reference import BATTERY
from validation.exact.radial import radial_flow
from validation.linear import find_modes
from validation.trials.eigenmode_start import mode_state
from validation.trials.trial import trial_case, trial_run

TITLE = "Tall waves in a battery and a disc"
HUMP_TIME, HUMP_HEIGHT = 0.5, 0.15
DISC = {"aspect_ratio": 1, "rounding": 1, "beta": 30, "gamma_metal": 0.2, "gamma_bath": 0.1}


@dataclass(frozen=True)
class Hump:
    cells: int
    errors: dict[str, float]
    """Each field's mean error is over its peak. In the cut cells the error is of first order."""


@dataclass(frozen=True)
class RotatingWave:
    """A rotating wave has a crest and a trough at each point of the wall, once saturated."""

    crests: Array
    troughs: Array

    @property
    def ripple(self) -> float:
        """Return the four-fold variation of the crests or the troughs, over the amplitude."""
        parts = np.fft.rfft([self.crests, self.troughs])[:, 4] / len(self.crests)
        return float(4 * np.abs(parts).max() / np.mean(self.crests - self.troughs) * 2)


def battery_modes() -> list[Comparison]:
    modes = [
        {"m": 1, "n": 0, "amplitude": 3e-3},
        {"m": 0, "n": 1, "amplitude": -2e-3, "interface": "top"},
    ]
    tables = BATTERY["case"] | {"initial": {"modes": modes}, "grid": {"nx": 144, "ny": 96}}
    wave = BATTERY["tall_wave"]
    with trial_run(trial_case(tables, wave["time"], wave["time"])) as run:
        lower, upper = (run.series[name][-1].T for name in ("mode_amplitude", "mode_amplitude_top"))
    return [
        Comparison(f"battery, {side} ({mode})", value, found[*map(int, mode.split(","))], 1e-5)
        for side, found in (("lower", lower), ("upper", upper))
        for mode, value in wave[side].items()
    ]


def _hump(r: Array) -> Array:
    return HUMP_HEIGHT * np.cos((np.pi * r) ** 2)


def round_hump(cells: int) -> Hump:
    tables = {"dimensionless": DISC, "grid": {"nx": cells, "ny": cells}}
    case = trial_case(tables, HUMP_TIME, HUMP_TIME)
    grid = grid_of(case)
    x, y = (position - grid.length / 2 for position in grid.points())
    r = np.hypot(x, y)
    with trial_run(case, {"eta": _hump(r)}) as run:
        eta, u, v = (run.frame(name, -1) for name in ("eta", "u_metal", "v_metal"))
    found = {"eta": eta, "outflow": (x * u + y * v) / r, "swirl": (x * v - y * u) / r}
    inside, errors = r < grid.length / 2, {}
    for name, profile in radial_flow(case.model, _hump, HUMP_TIME).items():
        exact = profile(r[inside])
        errors[name] = np.abs(found[name][inside] - exact).mean() / np.abs(exact).max()
    return Hump(cells, errors)


def rotating_wave() -> RotatingWave:
    numbers = {"aspect_ratio": 1, "rounding": 1, "beta": 1, "gamma": 0.2}
    case = trial_case({"dimensionless": numbers, "grid": {"nx": 64, "ny": 64}}, 100, 0.03)
    with trial_run(case, mode_state(case, find_modes(case.model, count=1)[0], 0.3)) as run:
        wall = run.series["wall_eta"][-1000:]
    return RotatingWave(wall.max(axis=0), wall.min(axis=0))


def jobs(full: bool) -> list[Job]:
    grids = (32, 64, 128, 256) if full else (32, 64, 128)
    return [rotating_wave, battery_modes, *(partial(round_hump, cells) for cells in grids)]


def compare(results: list[Any]) -> Iterator[Comparison]:
    wave, battery, *humps = results
    yield from battery
    for name, error in humps[-1].errors.items():
        yield Comparison(f"round hump, {name}: relative error", 0, error, 2e-3, "at most")
        yield order_at_least(f"round hump, {name}: order", 2, humps[-2].errors[name], error)
    yield Comparison("saturated disc: four-fold ripple", 0, wave.ripple, 0.02, "at most")


def draw(results: list[Any]) -> Figure:
    wave, _, *humps = results
    figure, (left, right) = panels(2)
    errors = {name: [hump.errors[name] for hump in humps] for name in humps[0].errors}
    draw_convergence(left, [hump.cells for hump in humps], errors, -2)
    left.set(xlabel="grid cells across", ylabel="relative mean error")
    title(left, "A round hump, against the radial solution")
    angles = np.arange(len(wave.crests)) * 360 / len(wave.crests)
    right.plot(angles, wave.crests, label="crest")
    right.plot(angles, -wave.troughs, label="depth of the trough")
    right.set(xlabel="angle around the wall (degrees)", ylabel="ACDs", ylim=(0, None))
    title(right, "The saturated wave in a disc")
    legend(right)
    return figure
