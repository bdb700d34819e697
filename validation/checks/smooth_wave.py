"""This check compares a tall, smooth wave, with every term at work, with a spectral solution.

An independent Legendre spectral solution, good to 1e-7: α = 1.5, β = 3, γ = 0.05, δ = 0.25, r =
0.9, at t = 1 after a start from mode (1,0) at a height of 0.25. The run has 96 × 64 cells.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from validation.checks.outcome import Comparison, Job, order_at_least
from validation.checks.plots import draw_convergence, panels, title
from validation.checks.reference import SMOOTH_NONLINEAR as REFERENCE
from validation.trials.trial import trial_case, trial_run

TITLE = "A smooth nonlinear wave"
JUDGED_CELLS = 96
AMPLITUDES = {f"mode ({mode})": value for mode, value in REFERENCE["amplitudes"].items()}
INTEGRALS = {
    "voltage over flat": REFERENCE["voltage_over_flat"],
    "metal's kinetic energy": REFERENCE["kinetic_energy"]["metal"],
    "bath's kinetic energy": REFERENCE["kinetic_energy"]["bath"],
}
EXPECTED = AMPLITUDES | INTEGRALS


@dataclass(frozen=True)
class Result:
    cells: int
    values: dict[str, float]

    def error(self, name: str) -> float:
        return self.values[name] - EXPECTED[name]


def measure(cells: int) -> Result:
    numbers = ("aspect_ratio", "beta", "gamma", "depth_ratio", "density_ratio")
    tables = {
        "dimensionless": {name: REFERENCE[name] for name in numbers},
        "initial": {"modes": [REFERENCE["initial"]]},
        "grid": {"nx": cells, "ny": 2 * cells // 3},
    }
    with trial_run(trial_case(tables, REFERENCE["time"], REFERENCE["time"])) as run:
        modes = run.series["mode_amplitude"][-1].T
        values = [modes[tuple(map(int, mode.split(",")))] for mode in REFERENCE["amplitudes"]]
        values += [run.series[name][-1] for name in ("voltage", "kinetic_metal", "kinetic_bath")]
    return Result(cells, dict(zip(EXPECTED, values, strict=True)))


def compare(results: list[Result]) -> Iterator[Comparison]:
    judged = next(result for result in results if result.cells == JUDGED_CELLS)
    for name, value in EXPECTED.items():
        yield Comparison(name, value, judged.values[name], 1e-5 if "energy" in name else 1e-4)
    worst = [np.abs([each.error(name) for name in AMPLITUDES]).max() for each in results]
    yield order_at_least("order of the worst mode", 2, *worst[-2:])


def jobs(full: bool) -> list[Job]:
    return [partial(measure, n) for n in ((24, 48, 96, 192) if full else (24, 48, 96))]


def draw(results: list[Result]) -> Figure:
    figure, both = panels(2)
    for axes, names in zip(both, (AMPLITUDES, INTEGRALS), strict=True):
        errors = {name: [result.error(name) for result in results] for name in names}
        draw_convergence(axes, [result.cells for result in results], errors, -2)
        axes.set(xlabel="grid cells along x", ylabel="error")
    title(both[0], "Mode amplitudes")
    title(both[1], "Integrals")
    return figure
