from dataclasses import dataclass
from pathlib import Path

from metalpad.api.result import Parts, Result, keeps_warnings
from simulator.storage import open_run
from simulator.storage.export import export_series
from simulator.storage.vtkhdf import export_fields
from simulator.support.outputs import StrPath, check_output
from simulator.support.progress import Progress

EXPORTERS = {".csv": export_series, ".vtkhdf": export_fields}


@dataclass(frozen=True)
class Export(Result):
    output: Path
    times: int
    """This many rows or frames were written."""

    def _parts(self) -> Parts:
        yield f"Wrote {self.times:,} times to {self.output}"


@keeps_warnings
def export(
    run: StrPath, output: StrPath, *, overwrite: bool = False, progress: Progress | None = None
) -> Export:
    """Write a run's series to a .csv file, or its fields to a .vtkhdf file for ParaView."""
    path = check_output(output, overwrite, EXPORTERS)
    with open_run(run) as data:
        return Export(path, EXPORTERS[path.suffix.lower()](data, path, progress))
