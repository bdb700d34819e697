"""Starting a run: where the simulator meets the linear theory, which may give its first state."""

from collections.abc import Callable, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from simulator.case import Case
from simulator.run.simulation import RunResult, check_run, simulate
from simulator.support.outputs import StrPath


def launch(
    case: Case,
    output: StrPath,
    *,
    initial: Mapping[str, ArrayLike] | None = None,
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> RunResult:
    if initial is None and case.initial.eigenmode and not (resume and Path(output).exists()):
        from validation.trials.eigenmode_start import eigenmode_state

        check_run(case, output, threads=threads, resume=resume, overwrite=overwrite)
        initial = eigenmode_state(case)
    return simulate(
        case,
        output,
        initial=initial,
        threads=threads,
        resume=resume,
        overwrite=overwrite,
        progress=progress,
    )
