"""Running a case."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from metalpad.api.cases import load_case
from metalpad.launch import launch
from simulator.case import Case, Settings, read_case
from simulator.run.simulation import RunResult
from simulator.storage import is_run_file, open_run
from simulator.support.errors import InputError, MetalpadWarning
from simulator.support.outputs import StrPath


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
    return launch(
        case_to_run(case, (), output, resume),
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
        if not (Path(source).is_file() and (maps := _stored_case(output).maps)):
            raise
    case = read_case(source, settings, maps=maps)
    message = f"{source}: field.map cannot be read, so the copy in {output} is used."
    warnings.warn(message, MetalpadWarning, stacklevel=3)
    return case


def _stored_case(path: StrPath) -> Case:
    with open_run(path) as run:
        return run.case
