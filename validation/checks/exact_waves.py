"""This check compares runs with exact solutions in 1-D: a simple wave, and Riemann problems.

A simple wave by characteristics, and Riemann problems whose bores follow the straight path between
their two sides in the plane of interface and discharge. For the dam break, an independent
finite-volume code too. The runs have 400 grid cells.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from simulator.cell.model import Model, box
from simulator.render.style import BLUE, RED
from simulator.support.arrays import Array
from simulator.support.sampling import centres
from validation.checks.outcome import Comparison, Job, order_at_least
from validation.checks.plots import legend, panels, title
from validation.checks.reference import DAM_BREAK
from validation.exact import characteristics
from validation.exact.characteristics import RIGHTWARD, State, simple_wave_discharge
from validation.exact.riemann import RiemannSolution, solve_riemann
from validation.trials.trial import trial_case, trial_run

TITLE = "Exact solutions in one dimension"
CELLS = 400
SIMPLE_WAVE_TIME = 0.2


@dataclass(frozen=True)
class Problem:
    name: str
    left: State
    right: State
    time: float
    depth_ratio: float = 0.2
    reach: float = 0.5
    """The waves from the walls have not yet come within this distance of the middle."""


PROBLEMS = (
    Problem("dam break", State(0.2), State(-0.2), DAM_BREAK["time"]),
    Problem("tall dam break", State(0.5), State(-0.5), 0.3),
    Problem("thin metal", State(0.1), State(-0.1), 0.3, depth_ratio=4),
    Problem("two bores", State(0, -0.2), State(0, 0.2), 0.18, reach=0.25),
    Problem("two fans", State(0, 0.2), State(0, -0.2), 0.18, reach=0.25),
)


@dataclass(frozen=True)
class Profile:
    name: str
    x: Array
    eta: Array
    exact: Array
    comparisons: list[Comparison] = field(default_factory=list)

    @property
    def error(self) -> float:
        return float(np.abs(self.eta - self.exact).mean())


def _simulate(model: Model, eta: Array, discharge: Array, time: float) -> Array:
    numbers = {"aspect_ratio": 1, "beta": 0, "depth_ratio": model.depth_ratio}
    case = trial_case({"dimensionless": numbers, "grid": {"nx": len(eta), "ny": 1}}, time, time)
    metal, bath = characteristics.depths(model, eta)
    start = {"eta": eta, "u_metal": discharge / metal, "u_bath": -discharge / bath}
    with trial_run(case, {name: values[None] for name, values in start.items()}) as run:
        return run.frame("eta", -1)[0]


def _pulse(x: Array) -> Array:
    """Return a crest and a trough, of zero mean, clear of the walls."""
    distance = (x - 0.38) / 0.1
    return 0.25 * distance * np.exp(-(distance**2))


def measure_simple_wave() -> Profile:
    model, profiles = box(aspect_ratio=1, beta=0), []
    for x in map(centres, (CELLS // 2, CELLS)):
        discharge = simple_wave_discharge(model, State(0), _pulse(x), RIGHTWARD)
        eta = _simulate(model, _pulse(x), discharge, SIMPLE_WAVE_TIME)
        exact = characteristics.simple_wave(model, _pulse, x, SIMPLE_WAVE_TIME)
        profiles.append(Profile("simple wave", x, eta, exact))
    coarse, fine = profiles
    error = fine.error / np.ptp(fine.exact)
    size = Comparison("simple wave: mean error over height", 0, error, 1e-3)
    order = order_at_least("simple wave: order", 2, coarse.error, fine.error)
    return replace(fine, comparisons=[size, order])


def measure_riemann(problem: Problem) -> Profile:
    model, x = box(aspect_ratio=1, beta=0, depth_ratio=problem.depth_ratio), centres(CELLS)
    levels, discharges = np.where(x[:, None] < 0.5, problem.left, problem.right).T
    eta = _simulate(model, levels, discharges, problem.time)
    solution = solve_riemann(model, problem.left, problem.right)
    seen = np.abs(x - 0.5) < problem.reach
    exact = solution.eta((x[seen] - 0.5) / problem.time)
    run = Profile(problem.name, x[seen], eta[seen], exact)
    return replace(run, comparisons=list(_comparisons(run, problem.time, solution)))


def _comparisons(run: Profile, time: float, solution: RiemannSolution) -> Iterator[Comparison]:
    # The area between run and solution, as a sideways shift of every slope and bore.
    shift = run.error * len(run.x) / np.abs(np.diff(run.exact)).sum()
    yield Comparison(f"{run.name}: error, in grid cells", 0, shift, 2, "at most")
    speed, (left, right) = (run.x - 0.5) / time, solution.waves
    between = (speed > 0.7 * left.speeds[-1]) & (speed < 0.7 * right.speeds[0])
    level, height = solution.middle.eta, np.ptp(run.exact)
    middle = run.eta[between].mean()
    yield Comparison(f"{run.name}: middle level", level, middle, 1e-3 * height)
    for side, wave in (("left", left), ("right", right)):
        if not wave.is_bore:
            continue
        position = 0.5 + wave.speeds[0] * time
        near = np.abs(run.x - position) < 0.05
        # 0 on the bore's left and 1 on its right. The sum puts a sharp bore of the same volume.
        share = (run.eta[near] - wave.levels[0]) / (wave.levels[1] - wave.levels[0])
        found = run.x[near][-1] + (0.5 - share.sum()) / CELLS
        overshoot = max(share.max() - 1, -share.min())
        yield Comparison(f"{run.name}: {side} bore's position", position, found, 0.5 / CELLS)
        yield Comparison(f"{run.name}: {side} bore's overshoot", 0, overshoot, 0.03, "at most")
        if run.name == "dam break":
            # The other code's values are known to their last digit.
            name, theirs = f"{run.name}, against another code", DAM_BREAK["bore_position"]
            yield Comparison(f"{name}: middle level", DAM_BREAK["middle_level"], middle, 5e-4)
            yield Comparison(f"{name}: bore's position", theirs, found, 5e-3)


def jobs(full: bool) -> list[Job]:
    return [measure_simple_wave, *(partial(measure_riemann, each) for each in PROBLEMS)]


def compare(profiles: list[Profile]) -> Iterable[Comparison]:
    return [each for profile in profiles for each in profile.comparisons]


def draw(profiles: list[Profile]) -> Figure:
    figure, six = panels(3, height=5.2, rows=2)
    for axes, run in zip(six, profiles, strict=True):
        axes.plot(run.x, run.eta, ".", color=BLUE, markersize=4, label=f"{CELLS} grid cells")
        axes.plot(run.x, run.exact, color=RED, linewidth=1, label="exact")
        axes.set(xlabel="x", ylabel="η")
        title(axes, run.name.capitalize())
    legend(six[0])
    return figure
