"""Export a run's series as CSV."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from simulator.storage.reader import Run
from simulator.support.outputs import write_csv
from simulator.support.progress import Progress

VALUES_AT_ONCE = 200_000
# By the dimensions of a series beside time: what follows its name in the title of a column.
SUFFIXES = {
    (): "",
    ("probe",): " {0}",
    ("wall",): "_{0}",
    ("anode_row", "anode_column"): "_r{0}_c{1}",
    ("mode_n", "mode_m"): "_m{1}_n{0}",
}


def export_series(run: Run, path: Path, progress: Progress | None) -> int:
    """Write a row for each time of the series, and return how many."""
    dimensions = {name: run._label(name).dimensions for name in run.series if name != "time"}
    names = ["time"]
    for beside in SUFFIXES:
        names += [name for name in dimensions if dimensions[name] == ("time", *beside)]
    header = [title for name in names for title in _titles(run, name)]
    count, at_once = len(run.series["time"]), max(1, VALUES_AT_ONCE // len(header))

    def rows() -> Iterator[list[float]]:
        for start in range(0, count, at_once):
            blocks = (run._read_series(name, slice(start, start + at_once)) for name in names)
            table = np.hstack([block.reshape(len(block), -1) for block in blocks])
            # An anode that is out has no distance, which a spreadsheet shows as an empty cell.
            gaps = np.isnan(table)
            yield from (np.where(gaps, np.array(None), table) if gaps.any() else table).tolist()
            if progress:
                progress(min(count, start + at_once), count)

    write_csv(path, header, rows())
    return count


def _titles(run: Run, name: str) -> list[str]:
    dimensions = run._label(name).dimensions[1:]
    labels = itertools.product(*(run.series[dimension] for dimension in dimensions))
    unit = "" if run.units(name) == "1" else f" [{run.units(name)}]"
    return [name + SUFFIXES[dimensions].format(*label) + unit for label in labels]
