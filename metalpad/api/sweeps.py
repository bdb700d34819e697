"""Sweeping a case over some of its keys."""

import dataclasses
import math
import operator
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from metalpad.api.cases import load_case
from metalpad.sweeps.folder import Folder
from metalpad.sweeps.onset import Drive, find_drive
from metalpad.sweeps.points import Point, Row, plan_points, sample_points, work_out
from metalpad.sweeps.ranges import Over, read_ranges
from metalpad.workers.pool import check_workers, completed
from simulator.case import Case
from simulator.support.errors import InputError, MetalpadWarning
from simulator.support.outputs import StrPath

SECONDS_BETWEEN_TABLES = 2.0
SAMPLE = 100


@dataclass(frozen=True)
class Sweep:
    results: Path
    figure: Path
    points: list[Row]
    computed: int
    """How many points were worked on this time. The rest were done before, or cannot run."""
    failed: int


def sweep(
    case: StrPath | Case,
    over: Over,
    output: StrPath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Sweep:
    """Run a case at every combination of the values in `over`, into the folder `output`.

    `over` maps keys to values, as in `{"bath.depth": ["4 cm", "5 cm"], "field.bz": "0:1 mT:6"}`.
    A point that fails is recorded, and the rest go on. Calling again does only what is missing.
    """
    check_workers(workers, scheduler)
    case = load_case(case)
    ranges = read_ranges(case, over)
    folder, count = Folder(output), math.prod(len(each.values) for each in ranges)
    if count > SAMPLE:  # Planning thousands of points takes too long to keep a refusal waiting.
        folder.check_disk(sample_points(case, ranges, SAMPLE), SAMPLE / count)
    points = plan_points(case, ranges)
    _warn_of_slips(case, points)
    drawn = [each for each in ranges if len(each.values) > 1] or ranges[:1]
    with folder.claimed(case, points, overwrite):
        work = _Work(folder, points)
        if len(drawn) == 2:
            fixed = {each.key: each.values[0] for each in ranges if each not in drawn}
            work.want_drive(partial(find_drive, case, fixed, *drawn), repr(ranges))
        work.finish(workers, scheduler, progress or (lambda done, total: None))

        from metalpad.sweeps.figure import sweep_figure
        from simulator.render.style import save_figure

        save_figure(sweep_figure(case, drawn, work.rows, work.drive), folder.figure)
    for doubt in _doubts(work.rows, folder, case):
        warnings.warn(doubt, MetalpadWarning, stacklevel=2)
    failed = sum(row.status == "failed" for row in work.rows)
    return Sweep(folder.table, folder.figure, work.rows, len(work.missing), failed)


def _warn_of_slips(base: Case, points: list[Point]) -> None:
    """Of the first point whose values look wrong, before any time is spent on it."""
    known = base.warnings()
    for point in points:
        found = point.case.warnings() if isinstance(point.case, Case) else []
        if new := [doubt for doubt in found if doubt not in known]:
            warnings.warn(f"At {_place(point.parameters)}: {new[0]}", MetalpadWarning, stacklevel=3)
            return


def _place(parameters: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in parameters.items())


class _Work:
    """What a sweep has, and the runs and the threshold that it still needs."""

    def __init__(self, folder: Folder, points: list[Point]) -> None:
        self.folder, self.points = folder, points
        self.rows = [self._known_row(point) for point in points]
        self.missing = [index for index, row in enumerate(self.rows) if row.status == "pending"]
        self.drive: Drive | None = None
        # Each task, and what to do with its result.
        self._jobs: list[tuple[Callable[[], Any], Callable[[Any], None]]] = [
            (partial(work_out, points[index], folder.path.absolute()), partial(self._record, index))
            for index in self.missing
        ]

    def want_drive(self, search: Callable[[], Drive], plane: str) -> None:
        """Recall the threshold over this plane, or else search for it beside the first runs."""

        def keep(result: Drive | Exception) -> None:
            if isinstance(result, Exception):
                message = f"The map has no linear threshold: {result}"
                warnings.warn(message, MetalpadWarning, stacklevel=2)
            else:
                self.drive = result
                self.folder.remember("drive", {plane: result})

        if known := (self.folder.recall("drive") or {}).get(plane):
            self.drive = Drive(*known)
        else:
            self._jobs.insert(0, (search, keep))

    def finish(
        self, workers: int | None, scheduler: str | None, progress: Callable[[float, float], None]
    ) -> None:
        tasks, saved = [task for task, _ in self._jobs], 0.0
        results = completed(operator.call, tasks, workers=workers, scheduler=scheduler)
        try:
            with closing(results):
                progress(0, len(tasks))
                for done, (index, result) in enumerate(results, start=1):
                    self._jobs[index][1](result)
                    progress(done, len(tasks))
                    if time.monotonic() - saved > SECONDS_BETWEEN_TABLES:
                        self.folder.write_table(self.rows)
                        saved = time.monotonic()
        finally:
            self.folder.write_table(self.rows)

    def _known_row(self, point: Point) -> Row:
        if isinstance(point.case, InputError):
            return point.failed(point.case)
        return self.folder.finished_row(point) or Row(point.parameters)

    def _record(self, index: int, result: Row | Exception) -> None:
        point = self.points[index]
        if isinstance(result, Exception):
            run = point.run_file if self.folder.has_run(point) else None
            self.rows[index] = dataclasses.replace(point.failed(result), run=run)
        else:
            self.rows[index] = result
            self.folder.keep_row(point, result)


def _doubts(rows: list[Row], folder: Folder, case: Case) -> Iterator[str]:
    regimes, total = Counter(row.regime for row in rows), len(rows)
    if regimes["failed"]:
        first = next(row for row in rows if row.regime == "failed")
        where = _place(first.parameters)
        yield f"{regimes['failed']} of {total} points failed. At {where}: {first.problems}"
    if regimes["growing"]:
        yield (
            f"{regimes['growing']} of {total} points were still growing at the end, and may yet "
            "saturate or short-circuit. Repeat the sweep with a later time.end to continue them."
        )
    if count := sum(bool(row.problems) and row.regime != "failed" for row in rows):
        yield f"{count} of {total} points have doubts, in the last column of {folder.table}."
    if any(row.run and not (folder.path / row.run).exists() for row in rows):
        yield (
            f"Some run files cannot be seen in {folder.path}. The workers must share that folder "
            "with this machine, under the same path; or else each rerun repeats their work."
        )
    if case.current_note:
        yield case.current_note
