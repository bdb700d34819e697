"""The threshold search against the plain way, and a stability map."""

import math
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import metalpad
from metalpad.workers.pool import cores
from simulator.support.blas import one_thread
from validation.linear import find_threshold
from validation.linear.bases.chebyshev import chebyshev
from validation.linear.bases.field import UNIFORM
from validation.linear.reference import THRESHOLDS
from validation.linear.search.curves import uniform_cell

POINTS, STEP, ACCURACY = 24, 0.1, 1e-5


def measure() -> list[tuple[str, str]]:
    plain, ours, errors = [], [], []
    for square, gamma, beta_c, _ in THRESHOLDS:
        search = partial(find_threshold, uniform_cell(square, 1.0, gamma))
        errors.append(abs(search().beta_c / beta_c - 1))
        ours.append(_seconds(search))
        plain.append(_plain_seconds(square, beta_c))
    mean, plain_mean = statistics.mean(ours), statistics.mean(plain)
    least = min(np.divide(plain, ours))
    return [
        ("Threshold, mean of ten cells", f"{1e3 * mean:.1f} ms, within {max(errors):.0e}"),
        ("The plain way, from one solve's time × its count of solves", f"{plain_mean:.1f} s"),
        ("Threshold, times faster", f"{plain_mean / mean:.0f} (least of the ten: {least:.0f})"),
        (f"Map of 1,000 points at γ = 0.01, on {cores()} cores", f"{_map_seconds():.1f} s"),
    ]


def _plain_seconds(square: float, beta_c: float) -> float:
    """All eigenvalues at 24 × 24 points, with β stepped by 0.1 and then bisected.

    Every solve costs the same, so one is timed. Forming the matrices is not counted.
    """
    basis = chebyshev(math.sqrt(square), UNIFORM, POINTS, POINTS)
    matrix = basis.matrix(*basis.families(split=False)[0], beta_c)
    solves = math.ceil(beta_c / STEP) + math.ceil(math.log2(STEP / (2 * ACCURACY * beta_c)))
    with one_thread():
        return solves * _seconds(partial(np.linalg.eigvals, matrix))


def _map_seconds() -> float:
    """Wall time, with the workers' start, the figure and the table."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        metalpad.stability_map(Path(folder, "map.png"), gamma=0.01, samples=1000)
        return time.perf_counter() - start


def _seconds(work: Callable[[], object]) -> float:
    """The least processor time of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)
