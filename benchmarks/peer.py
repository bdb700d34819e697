"""PyClaw on the easier problem: one layer sloshing in a walled unit square, with no solves."""

import contextlib
import logging
import tempfile
import time
from typing import Any

import numpy as np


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
