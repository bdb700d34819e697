"""Whether a case continues a run file."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from simulator.case import Case
from simulator.run.schedule import same_time
from simulator.storage import Run
from simulator.support.errors import InputError

# The last two name files, which may have moved. The map is compared by its values.
MAY_CHANGE = ("time.end", "title", "field.map", "initial.run")


def check_continues(case: Case, end: float, run: Run) -> None:
    """Refuse a case that is not the run's own, naming every key that differs."""
    old, new = (dict(flatten(tomllib.loads(c.to_toml()))) for c in (run.case, case))
    changes = [
        f"{key} is {old.get(key, 'not set')} in the run, and {new.get(key, 'not set')} now"
        for key in old | new
        if not key.startswith(MAY_CHANGE) and old.get(key) != new.get(key)
    ]
    if run.case.field_map != case.field_map:
        changes.append("field.map has other values than in the run")
    reached = run.outcome.end_time
    if end < reached and not same_time(end, reached):
        changes.append(f"time.end is {end:g}, and the run has reached {reached:g}")
    if changes:
        raise InputError(
            f"{run.path} cannot be resumed with this case:\n"
            + "".join(f"  {change}\n" for change in changes)
            + "Resuming can only raise time.end. To go on with other values, write a new run file "
            "and set initial.run to this one."
        )


def is_finished(run: Run, end: float) -> bool:
    if run.status == "completed":
        return same_time(run.outcome.end_time, end)
    return run.status in ("short_circuit", "cathode_exposed")


def flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
