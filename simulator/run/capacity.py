"""These checks refuse a run that the machine cannot hold, before anything is allocated."""

import math
import shutil
from contextlib import suppress
from pathlib import Path

import psutil

from simulator.case import Case
from simulator.run.diagnostics import row_bytes
from simulator.run.initial_state import grid_of
from simulator.run.schedule import schedule_of
from simulator.support.errors import InputError
from simulator.support.formatting import size_text
from simulator.support.outputs import nearest_folder

# The solver's arrays, for two layers in a box. No other cell needs four times that.
BYTES_PER_CELL = 260
# Beside the solver's arrays: the copies of a frame and a checkpoint on their way to disk.
OUTPUT_BYTES_PER_CELL = 200
# Sparse LU factors of a five-point matrix fill in as n log n.
FACTOR_BYTES_PER_CELL_AND_DOUBLING = 120
# A container's memory limit, which psutil does not see.
CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_memory(case: Case) -> None:
    grid = grid_of(case)
    cells = grid.cells
    needed = cells * (BYTES_PER_CELL + OUTPUT_BYTES_PER_CELL) * (1 if case.model.is_box else 4)
    remedy = "Lower grid.nx and grid.ny"
    if case.solver.poisson == "direct":
        needed += round(cells * FACTOR_BYTES_PER_CELL_AND_DOUBLING * math.log2(cells))
        remedy += ', or set solver.poisson = "cg"'
    if case.model.has_base_flow:  # The steady state's two factors, of a wider stencil.
        needed += round(5 * cells * FACTOR_BYTES_PER_CELL_AND_DOUBLING * math.log2(cells))
    available = available_memory()
    if needed > available:
        raise InputError(
            f"A grid of {grid.nx} × {grid.ny} cells needs about {size_text(needed)} of memory, "
            f"and {size_text(available)} is available. {remedy}."
        )


def check_disk(case: Case, path: Path) -> None:
    """Refuse a run that the disk cannot hold. An existing run file counts as free space."""
    schedule, (frames, series) = schedule_of(case), output_bytes(case)
    needed = frames + series + 2 * grid_of(case).cells * OUTPUT_BYTES_PER_CELL
    folder = nearest_folder(path.resolve())
    free = shutil.disk_usage(folder).free + (path.stat().st_size if path.exists() else 0)
    if needed > free:
        key = "output.frame_interval" if frames > series else "output.series_interval"
        raise InputError(
            f"{path}: {schedule.frames:,} frames and {schedule.rows:,} rows of series need about "
            f"{size_text(needed)}, and {size_text(free)} is free in {folder}. "
            f"Raise {key}, lower time.end, or write to another disk."
        )


def output_bytes(case: Case) -> tuple[int, int]:
    """Return the bytes that a whole run's frames take, and those that its series take."""
    schedule, grid = schedule_of(case), grid_of(case)
    frame = grid.cells * 4 * len(case.frame_fields)
    return schedule.frames * frame, schedule.rows * row_bytes(case, grid)


def available_memory() -> int:
    limits = [psutil.virtual_memory().available]
    for name in CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    process = psutil.Process()
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(max(0, limit - process.memory_info().vms))
    return min(limits)
