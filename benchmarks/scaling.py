"""How the cost depends on the grid, the threads and the elliptic solver."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.timing import Rows, in_turns, square_cell, timed_run, warm_up
from simulator.run.first_solver import first_solver
from simulator.solver.solver import Solver

CELL_STEPS = 8e6
"""About this much work goes into each timing, but no fewer than FEWEST_STEPS."""
FEWEST_STEPS = 40


def measure() -> Rows:
    warm_up()
    rows = []
    sizes = (64, 128, 256, 512, 1024)
    jobs = [partial(_cost, cells, threads) for cells in sizes for threads in (1, 2)]
    costs = in_turns(*jobs)
    for cells, one, two in zip(sizes, costs[::2], costs[1::2], strict=True):
        text = f"{one:.0f} ns a cell and step; two threads are {one / two:.2f} × as fast"
        rows.append((f"{cells}²", text))
    rows.append(("Cost of a cell at 1024², over 128²", f"{costs[-2] / costs[2]:.2f}"))
    for cells in sizes[2:]:
        bare = [partial(_bare_step, cells, *each) for each in ((1, 1), (2, 1), (1, 2))]
        one, two, pair = in_turns(*bare, rounds=5)
        text = f"two threads are {one / two:.2f} × as fast; two runs at once, {2 * one / pair:.2f}"
        rows.append((f"{cells}², the steps alone", text))

    for prime in (127, 257, 509):
        below, at, above = in_turns(*(partial(_cost, prime + step, 1) for step in (-1, 0, 1)))
        rows.append((f"{prime}², over its cheaper neighbour", f"{at / min(below, above):.2f}"))

    iterative, direct = in_turns(partial(_per_unit, "cg", 4.0), partial(_per_unit, "direct", 0.2))
    rows.append(('128², "cg" against "direct"', f"{direct / iterative:.0f} × as fast"))
    return rows


def _cost(cells: int, threads: int) -> float:
    steps = max(CELL_STEPS / cells**2, FEWEST_STEPS)
    # A unit of time takes 0.94 steps for each cell in a row.
    end = min(steps / (0.94 * cells), 4.0)
    return timed_run(square_cell(cells, end), threads).per_cell_step


def _bare_step(cells: int, threads: int, runs: int) -> float:
    """With no run file. Runs side by side share nothing, and show what the machine can give."""

    def steps(solver: Solver) -> float:
        times = []
        for _ in range(max(12, round(CELL_STEPS / 4 / cells**2))):
            started = time.perf_counter()
            solver.step_toward(10.0)
            times.append(time.perf_counter() - started)
        return statistics.median(times)

    solvers = [first_solver(square_cell(cells, 1.0), None, threads) for _ in range(runs)]
    with solvers[0].threads(), ThreadPoolExecutor(1) as pool:
        others = pool.map(steps, solvers[1:])
        return max([steps(solvers[0]), *others])


def _per_unit(poisson: str, end: float) -> float:
    return timed_run(square_cell(128, end, **{"solver.poisson": poisson})).per_unit
