"""Running a case."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from metalpad.api.cases import load_case
from simulator.case import Case, Settings, read_case
from simulator.errors import InputError, MetalpadWarning
from simulator.outputs import StrPath
from simulator.simulation import RunResult, check_run, simulate
from simulator.storage import is_run_file, open_run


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
    case = case_to_run(case, (), output, resume)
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


def case_to_run(source: StrPath | Case, settings: Settings, output: StrPath, resume: bool) -> Case:
    """A run file stands alone: in resuming, it can take the place of its case or its field map."""
    if isinstance(source, Case) or not (resume and is_run_file(output)):
        return load_case(source, settings)
    if is_run_file(source) and Path(output).samefile(source):
        return load_case(_stored_case(output), settings)
    try:
        return load_case(source, settings)
    except InputError:
        if not (Path(source).is_file() and (field_map := _stored_case(output).field_map)):
            raise
    case = read_case(source, settings, field_map=field_map)
    message = f"{source}: field.map cannot be read, so the copy in {output} is used."
    warnings.warn(message, MetalpadWarning, stacklevel=3)
    return case


def _stored_case(path: StrPath) -> Case:
    with open_run(path) as run:
        return run.case
