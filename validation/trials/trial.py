"""Make runs only to be measured, through the same loop and file as a user's."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from simulator.case import Case, parse_case
from simulator.run.simulation import simulate
from simulator.storage import Run, open_run
from simulator.support.arrays import Array


def trial_case(tables: Mapping[str, Any], end: float, interval: float = 0.05) -> Case:
    """Make a case that keeps its series, and only its first and last frames."""
    output = {"frame_interval": end, "series_interval": interval}
    return parse_case("", {**tables, "time": {"end": end}, "output": output}, source="check")


def square_cells(aspect_ratio: float, cells: int) -> dict[str, int]:
    """Choose about `cells` grid cells to a length scale. Doubling that from 32 halves each one."""
    factor = max(1, cells // 32)
    nx, ny = (round(cells / factor * math.sqrt(aspect_ratio) ** power) for power in (1, -1))
    return {"nx": factor * nx, "ny": factor * ny}


@contextmanager
def trial_run(case: Case, initial: Mapping[str, Array] | None = None) -> Iterator[Run]:
    """Simulate into a file that lasts as long as the `with` block."""
    with TemporaryDirectory(prefix="metalpad-") as folder:
        path = Path(folder) / "run.h5"
        simulate(case, path, initial=initial)
        with open_run(path) as run:
            yield run
