"""Run a case, and on request estimate its grid's error."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from metalpad.api.cases import load_case
from metalpad.api.result import keeps_warnings
from metalpad.api.run_result import RunResult
from metalpad.api.scratch import in_scratch
from metalpad.launch import launch
from simulator.analysis.resolution import grid_warnings
from simulator.case import Case, Settings, read_case
from simulator.run.initial_state import grid_of, starting_state
from simulator.storage import is_run_file, open_run
from simulator.support.collecting import collected_warnings
from simulator.support.errors import InputError, SolverError, warn
from simulator.support.outputs import StrPath
from simulator.support.progress import Progress
from simulator.support.sampling import regrid

if TYPE_CHECKING:
    from validation.trials.grid_error import GridError

COARSE_COST = 1 / 8


@keeps_warnings
def run(
    case: StrPath | Case,
    output: StrPath | None = None,
    *,
    initial: Mapping[str, ArrayLike] | None = None,
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    check_grid: bool = False,
    progress: Progress | None = None,
) -> RunResult:
    """Simulate a case into the run file `output`, or into one that lasts as long as the result.

    `initial` replaces the case's [initial] table: any of eta, u_metal, v_metal, u_bath and v_bath,
    as arrays of shape (ny, nx) at the grid cells' centres, in the case's units. A short circuit is
    a result. A run that breaks down raises SolverError, and its file keeps the good frames.
    `check_grid` repeats the run on half the grid cells each way, to fill in `grid_error`.
    """
    if output is None and resume:
        raise InputError("resume needs the name of the run file to continue.")
    case = load_case(case) if output is None else case_to_run(case, (), output, resume)
    coarse = None
    if check_grid:
        from validation.trials.grid_error import halved

        coarse = halved(case)

    def work(path: StrPath) -> RunResult:
        ended = launch(
            case,
            path,
            initial=initial,
            threads=threads,
            resume=resume,
            overwrite=overwrite,
            progress=_part(progress, 0, 1) if coarse else progress,
        )
        with open_run(ended) as done:
            result = RunResult(**vars(ended), problems=grid_warnings(done))
        if coarse:
            start = None if initial is None else _regridded(initial, case, coarse)
            found = _grid_error(result, coarse, start, threads, _part(progress, 1, COARSE_COST))
            result = replace(result, grid_error=found)
        return result

    result = in_scratch(lambda folder: work(folder / "run.h5")) if output is None else work(output)
    # A measured error says more than a rule of thumb.
    warn(*(result.grid_error or result).problems)
    return result


def _grid_error(
    fine: RunResult,
    case: Case,
    initial: Mapping[str, ArrayLike] | None,
    threads: int | None,
    progress: Progress | None,
) -> "GridError":
    from validation.trials.grid_error import GridError, compare_grids

    with TemporaryDirectory(prefix="metalpad-") as folder:
        try:
            with collected_warnings():
                path = Path(folder, "coarse.h5")
                launch(case, path, initial=initial, threads=threads, progress=progress)
        except (InputError, SolverError) as error:
            problem = f"The grid's error is not known, since the coarse run failed. {error}"
            return GridError((case.grid.nx, case.grid.ny), [problem])
        except KeyboardInterrupt:
            raise KeyboardInterrupt from None  # It was not the user's run that stopped.
        with open_run(fine) as ours, open_run(path) as theirs:
            return compare_grids(ours, theirs)


def _regridded(initial: Mapping[str, ArrayLike], case: Case, coarse: Case) -> dict[str, ArrayLike]:
    wet, state = grid_of(case).cuts.volume > 0, dict[str, ArrayLike]()
    with collected_warnings():  # Given already.
        start = starting_state(case, initial)
    for name, values in start.items():
        if values.shape[1] > case.grid.nx:
            values = (values[:, 1:] + values[:, :-1]) / 2
        if values.shape[0] > case.grid.ny:
            values = (values[1:] + values[:-1]) / 2
        is_height = name.startswith("eta")
        smaller = regrid(values, coarse.grid.nx, coarse.grid.ny, wet)
        if is_height:  # The volume stays as it was.
            smaller += grid_of(case).mean(values) - grid_of(coarse).mean(smaller)
        state[name] = smaller * (case.scales.depth if is_height else case.scales.speed)
    return state


def _part(progress: Progress | None, start: float, size: float) -> Progress | None:
    """Report the progress of one of the two runs, as a part of both."""
    if progress is None:
        return None
    return lambda done, total: progress(start * total + size * done, (1 + COARSE_COST) * total)


def case_to_run(source: StrPath | Case, settings: Settings, output: StrPath, resume: bool) -> Case:
    """Load the case to run. In resuming, the run file can stand in for its case or its maps."""
    if isinstance(source, Case) or not (resume and is_run_file(output)):
        return load_case(source, settings)
    if is_run_file(source) and Path(output).samefile(source):
        return load_case(_stored_case(output), settings)
    try:
        return load_case(source, settings)
    except InputError as error:
        unread = "field.map" if "field.map" in str(error) else "a map"
        if not (Path(source).is_file() and (maps := _stored_case(output).maps)):
            raise
    case = read_case(source, settings, maps=maps)
    warn(f"{source}: {unread} cannot be read, so the copy in {output} is used.")
    return case


def _stored_case(path: StrPath) -> Case:
    with open_run(path) as run:
        return run.case
