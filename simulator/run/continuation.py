"""This module checks whether a case continues a run file."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from simulator.case import Case
from simulator.case.earlier import corrected_parts, is_earlier, with_earlier_edge
from simulator.case.maps.request import listed
from simulator.case.scaling import has_edges
from simulator.run.schedule import same_time
from simulator.storage import Run
from simulator.support.errors import InputError, warn
from simulator.support.formatting import as_given
from simulator.support.version import __version__

MAP_KEYS = {
    "field": "field.map",
    "bx": "field.map",
    "by": "field.map",
    "lid": "anodes.height_map",
    "floor": "cathode.height_map",
    "take": "cathode.current_map",
}
# The last of these name files, which may have moved. Maps are compared by their values.
MAY_CHANGE = ("time.end", "title", "initial.run", *MAP_KEYS.values())
OUTDATED = "was begun with equations that have since been corrected"


def check_continues(case: Case, end: float, run: Run) -> None:
    """Refuse a case that is not the run's own, naming every key that differs."""
    old, new = (dict(flatten(tomllib.loads(c.to_toml()))) for c in (run.case, case))
    changes = [
        f"{key} has other values than in the run"
        if key == "anodes.currents"
        else f"{key} is {old.get(key, 'not set')} in the run, and {new.get(key, 'not set')} now"
        for key in old | new
        if not key.startswith(MAY_CHANGE) and old.get(key) != new.get(key)
    ]
    differing = (key for m, key in MAP_KEYS.items() if run.case.maps.get(m) != case.maps.get(m))
    changes += [f"{key} has other values than in the run" for key in dict.fromkeys(differing)]
    reached = run.outcome.end_time
    if end < reached and not same_time(end, reached):
        changes.append(f"time.end is {as_given(end)}, and the run has reached {as_given(reached)}")
    if changes:
        raise InputError(
            f"{run.path} cannot be resumed with this case:\n"
            + "".join(f"  {change}\n" for change in changes)
            + "Resuming can only raise time.end. To go on as it was, name the run file as the "
            "case. To go on with other values, write a new run file and set initial.run to this "
            "one."
        )


def with_defaults_of(run: Run, case: Case) -> Case:
    """Give a case the edge and the grid that an earlier version chose for its run."""
    if not (is_earlier(run.attributes) and has_edges(case)):
        return case
    if not case.source.entries.get("grid"):
        case = case.with_values({"grid.nx": len(run.x), "grid.ny": len(run.y)})
    return with_earlier_edge(case)


def earlier_equations(run: Run) -> str | None:
    """Say that a run was begun with equations that have since been corrected, if it was."""
    if not (is_earlier(run.attributes) and (parts := corrected_parts(run.case))):
        return None
    return (
        f"{run.path} {OUTDATED} for its {listed(parts)}. Run the case afresh for an answer that "
        "can be trusted."
    )


def warn_of_another_version(run: Run) -> None:
    version = run.attributes.get("metalpad_version")
    if outdated := earlier_equations(run):
        warn(
            f"{outdated} It goes on with the new equations, on its own grid and edges, so the "
            "metal will shift from its old steady state."
        )
    elif version != __version__ and not is_earlier(run.attributes):
        warn(
            f"{run.path} was begun by metalpad {version}, and goes on with {__version__}. Its "
            "results may differ slightly from those of an unbroken run by either."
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
