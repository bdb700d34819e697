"""Sweep a case over some of its keys."""

import math
import operator
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import InitVar, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from metalpad.api.cases import load_case
from metalpad.api.result import Axes, Figure, Parts, Result, Table, in_scratch, keeps_warnings
from metalpad.api.thresholds import threshold
from metalpad.sweeps.folder import Folder, columns_of
from metalpad.sweeps.onset import Drive, drive_between, find_drive
from metalpad.sweeps.points import (
    Margin,
    Point,
    Row,
    cause_of,
    margin_at,
    place_text,
    plan_points,
    sample_points,
    work_out,
)
from metalpad.sweeps.ranges import Over, Range, read_ranges
from metalpad.workers.pool import check_workers, completed
from simulator.case import Case
from simulator.run.continuation import OUTDATED
from simulator.support.errors import InputError, optional, warn
from simulator.support.formatting import number
from simulator.support.notebook import html_table
from simulator.support.outputs import FIGURE_SUFFIXES, StrPath
from simulator.support.progress import Progress
from validation.growth.comparison import DISAGREE, held_current
from validation.linear.cases import varying_note

SECONDS_BETWEEN_TABLES = 2.0
SAMPLE = 100
MOST_ROWS_SHOWN = 40
WORDS = ("status", "regime", "run", "modes", "problems")


@dataclass(frozen=True)
class Sweep(Result):
    results: Path
    figure: Path
    points: list[Row] | list[Margin]
    computed: int
    """This many points were worked on this time. The rest were done before, or cannot run."""
    failed: int
    draw: InitVar[Callable[..., Figure] | None] = None

    def _figure(self) -> Figure:
        return vars(self)["draw"]()

    def _draw(self, axes: Axes) -> None:
        vars(self)["draw"](axes)

    def to_dataframe(self) -> Any:
        """Return the table of results.csv as a pandas DataFrame, with NaN for empty entries."""
        pandas = optional("pandas", "to_dataframe()")
        table = pandas.DataFrame([columns_of(row) for row in self.points])
        numbers = [name for name in table if name not in (*WORDS, *self.points[0].parameters)]
        return table.astype(dict.fromkeys(numbers, float))

    def _parts(self) -> Parts:
        points: list[Any] = self.points
        verb = "found" if isinstance(points[0], Margin) else "run"
        rows = [("points", f"{len(points)}, of which {self.computed} were {verb} now")]
        regimes = Counter(row.regime.replace("_", " ") for row in points)
        rows += [(regime, str(count)) for regime, count in regimes.most_common()]
        known = [row for row in points if getattr(row, "factor", None)]
        for name, choose in (("least factor", min), ("greatest factor", max)) if known else ():
            row = choose(known, key=lambda row: row.factor)
            rows.append((name, f"{number(row.factor)}, at {place_text(row.parameters)}"))
        yield Table([*rows, ("results", str(self.results)), ("figure", str(self.figure))])

    def _repr_html_(self) -> str:
        records = [columns_of(row) for row in self.points]
        header = [
            name
            for name in records[0]
            if name not in ("status", "run", "problems")
            and any(each[name] is not None for each in records)
        ]
        notes = [f"The first {MOST_ROWS_SHOWN} of {len(records)} points."]
        rows = ([each[name] for name in header] for each in records[:MOST_ROWS_SHOWN])
        points = html_table(rows, header=header, notes=notes * (len(records) > MOST_ROWS_SHOWN))
        return f"{super()._repr_html_()}{points}"


@keeps_warnings
def sweep(
    case: StrPath | Case,
    over: Over,
    output: StrPath | None = None,
    *,
    method: str = "simulation",
    format: str = "png",
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Run a case at every combination of the values in `over`, into the folder `output`.

    `over` maps keys to values, as in `{"bath.depth": ["4 cm", "5 cm"], "field.bz": "0:1 mT:6"}`.
    A point that fails is recorded, and the rest go on. Calling again does only what is missing.
    The `method` "linear" finds each point's margin, with no runs. `format` is the figure's. With no
    `output`, the folder lasts as long as the result.
    """
    check_workers(workers, scheduler)
    if method not in ("simulation", "linear"):
        raise InputError(f"There is no method {method!r}. Choose simulation or linear.")
    if f".{format}".lower() not in FIGURE_SUFFIXES:
        raise InputError(f"There is no format {format!r} for the figure. Choose png, pdf or svg.")
    if output is None and scheduler and method != "linear":
        raise InputError("A sweep of runs on a cluster needs a folder that the workers share.")
    loaded = load_case(case)
    ranges = read_ranges(loaded, over)
    warn(*filter(None, (varying_note(loaded, each.key) for each in ranges)))

    def into(path: StrPath) -> Sweep:
        folder = Folder(path, f".{format.lower()}", method)
        points = _planned(loaded, ranges, folder)
        with folder.claimed(loaded, points, overwrite):
            work = _Work(loaded, ranges, folder, points)
            work.finish(workers, scheduler, progress or (lambda done, total: None))
            return work.result()

    result = in_scratch(into) if output is None else into(output)
    warn(*_warnings(result, loaded))
    return result


def _planned(case: Case, ranges: list[Range], folder: Folder) -> list[Point]:
    count = math.prod(len(each.values) for each in ranges)
    if count > SAMPLE and folder.has_runs:
        # Planning thousands of points takes too long to keep a refusal waiting.
        folder.check_disk(sample_points(case, ranges, SAMPLE), SAMPLE / count)
    points = plan_points(case, ranges, folder.has_runs)
    _warn_of_slips(case, points)
    return points


def _warn_of_slips(base: Case, points: list[Point]) -> None:
    """Warn of the first point whose values look wrong, before any time is spent on it."""
    known = base.warnings()
    for point in points:
        found = point.case.warnings() if isinstance(point.case, Case) else []
        if new := [each for each in found if each not in known]:
            warn(f"At {place_text(point.parameters)}: {new[0]}")
            return


class _Work:
    """The work holds what a sweep has, and the points and the threshold that it still needs."""

    def __init__(
        self, case: Case, ranges: list[Range], folder: Folder, points: list[Point]
    ) -> None:
        self.case, self.folder, self.points = case, folder, points
        self.drawn = [each for each in ranges if len(each.values) > 1] or ranges[:1]
        self.kind: Any = Row if folder.has_runs else Margin
        self.rows = [self._known_row(point) for point in points]
        self.missing = [index for index, row in enumerate(self.rows) if row.status == "pending"]
        self.drive: Drive | None = None
        # Each task, and what to do with its result.
        self._jobs: list[tuple[Callable[[], Any], Callable[[Any], None]]] = [
            (self._task(points[index]), partial(self._record, index)) for index in self.missing
        ]
        cases = (point.case for point in points if isinstance(point.case, Case))
        if (
            folder.has_runs
            and len(self.drawn) == 2
            and not any(c.model.has_base_flow for c in cases)
        ):
            fixed = {each.key: each.values[0] for each in ranges if each not in self.drawn}
            self._want_drive(partial(find_drive, case, fixed, *self.drawn), repr(ranges))

    def finish(self, workers: int | None, scheduler: str | None, progress: Progress) -> None:
        tasks, saved = [task for task, _ in self._jobs], 0.0
        results = completed(operator.call, tasks, workers=workers, scheduler=scheduler)
        try:
            with closing(results):
                progress(0, len(tasks))
                for done, (index, result) in enumerate(results, start=1):
                    self._jobs[index][1](result)
                    progress(done, len(tasks))
                    if time.monotonic() - saved > SECONDS_BETWEEN_TABLES:
                        with suppress(PermissionError):  # A spreadsheet has it open.
                            self.folder.write_table(self.rows)
                        saved = time.monotonic()
        finally:
            self.table = _written(self.folder.table, partial(self.folder.write_table, self.rows))

    def result(self) -> Sweep:
        from simulator.render.style import save_figure

        if self.folder.has_runs and self.drive is None and len(self.drawn) == 2:
            self.drive = drive_between(self.rows, *self.drawn)
        draw = partial(_drawn, self.case, self.drawn, self.rows, self.drive)
        figure = _written(self.folder.figure, partial(save_figure, draw()))
        failed = sum(row.status == "failed" for row in self.rows)
        return Sweep(self.table, figure, self.rows, len(self.missing), failed, draw)

    def _task(self, point: Point) -> Callable[[], Any]:
        if self.folder.has_runs:
            return partial(work_out, point, self.folder.path.absolute())
        return partial(margin_at, point, partial(threshold, friction_range=False))

    def _want_drive(self, search: Callable[[], Drive], plane: str) -> None:
        """Recall the threshold over this plane, or else search for it beside the first runs."""

        def keep(result: Drive | Exception) -> None:
            if isinstance(result, Exception):
                warn(f"The search for the map's linear threshold failed: {result}")
            else:
                self.drive = result
                self.folder.remember("drive", {plane: result})

        if known := (self.folder.recall("drive") or {}).get(plane):
            self.drive = Drive(*known)
        else:
            self._jobs.insert(0, (search, keep))

    def _known_row(self, point: Point) -> Any:
        if isinstance(point.case, InputError):
            return self._failed(point, point.case)
        return self.folder.finished_row(point, self.kind) or self.kind(point.parameters)

    def _failed(self, point: Point, error: Exception) -> Any:
        run = {"run": point.run_file} if self.folder.has_runs and self.folder.has_run(point) else {}
        return self.kind(point.parameters, "failed", "failed", problems=cause_of(error), **run)

    def _record(self, index: int, result: Row | Margin | Exception) -> None:
        point = self.points[index]
        if isinstance(result, Exception):
            self.rows[index] = self._failed(point, result)
        else:
            self.rows[index] = result
            self.folder.keep_row(point, result)


def _drawn(
    case: Case, ranges: list[Range], rows: list[Any], drive: Drive | None, ax: "Axes | None" = None
) -> Any:
    """Return a sweep's figure, or draw its main panel into `ax`."""
    from metalpad.sweeps.figure import draw_sweep, sweep_figure
    from metalpad.sweeps.margin_figure import draw_margins, margin_figure

    runs, sweep = isinstance(rows[0], Row), (case, ranges, rows)
    if ax is None:
        return sweep_figure(*sweep, drive) if runs else margin_figure(*sweep)
    keys = draw_sweep(ax, *sweep, drive) if runs else draw_margins(ax, ranges, rows)
    return ax.legend(handles=keys, fontsize=8, loc="lower left", bbox_to_anchor=(0, 1), ncols=2)


def _written(path: Path, write: Callable[[Path], None]) -> Path:
    """Write a file; or, if Windows lets another program hold it, one beside it."""
    spare = path.with_stem(f"{path.stem}-new")
    try:
        write(path)
    except PermissionError:
        write(spare)
        warn(
            f"{path} is held by another program, so {spare.name} has the results. Close it and "
            "repeat the command to bring it up to date."
        )
        return spare
    return path


def _warnings(result: Sweep, case: Case) -> Iterator[str]:
    rows: list[Any] = result.points
    table, folder = result.results, result.results.parent
    regimes, total = Counter(row.regime for row in rows), len(rows)
    if regimes["failed"]:
        first = next(row for row in rows if row.regime == "failed")
        where = place_text(first.parameters)
        yield f"{regimes['failed']} of {total} points failed. At {where}: {first.problems}"
    if opposed := [row for row in rows if DISAGREE in row.problems]:
        yield (
            f"{len(opposed)} of {total} points contradict linear theory. "
            f"At {place_text(opposed[0].parameters)}: {opposed[0].problems}"
        )
    if count := sum(OUTDATED in row.problems for row in rows):
        yield (
            f"{count} of {total} points are runs of earlier equations, which cannot be compared "
            "with new ones. Pass --overwrite to repeat them."
        )
    if regimes["growing"]:
        yield (
            f"{regimes['growing']} of {total} points were still growing at the end, and may yet "
            "saturate or short-circuit. Repeat the sweep with a later time.end to continue them."
        )
    if count := sum(bool(row.problems) and row.regime != "failed" for row in rows):
        yield f"{count} of {total} points have warnings, in the last column of {table}."
    if any(getattr(row, "run", None) and not (folder / row.run).exists() for row in rows):
        yield (
            f"Some run files cannot be seen in {folder}. The workers must share that folder "
            "with this machine, under the same path; or else each rerun repeats their work."
        )
    if note := held_current(case) if isinstance(rows[0], Row) else case.current_note:
        yield note
