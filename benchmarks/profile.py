"""Where a step's time goes, at 128² on one thread, from t = 0 to 12."""

import cProfile
import pstats
from pathlib import Path

from benchmarks.timing import Rows, square_cell, timed_run, warm_up

# The functions, as (file, name), whose time each part takes in.
PARTS = {
    "Pressure, in the five stages": [("pressure", "correction")],
    "Pressure, at the end of the step": [("pressure", "project")],
    "Potential": [("potential", "finish_step"), ("potential", "force_within_step")],
    "Dissipation": [("dissipation", "apply")],
    "Extremes, and the check for NaN": [("solver", "_inspect")],
    "Series, frames and the file": [("loop", "_record"), ("loop", "_commit")],
}


def measure() -> Rows:
    warm_up()
    with cProfile.Profile() as profiler:
        timed_run(square_cell(128, 12.0))
    spent = {
        (Path(file).stem, name): entry[3]
        for (file, _, name), entry in pstats.Stats(profiler).stats.items()  # type: ignore[attr-defined]
    }
    total = spent["loop", "run"]
    shares = {part: sum(spent[key] for key in keys) / total for part, keys in PARTS.items()}
    # Kernels share one wrapper's name, so the stages' own are what is left of the stages.
    solves = spent["pressure", "correction"] + spent["potential", "force_within_step"]
    shares = {"Fluxes and updates": (spent["solver", "_take_stage"] - solves) / total, **shares}
    shares["The rest"] = 1 - sum(shares.values())
    return [(part, f"{share:.0%}") for part, share in shares.items()]
