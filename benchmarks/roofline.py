"""A plain step against this machine's limits, on one thread."""

import time
from collections import Counter
from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.timing import Rows, square_cell, warm_up
from simulator.elliptic.flat import MODES
from simulator.kernels.bands import Call, Kernel
from simulator.run.capacity import BYTES_PER_CELL
from simulator.run.first_solver import first_solver
from simulator.support.blas import one_thread

# For a cell and a call, counted from the source: flops, and bytes of whole fields read or written.
WORK = {
    "accelerate": (183, 176),
    "advance": (43, 176),
    "_convergence": (18, 40),
    "_push": (32, 80),
    "_solve_strips": (25, 16),
    "_join_strips": (23, 24),
    "_residual": (38, 32),
    "apply": (36, 32),
    "_descend": (7, 48),
    "_dot": (2, 16),
    "_conjugate": (2, 24),
    "_gain": (7, 16),
    "_less_cathode": (8, 16),
    "evaluate": (7, 40),
    "_diffuse": (82, 16),
    "_speeds": (70, 40),
    "_depths": (14, 24),
}


def measure() -> Rows:
    warm_up()
    with one_thread():
        matrix = np.ones((1024, 1024))
        peak = 2 * 1024**3 / _least_seconds(lambda: matrix @ matrix)
    rows = [("Peak rate, of a matrix product", f"{peak / 1e9:.0f} Gflop/s")]
    for side in (64, 128, 256, 512, 1024):
        flops, traffic, seconds = _step(side)
        bandwidth = _bandwidth(side**2 * BYTES_PER_CELL)
        share = max(flops / peak, traffic / bandwidth) / seconds
        text = f"{flops:.0f} flops and {traffic:.0f} B a cell in {1e9 * seconds:.0f} ns"
        rows.append(
            (f"{side}²", f"{text}; at {bandwidth / 1e9:.0f} GB/s, {share:.0%} of the limit")
        )
    return rows


def _step(side: int) -> tuple[float, float, float]:
    """Flops, bytes and seconds, for a cell."""
    solver = first_solver(square_cell(side, 1.0), None, 1)
    with solver.threads():
        seconds = _least_seconds(lambda: solver.step_toward(1.0), 15)
    calls, bind = Counter[str](), Kernel.bind

    def counting(kernel: Kernel, *constants: Any, **options: Any) -> Call:
        call = bind(kernel, *constants, **options)
        return lambda *args: (calls.update([kernel.function.__name__]), call(*args))[1]

    with mock.patch.object(Kernel, "bind", counting):
        solver = first_solver(square_cell(side, 1.0), None, 1)
        for _ in range(16):
            calls.clear()
            solver.step_toward(1.0)
    work = WORK | {"_solve_half": (2 * side // (MODES + 1), 0), "_solve_spectrum": (0, 0)}
    flops, traffic = np.sum([np.multiply(work[name], n) for name, n in calls.items()], axis=0)
    return flops, traffic, seconds / side**2


def _bandwidth(size: int) -> float:
    """Of a sum in place, over as much memory as the solver holds. Caches serve the small sizes."""
    a, b = np.ones((2, size // 16))
    return 3 * a.nbytes / _least_seconds(lambda: np.add(a, b, out=a), 10)


def _least_seconds(work: Callable[[], object], rounds: int = 5) -> float:
    times = []
    for _ in range(rounds):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)
