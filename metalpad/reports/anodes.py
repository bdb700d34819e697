"""Find the margin with each anode pulled out in turn."""

import itertools
from contextlib import closing
from dataclasses import dataclass, replace

from metalpad.reports.margin import Margin
from metalpad.workers.pool import completed
from simulator.case import Case
from simulator.support.errors import InputError, collected_warnings
from simulator.support.progress import Progress
from validation.linear import find_threshold
from validation.linear.cases import without_run

TOLERANCE = 0.01
"""Anodes are compared with each other, which needs fewer digits than the cell's own margin."""


@dataclass(frozen=True)
class Pulled:
    row: int
    column: int
    """Rows and columns count from 1."""
    factor: float | None = None
    error: float | None = None
    problems: tuple[str, ...] = ()


def check_anodes(case: Case) -> None:
    """Refuse, before any work, a case that cannot lose an anode."""
    if case.model.anodes.rows * case.model.anodes.columns < 2:
        raise InputError(
            f"{case.source.name} has no anodes to pull out. Give anodes.rows and anodes.columns."
        )
    without_anode(case, 1, 1)


def without_anode(case: Case, row: int, column: int) -> Case:
    """Pull an anode out. The case's own changes stay, since conductances multiply.

    Bath fills its place if the case gives bath.level. Otherwise it only stops conducting.
    """
    changes = case.source.entries["anodes"].get("changes", [])
    how = {"removed": True} if case.bath and case.bath.level else {"conductance": 0}
    pulled = {"row": row, "column": column, **how}
    return without_run(case).with_values({"anodes.changes": [*changes, pulled]})


def pull_each(
    case: Case, workers: int | None, scheduler: str | None, progress: Progress
) -> list[Pulled]:
    anodes, bare = case.model.anodes, without_run(case)
    places = itertools.product(range(1, anodes.rows + 1), range(1, anodes.columns + 1))
    results = [Pulled(*place) for place in places]
    tasks = [(bare, each) for each in results]
    with closing(completed(_margin, tasks, workers=workers, scheduler=scheduler)) as outcomes:
        for done, (index, outcome) in enumerate(outcomes, start=1):
            if isinstance(outcome, Exception):
                outcome = replace(results[index], problems=(str(outcome),))
            results[index] = outcome
            progress(done, len(tasks))
    return results


def _margin(task: tuple[Case, Pulled]) -> Pulled:
    case, anode = task
    model = without_anode(case, anode.row, anode.column).model
    with collected_warnings() as said:
        found = find_threshold(model, TOLERANCE)
    margin = Margin.of(model, found)
    said += [] if found.converged else [found.warning or "It has not converged."]
    problems = tuple(dict.fromkeys(said))
    return replace(anode, factor=margin.factor, error=margin.error, problems=problems)
