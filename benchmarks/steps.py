"""A step of each kind of cell is timed beside that of release 0.2, on one thread and on two."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.released import ROOT, SECOND, unpack
from benchmarks.timing import Rows

CELLS = {
    "rotating-wave": [(64, 64), (256, 256)],
    "cell-300ka": [(96, 32), (384, 128)],
    "pot": [(104, 40), (260, 100)],
    "round-cell": [(64, 64), (192, 192)],
    "coupled-battery": [(80, 52), (240, 156)],
    "round-battery": [(64, 64), (192, 192)],
    "gallium": [(64, 64), (192, 192)],
    "tank": [(600, 1)],
}
ROUNDS = 30
# Each line of input asks for the seconds of a step, from the next few.
STEPPER = """
import json, sys, time, warnings
import metalpad
from simulator.run.first_solver import first_solver
warnings.simplefilter("ignore")
case, settings, threads = json.loads(sys.argv[1])
solver = first_solver(metalpad.load_case(case, settings), None, threads)
steps = 5 + 100_000 // (solver.grid.nx * solver.grid.ny + 2000)
with solver.threads():
    for _ in sys.stdin:
        started = time.perf_counter()
        for _ in range(steps):
            solver.step_toward(1e9)
        print((time.perf_counter() - started) / steps, flush=True)
"""


def measure() -> Rows:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        roots = [ROOT, *filter(None, [unpack(Path(name), SECOND)])]
        for case, grids in CELLS.items():
            for (nx, ny), threads in [*((grid, 1) for grid in grids), *((g, 2) for g in grids[1:])]:
                task = [str(roots[-1] / "cases" / f"{case}.toml"), {"grid.nx": nx, "grid.ny": ny}]
                ours, *old = _step_times(roots, json.dumps([*task, threads]))
                ratios = "".join(f", {ours / each:.2f} of {SECOND}'s" for each in old)
                label = f"`{case}`, {nx} × {ny}, {threads} thread{'s' * (threads > 1)}"
                rows.append((label, f"{1e6 * ours:.0f} µs{ratios}"))
    return rows


def _step_times(roots: list[Path], task: str) -> list[float]:
    """Return each tree's fastest spell. They take turns, through the same steps of one run."""
    with ExitStack() as stack:
        steppers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", STEPPER, task],
                    cwd=root,
                    env=os.environ | {"PYTHONPATH": str(root)},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for root in roots
        ]
        times = [[_ask(each) for each in steppers] for _ in range(ROUNDS)]
    return [min(each) for each in zip(*times, strict=True)]


def _ask(stepper: "subprocess.Popen[str]") -> float:
    assert stepper.stdin and stepper.stdout
    time.sleep(0.02)  # The other tree's idle threads spin for a while.
    print(file=stepper.stdin, flush=True)
    return float(stepper.stdout.readline())
