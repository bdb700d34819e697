"""This module simulates a case into a run file, from the start or from where the file left off."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from simulator.case import Case
from simulator.run.capacity import check_disk, check_memory
from simulator.run.continuation import (
    check_continues,
    is_finished,
    warn_of_another_version,
    with_defaults_of,
)
from simulator.run.diagnostics import Diagnostics
from simulator.run.first_solver import build_solver, first_solver
from simulator.run.initial_state import grid_of, starting_state
from simulator.run.loop import TimeLoop
from simulator.run.schedule import schedule_of
from simulator.storage import Run, open_run
from simulator.storage.journal import replay
from simulator.storage.layout import Outcome
from simulator.storage.lock import sole_writer
from simulator.storage.writer import RunWriter
from simulator.support.errors import InputError, SolverError
from simulator.support.outputs import StrPath, as_path, check_output
from simulator.support.progress import Progress
from simulator.support.signals import deferred_signals

OTHER_KINDS_OF_FILE = (".toml", ".csv", ".gif", ".mp4", ".png")


@dataclass(frozen=True, kw_only=True)
class RunResult(Outcome):
    """A result says how a run ended, in the case's units, and where it was written."""

    output: Path
    frames: int

    def __fspath__(self) -> str:
        """A result stands for its file wherever a path is wanted."""
        return str(self.output)


class RunFailed(SolverError):
    """A run broke down. Its file keeps the good frames."""

    def __init__(self, result: RunResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return str(self.result.message)


class RunInterrupted(KeyboardInterrupt):
    """A run was stopped by Ctrl-C, and saved first."""

    def __init__(self, result: RunResult) -> None:
        super().__init__(result)
        self.result = result


def simulate(
    case: Case,
    output: StrPath,
    *,
    initial: Mapping[str, ArrayLike] | None = None,
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> RunResult:
    """Run a case. `initial` holds arrays in the case's units, to use instead of [initial]."""
    path = check_run(case, output, threads=threads, resume=resume, overwrite=overwrite)
    path.parent.mkdir(parents=True, exist_ok=True)
    with sole_writer(path):
        # Another writer may have come and gone since the first check.
        check_output(path, overwrite or resume)
        if not (resume and path.exists()):
            return _complete(_started(case, path, initial, threads), path, progress)
        replay(path)
        end = schedule_of(case).end
        with open_run(path) as run:
            case = with_defaults_of(run, case)
            check_continues(case, end, run)
            if initial is not None:
                _check_same_start(case, run, initial)
            if is_finished(run, end):
                return RunResult(**vars(run.outcome), output=path, frames=len(run.time))
            warn_of_another_version(run)
            loop = _resumed(case, run, threads)
        return _complete(loop, path, progress)


def check_run(
    case: Case,
    output: StrPath,
    *,
    threads: int | None,
    resume: bool = False,
    overwrite: bool = False,
) -> Path:
    """Refuse at once a run that could not be carried through."""
    if threads is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise InputError(f"threads must be a whole number from 1 up, not {threads!r}.")
    path = as_path(output, "a run file to write")
    if path.suffix.lower() in OTHER_KINDS_OF_FILE:
        raise InputError(f"{path}: a run file is HDF5. Give it a name such as {path.stem}.h5.")
    if path.is_file() and not (resume or overwrite):
        raise InputError(
            f"{path} exists. Choose another name, or pass --resume to continue it "
            "or --overwrite to replace it."
        )
    if resume and path.is_file() and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Make it writable, or resume a copy of it.")
    check_output(path, overwrite=True)
    schedule_of(case)  # A missing time.end is named first.
    check_memory(case)
    check_disk(case, path)
    return path


def _started(
    case: Case, path: Path, initial: Mapping[str, ArrayLike] | None, threads: int | None
) -> TimeLoop:
    solver = first_solver(case, initial, threads)
    diagnostics = Diagnostics(case, grid_of(case))
    writer = RunWriter(path, case.to_toml())
    writer.frames.append(diagnostics.frame(solver, 0.0))
    writer.rows.append(row := diagnostics.row(solver, 0.0))
    writer.create(
        diagnostics.root_variables(solver),
        diagnostics.series_variables(row),
        diagnostics.map_variables(),
        solver.checkpoint(),
    )
    return TimeLoop(solver, diagnostics, writer, Outcome())


def _resumed(case: Case, run: Run, threads: int | None) -> TimeLoop:
    solver = build_solver(case, {"eta": np.zeros((case.grid.ny, case.grid.nx))}, threads)
    checkpoint = run._checkpoint()
    solver.restore(checkpoint.state)
    old, time = run.outcome, solver.time * case.scales.time
    outcome = Outcome(end_time=time, steps=int(solver.steps))
    if old.shear_time is not None and old.shear_time <= time:
        outcome = replace(outcome, shear_time=old.shear_time, shear_place=old.shear_place)
    diagnostics = Diagnostics(case, grid_of(case), set(run.series))
    writer = RunWriter(run.path, case.to_toml(), checkpoint.frames, checkpoint.rows)
    writer.rewind(outcome)
    return TimeLoop(solver, diagnostics, writer, outcome)


def _check_same_start(case: Case, run: Run, initial: Mapping[str, ArrayLike]) -> None:
    eta = starting_state(case, initial)["eta"] * case.scales.depth
    first = run.frame("eta", 0)
    wave = first - run.fixed("eta_steady") if "eta_steady" in run.fixed_fields else first
    if np.nanmax(np.abs(wave - eta)) > 1e-5 * np.nanmax(np.abs([first, eta])):
        raise InputError(f"{run.path} cannot be resumed: it began with another initial['eta'].")


def _complete(loop: TimeLoop, path: Path, progress: Progress | None) -> RunResult:
    result = None
    try:
        with deferred_signals() as stop_requests, loop.solver.threads():
            outcome = loop.run(stop_requests, progress)
            result = RunResult(**vars(outcome), output=path, frames=len(loop.writer.frames))
    except KeyboardInterrupt:
        if result is None:
            raise
        raise RunInterrupted(result) from None
    if result.status == "failed":
        raise RunFailed(result)
    return result
