"""Start a run, whose first state may come from the linear theory."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from simulator.case import Case
from simulator.run.simulation import RunResult, check_run, simulate
from simulator.support.outputs import StrPath
from simulator.support.progress import Progress


def launch(
    case: Case,
    output: StrPath,
    *,
    initial: Mapping[str, ArrayLike] | None = None,
    progress: Progress | None = None,
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
) -> RunResult:
    """Simulate a case, from its eigenmode if it asks for one."""
    options: dict[str, Any] = {"threads": threads, "resume": resume, "overwrite": overwrite}
    if initial is None and case.initial.eigenmode and not (resume and Path(output).exists()):
        from validation.trials.eigenmode_start import eigenmode_state

        check_run(case, output, **options)
        initial = eigenmode_state(case)
    return simulate(case, output, initial=initial, progress=progress, **options)
