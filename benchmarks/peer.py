"""Against PyClaw, on one thread: seconds per unit of simulated time.

PyClaw has the easier problem: one layer sloshing in a walled unit square, with no elliptic solve.
"""

import contextlib
import logging
import tempfile
import time
from functools import partial
from typing import Any

import numpy as np

from benchmarks.timing import Rows, in_turns, square_cell, timed_run, warm_up

SMOOTH, WITH_BORES = 4.0, 12.0
"""The lengths of our runs. The longer one has bores for its second half."""


def measure() -> Rows:
    warm_up()
    rows = []
    for cells in (64, 128, 256):
        # A step of PyClaw's costs the same with or without bores, so its runs can be shorter.
        classic, sharp, smooth, rough = in_turns(
            partial(seconds_per_unit, "classic", cells, 256 / cells),
            partial(seconds_per_unit, "sharpclaw", cells, 64 / cells),
            partial(_ours, cells, SMOOTH),
            partial(_ours, cells, WITH_BORES),
        )
        rows.append((f"{cells}², PyClaw", f"classic {classic:.3g} s, SharpClaw {sharp:.3g} s"))
        for end, ours in ((SMOOTH, smooth), (WITH_BORES, rough)):
            ratios = f"{ours / classic:.2f} of classic's time, {ours / sharp:.3f} of SharpClaw's"
            rows.append((f"{cells}², metalpad to t = {end:g}", f"{ours:.3g} s: {ratios}"))
    return rows


def _ours(cells: int, end: float) -> float:
    return timed_run(square_cell(cells, end)).per_unit


def _clawpack() -> Any:
    # Importing PyClaw leaves a log file in the working folder.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        import clawpack.pyclaw
        import clawpack.riemann
    logging.disable(logging.INFO)
    return clawpack


def seconds_per_unit(method: str, cells: int, end: float) -> float:
    """Wall time per unit of simulated time, at PyClaw's default step and with no output."""
    clawpack = _clawpack()
    pyclaw, roe = clawpack.pyclaw, clawpack.riemann.shallow_roe_with_efix_2D
    if method == "classic":
        solver = pyclaw.ClawSolver2D(roe)
        solver.limiters = pyclaw.limiters.tvd.MC
    else:
        solver = pyclaw.SharpClawSolver2D(roe)
    solver.all_bcs = pyclaw.BC.wall

    domain = pyclaw.Domain([pyclaw.Dimension(0.0, 1.0, cells, name=name) for name in "xy"])
    state = pyclaw.State(domain, 3)
    state.problem_data["grav"] = 1.0
    state.q[0] = 1 + 0.1 * np.cos(np.pi * state.grid.p_centers[0])
    state.q[1:] = 0
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    solver.dt = solver.dt_initial

    started = time.perf_counter()
    solver.evolve_to_time(solution, end)
    return (time.perf_counter() - started) / end
