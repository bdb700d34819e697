"""Run the checks, and write their report."""

import operator
import platform
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import quote

from metalpad.api.result import Parts, Result, Table, keeps_warnings
from metalpad.workers.pool import completed
from simulator.support.errors import InputError
from simulator.support.outputs import StrPath, check_output, replacing
from simulator.support.progress import Progress
from simulator.support.version import __version__
from validation.checks import CHECKS
from validation.checks.outcome import Check, Verdict
from validation.checks.report import report_page


@dataclass(frozen=True)
class Validation(Result):
    passed: bool
    full: bool
    version: str
    checks: list[Verdict]

    def _parts(self) -> Parts:
        marks = {True: "passed", False: "FAILED"}
        yield Table((each.name, each.title, each.tally, marks[each.passed]) for each in self.checks)
        for check in self.checks:
            if check.error:
                yield f"{check.name}: a run broke down: {check.error}"
            elif missed := [each.row() for each in check.comparisons if not each.passed]:
                header = check.name, "expected", "measured", "tolerance"
                yield Table([header, *missed], has_header=True)


@keeps_warnings
def validate(
    output: StrPath | None = None,
    *,
    full: bool = False,
    only: Iterable[str] | None = None,
    workers: int | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Validation:
    """Compare the simulator with theory. A check that fails is a result, and raises nothing.

    `output` is an HTML report to write, with its JSON beside it. `only` names the checks to run.
    """
    checks = _chosen(only)
    page = None if output is None else check_output(output, overwrite, (".html", ".htm"))
    if page:
        check_output(page.with_suffix(".json"), overwrite)

    results = _perform(checks, full, workers, progress or (lambda done, total: None))
    verdicts = [check.judge(results[check.name]) for check in checks]
    validation = Validation(all(each.passed for each in verdicts), full, __version__, verdicts)
    return _write(page, validation, results) if page else validation


def _chosen(only: Iterable[str] | None) -> list[Check]:
    names = [only] if isinstance(only, str) else list(only or CHECKS)
    for name in names:
        if name not in CHECKS:
            raise InputError(f"There is no check {name!r}. Choose from {', '.join(CHECKS)}.")
    return [check for name, check in CHECKS.items() if name in names]


def _perform(
    checks: Sequence[Check], full: bool, workers: int | None, progress: Progress
) -> dict[str, list[Any]]:
    """Return each check's results in the order of its jobs. A job that fails gives its error."""
    names, jobs = zip(*((c.name, job) for c in checks for job in c.jobs(full)), strict=True)
    finished: dict[int, Any] = {}
    progress(0, len(jobs))
    with closing(completed(operator.call, jobs, workers=workers)) as outcomes:
        for index, result in outcomes:
            finished[index] = result
            progress(len(finished), len(jobs))
    return {
        check.name: [finished[index] for index, name in enumerate(names) if name == check.name]
        for check in checks
    }


def _write(page: Path, validation: Validation, results: dict[str, list[Any]]) -> Validation:
    drawn = [verdict.name for verdict in validation.checks if not verdict.error]
    figures = {name: CHECKS[name].draw(results[name]) for name in drawn}
    links = {name: f"{quote(page.name)}#{name}" for name in drawn}
    verdicts = [replace(verdict, figure=links.get(verdict.name)) for verdict in validation.checks]
    validation = replace(validation, checks=verdicts)
    about = (
        f"The {'full' if validation.full else 'quick'} set, run on {date.today()} by metalpad "
        f"{__version__}, with Python {platform.python_version()} on {platform.machine()}."
    )
    data = validation.to_json()
    texts = {page: report_page(verdicts, figures, about), page.with_suffix(".json"): data + "\n"}
    for path, text in texts.items():
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8")
    return validation
