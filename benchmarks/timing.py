"""The benchmark's case, and how it is timed."""

import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import metalpad
from simulator.case import Case

Rows = list[tuple[str, str]]


def square_cell(cells: int, end: float, **settings: Any) -> Case:
    """β = 1 and γ = 0.1, from η = 0.1 cos πx. Bores form near t = 6."""
    wave = [{"m": 1, "n": 0, "amplitude": 0.1}]
    changes = {"grid.nx": cells, "grid.ny": cells, "time.end": end, "initial.modes": wave}
    return metalpad.load_case("rotating-wave", changes | settings)


@dataclass(frozen=True)
class Timing:
    seconds: float
    steps: int
    case: Case

    @property
    def per_unit(self) -> float:
        """Seconds per unit of simulated time."""
        return self.seconds / (self.case.time.end or 1)

    @property
    def per_cell_step(self) -> float:
        """In nanoseconds."""
        return 1e9 * self.seconds / (self.steps * self.case.grid.nx * self.case.grid.ny)


def timed_run(case: Case, threads: int = 1, output: Path | None = None) -> Timing:
    """Wall time from the first step until the run file is closed, frames and series included."""
    reports: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        result = metalpad.run(
            case,
            output or Path(folder, "run.h5"),
            threads=threads,
            overwrite=True,
            progress=lambda done, total: reports.append(time.perf_counter()),
        )
        return Timing(time.perf_counter() - reports[0], result.steps, case)


def warm_up() -> None:
    """Compile or load every kernel, for one thread and for several."""
    for threads in (1, 2):
        timed_run(square_cell(192, 0.02), threads)


def in_turns(*jobs: Callable[[], float], rounds: int = 3) -> list[float]:
    """Each job's median. They take turns, so that a slow spell of the machine hits all alike."""
    results = [[job() for job in jobs] for _ in range(rounds)]
    return [statistics.median(values) for values in zip(*results, strict=True)]
