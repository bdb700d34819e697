"""Running a case."""

from collections.abc import Callable, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from metalpad.api.cases import load_case
from simulator.case import Case
from simulator.outputs import StrPath
from simulator.simulation import RunResult, check_run, simulate


def run(
    case: StrPath | Case,
    output: StrPath,
    *,
    initial: Mapping[str, ArrayLike] | None = None,
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> RunResult:
    """Simulate a case into the run file `output`.

    `initial` replaces the case's [initial] table: any of eta, u_metal, v_metal, u_bath and v_bath,
    as arrays of shape (ny, nx) at the cell centres, in the case's units. A short circuit is a
    result. A run that breaks down raises SolverError, and its file keeps the good frames.
    """
    case = load_case(case)
    if initial is None and case.initial.eigenmode and not (resume and Path(output).exists()):
        from validation.eigenmode_start import eigenmode_state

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
