"""This check measures the order of convergence on a manufactured solution, in space and time.

A made-up flow whose interface reaches 40% of the ACD, held exact by added sources. It has
vorticity, friction and drag in each layer, a bilinear field and a changing current. The pot adds a
floor, a lid, channels, a raised anode with resistance, an uneven cathode current density, eddy
viscosity, and a horizontal field with the wave's own. Orders are between the last two grids or
steps.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from matplotlib.figure import Figure

from simulator.cell.terms.forcing import Forcing
from simulator.kernels.grid import Grid
from simulator.solver.solver import Options, Solver
from simulator.support.arrays import Array
from validation.checks.outcome import Comparison, Job, order_at_least
from validation.checks.plots import draw_convergence, panels, title
from validation.exact.manufactured import MODEL, Flow
from validation.exact.manufactured_pot import pot_flow

TITLE = "Manufactured solution"

Kind = Literal["space", "pot", "potential", "time"]
DURATION = 0.4
VELOCITIES = ("u_metal", "v_metal", "u_bath", "v_bath")
# Quick enough that the error of the time step stands out from the dissipation's.
QUICK_FLOW = Flow(frequency=40.0)

# Each refinement's comparisons, and its panel.
TEXTS = {
    "space": ("order in space", "All equations"),
    "pot": ("order in a pot", "With a pot's terms"),
    "potential": ("order, solved alone", "The potential alone"),
    "time": ("order in time", "The time step"),
}


@dataclass(frozen=True)
class Refinement:
    """A refinement holds the rms errors of each field, as the grid or the step is halved."""

    kind: Kind
    counts: tuple[int, ...]
    errors: dict[str, list[float]]


def _solver(flow: Flow, ny: int) -> Solver:
    # Grid cells that are not square keep a mix-up of dx and dy from hiding.
    grid = Grid(5 * ny // 4, ny, MODEL.aspect_ratio)
    start = {name: flow.exact(name, grid.x, grid.y[:, None], 0.0) for name in ("eta", *VELOCITIES)}
    options = Options(tolerance=1e-11, threads=1)
    model = flow.model.with_terms(Forcing(flow.forcing))
    return Solver(model, grid, start.pop("eta"), start, options=options)


def _advance(solver: Solver, times: Array) -> dict[str, Array]:
    with solver.threads():
        for time in times:
            while solver.time < time:
                solver.step_toward(time)
    return solver.fields()


def _errors(runs: list[dict[str, Array]], exact: list[dict[str, Array]]) -> dict[str, list[float]]:
    pairs = list(zip(runs, exact, strict=True))
    return {
        name: [float(np.sqrt(np.mean((run[name] - truth[name]) ** 2))) for run, truth in pairs]
        for name in exact[0]
    }


def in_space(
    counts: tuple[int, ...], duration: float = DURATION, in_pot: bool = False
) -> Refinement:
    """Measure the errors on each grid. With no duration, only the potential's equation counts."""
    flow, runs, exact = pot_flow() if in_pot else Flow(), [], []
    names = ("eta", "potential", *VELOCITIES) if duration else ("potential",)
    for ny in counts:
        solver = _solver(flow, ny)
        runs.append(_advance(solver, np.array([duration])))
        x, y = solver.grid.x, solver.grid.y[:, None]
        exact.append({name: flow.exact(name, x, y, duration) for name in names})
        exact[-1]["potential"] *= MODEL.current_at(duration)
    kind: Kind = "pot" if in_pot else "space" if duration else "potential"
    return Refinement(kind, counts, _errors(runs, exact))


def in_time(counts: tuple[int, ...]) -> Refinement:
    """Measure the errors on one grid, compared with a run at a quarter of the shortest step."""
    *runs, finest = (
        _advance(_solver(QUICK_FLOW, 32), np.linspace(0, DURATION / 4, steps + 1))
        for steps in (*counts, 4 * counts[-1])
    )
    return Refinement("time", counts, _errors(runs, [finest] * len(runs)))


def jobs(full: bool) -> list[Job]:
    grids = (16, 32, 64, 128) if full else (16, 32, 64)
    return [
        partial(in_space, grids),
        partial(in_space, grids[:-1], DURATION / 2, True),
        partial(in_space, grids, 0.0),
        partial(in_time, (6, 12, 24)),
    ]


def compare(refinements: list[Refinement]) -> list[Comparison]:
    return [
        order_at_least(f"{name}: {TEXTS[each.kind][0]}", 4 if each.kind == "time" else 2, *rms[-2:])
        for each in refinements
        for name, rms in each.errors.items()
    ]


def draw(refinements: list[Refinement]) -> Figure:
    figure, row = panels(len(refinements))
    for axes, refinement in zip(row, refinements, strict=True):
        in_steps = refinement.kind == "time"
        draw_convergence(axes, refinement.counts, refinement.errors, -4 if in_steps else -2)
        axes.set(xlabel="steps" if in_steps else "grid cells across")
        title(axes, TEXTS[refinement.kind][1])
    row[0].set(ylabel="rms error")
    return figure
