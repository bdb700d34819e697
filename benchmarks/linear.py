"""This benchmark times a stability map, and the threshold against a plain scan and version 0.1."""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import metalpad
from benchmarks.released import FIRST, ROOT, unpack
from metalpad.workers.pool import cores
from simulator.support.blas import one_thread
from simulator.support.formatting import fixed, scientific
from validation.linear import find_threshold
from validation.linear.box.chebyshev import chebyshev
from validation.linear.box.curves import uniform_cell
from validation.linear.box.field import UNIFORM
from validation.linear.reference import THRESHOLDS

POINTS, STEP, ACCURACY = 24, 0.1, 1e-5

POT = """\
cell = { length = "16 m", width = "4 m", current = "400 kA" }
metal = { depth = "20 cm", density = 2300, friction = 0.032 }
bath = { depth = "4.2 cm", density = 2100, friction = 0.032 }
field = { map = "bz.csv" }
"""
# In a process of its own, so that nothing is cached. Imports and reading the case are not counted.
FIRST_SEARCH = """\
import sys, time, scipy.interpolate, scipy.optimize
from metalpad import load_case, threshold
case = load_case(sys.argv[1])
start = time.process_time()
found = threshold(case, vary=sys.argv[2] or None)
print(time.process_time() - start, found.critical_value or found.factor)
"""


def measure() -> list[tuple[str, str]]:
    plain, ours, errors = [], [], []
    for alpha_squared, gamma, beta_c, _ in THRESHOLDS:
        search = partial(find_threshold, uniform_cell(alpha_squared, 1.0, gamma))
        errors.append(abs(search().beta_c / beta_c - 1))
        ours.append(_seconds(search))
        plain.append(_plain_seconds(alpha_squared, beta_c))
    mean, plain_mean = statistics.mean(ours), statistics.mean(plain)
    least = min(np.divide(plain, ours))
    ours_text = f"{fixed(1e3 * mean, 1)} ms, within {scientific(max(errors), 1)}"
    plain_text, ratio = f"{fixed(plain_mean, 1)} s", fixed(plain_mean / mean)
    return [
        ("Threshold, mean of ten cells", ours_text),
        ("The plain way, from one solve's time × its count of solves", plain_text),
        ("Threshold, times faster", f"{ratio} (least of the ten: {fixed(least)})"),
        *realistic_rows(),
        (f"Map of 1,000 points at γ = 0.01, on {cores()} cores", f"{fixed(_map_seconds(), 1)} s"),
    ]


def realistic_rows() -> list[tuple[str, str]]:
    """Time a long cell in a field map, beside the released code if the history is here."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        case, released = _write_pot(Path(name)), unpack(Path(name, "released"), FIRST)
        for label, key in (("", ""), (" with --vary bath.depth", "bath.depth")):
            seconds, answer = _first_search(ROOT, case, key)
            text = f"{fixed(seconds, 2)} s"
            if released:
                before, other = _first_search(released, case, key)
                text += f", {fixed(seconds / before, 3)} of {FIRST}'s {fixed(before, 1)} s"
                text += f"; the answers differ by {scientific(abs(answer / other - 1), 1)}"
            rows.append((f"Threshold of a 400 kA cell in a field map{label}", text))
    return rows


def _write_pot(folder: Path) -> Path:
    """Write a pot whose field is made up: a twist, with ripples from the risers."""
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(-1, 1, 33), np.linspace(-1, 1, 9)))
    bz = 0.1 + 0.9 * x + 3.5 * x * y + 0.3 * y + 0.4 * y**2 * np.cos(5 * np.pi * x)
    table, header = np.column_stack([8 * x + 8, 2 * y + 2, bz]), "x (m),y (m),bz (mT)"
    np.savetxt(folder / "bz.csv", table, "%.4f", ",", header=header, comments="")
    (folder / "pot.toml").write_text(POT, encoding="utf-8")
    return folder / "pot.toml"


def _first_search(root: Path, case: Path, key: str) -> list[float]:
    """Return the processor time and the answer of one search by the code under `root`."""
    command = [sys.executable, "-c", FIRST_SEARCH, str(case), key]
    paths = os.environ | {"PYTHONPATH": str(root)}
    printed = subprocess.run(command, cwd=root, env=paths, capture_output=True, check=True).stdout
    return [float(word) for word in printed.split()]


def _plain_seconds(alpha_squared: float, beta_c: float) -> float:
    """Time a scan of all eigenvalues at 24 × 24 points, with β stepped by 0.1 and then bisected.

    Every solve costs the same, so one is timed. Forming the matrices is not counted.
    """
    basis = chebyshev(math.sqrt(alpha_squared), UNIFORM, POINTS, POINTS)
    matrix = basis.matrix(*basis.families(split=False)[0], beta_c)
    solves = math.ceil(beta_c / STEP) + math.ceil(math.log2(STEP / (2 * ACCURACY * beta_c)))
    with one_thread():
        return solves * _seconds(partial(np.linalg.eigvals, matrix))


def _map_seconds() -> float:
    """Return a map's wall time, with the workers' start, the figure and the table."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        metalpad.stability_map(Path(folder, "map.png"), gamma=0.01, samples=1000)
        return time.perf_counter() - start


def _seconds(work: Callable[[], object]) -> float:
    """Return the least processor time of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)
