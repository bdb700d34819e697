"""Run a case, and on request estimate its grid's error."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from metalpad.api.cases import load_case
from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table, in_scratch, keeps_warnings
from metalpad.launch import launch
from simulator.analysis.resolution import grid_warnings
from simulator.analysis.wave import wave_rms
from simulator.case import Case, Settings, read_case
from simulator.case.measures import Measure
from simulator.case.rod_currents import ROD_CURRENTS
from simulator.run import simulation
from simulator.run.continuation import with_defaults_of
from simulator.run.initial_state import grid_of, starting_state
from simulator.storage import Run, is_run_file, open_run
from simulator.support.errors import InputError, SolverError, collected_warnings, warn
from simulator.support.formatting import label, number, rate_units, scientific
from simulator.support.outputs import StrPath
from simulator.support.progress import Progress
from simulator.support.sampling import regrid

if TYPE_CHECKING:
    import xarray

    from validation.trials.grid_error import GridError

COARSE_COST = 1 / 8


@dataclass(frozen=True, kw_only=True)
class RunResult(simulation.RunResult, Result):
    """A run's result says how it ended, and stands for its file wherever a path is wanted."""

    problems: list[str] = field(default_factory=list)
    """These warnings say what the grid is too coarse for."""
    grid_error: "GridError | None" = None

    def to_xarray(self, fields: Iterable[str] | str | None = None) -> "xarray.Dataset":
        """Load the run in memory. `fields` names the frames to load, by default all."""
        with open_run(self) as run:
            return run.to_xarray(fields)

    def plot(
        self, view: str = "summary", *, start: Any = None, end: Any = None, ax: "Axes | None" = None
    ) -> Figure:
        """Draw the "summary" or "control-room" page, or into `ax` its last frame or voltage."""
        from metalpad.api.pictures import plot

        return plot(self, view=view, start=start, end=end).plot(ax=ax)

    def _parts(self, *more: tuple[str, str]) -> Parts:
        with open_run(self) as run:
            yield Table([*_summary_rows(self, run), *more], run.case.title)
            if self.grid_error:
                yield Table(list(_grid_error_rows(self.grid_error, run)), has_header=True)


def _summary_rows(result: RunResult, run: Run) -> Rows:
    yield "status", result.status
    if result.place:
        yield "", str(result.message)
    if result.status != "failed":
        yield from _final_state(result, run)
    yield "steps", f"{result.steps:,}"


def _final_state(result: simulation.RunResult, run: Run) -> Rows:
    clock, height = (Measure(unit=run.units(name)).text for name in ("time", "eta"))
    series = run.series

    def course(values: Any) -> str:
        return f"{height(values[0], 3)} at first, {height(values[-1], 3)} at the end"

    yield "end time", clock(result.end_time, 6)
    if "eta_steady" in run.fixed_fields:
        low, high = np.nanquantile(run.fixed("eta_steady"), [0, 1])
        yield "steady heave", f"from {height(low, 3)} to {height(high, 3)}"
    if "eta_top_rms" in series:
        yield "rms height, upper wave", course(series["eta_top_rms"])
        yield "rms height, lower wave", course(series["eta_rms"])
        yield "thinnest electrolyte", height(series["min_anode_distance"].min(), 3)
    else:
        yield "rms wave height", course(wave_rms(series))
        yield "least ACD", height(series["min_anode_distance"].min(), 3)
    if result.shear_time is not None:
        yield "hyperbolicity", f"lost at t = {clock(result.shear_time, 6)} (the shear limit)"


def _grid_error_rows(found: "GridError", run: Run) -> Rows:
    from validation.trials.grid_error import WORDS

    rate, turn = rate_units(run.units("time"))
    units = {
        "growth_rate": rate,
        "frequency": turn,
        "voltage_noise": run.units("voltage"),
        "mean_flow_max": "m/s" if run.case.is_physical else "1",
    }
    grids = (len(run.x), len(run.y)), found.coarse_grid
    yield "grid", *("{} × {}".format(*grid) for grid in grids), "extrapolated", "error"
    for name, each in found.estimates().items():
        unit = units.get(name, run.units("eta"))
        share = each.error / abs(each.extrapolated) if each.extrapolated else 0
        yield (
            label(WORDS[name], unit),
            *(number(value, 5) for value in (each.value, each.coarse, each.extrapolated)),
            scientific(each.error) + f" ({number(100 * share, 2)}%)" * (0 < share < 0.995),
        )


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
    if not (resume and is_run_file(output)):
        return load_case(source, settings)
    case = _case_to_resume(source, settings, output)
    with open_run(output) as run:
        return with_defaults_of(run, case)


def _case_to_resume(source: StrPath | Case, settings: Settings, output: StrPath) -> Case:
    if isinstance(source, Case):
        return load_case(source, settings)
    if is_run_file(source) and Path(output).samefile(source):
        return load_case(_stored_case(output), settings)
    try:
        return load_case(source, settings)
    except InputError as error:
        unread = next((key for key in ("field.map", ROD_CURRENTS) if key in str(error)), "a map")
        stored = _stored_case(output)
        rods = ROD_CURRENTS in str(error) and stored.value(ROD_CURRENTS)
        if not (Path(source).is_file() and (stored.maps or rods)):
            raise
    case = read_case(source, settings, maps=stored.maps, rods=rods or ())
    warn(f"{source}: {unread} cannot be read, so the copy in {output} is used.")
    return case


def _stored_case(path: StrPath) -> Case:
    with open_run(path) as run:
        return run.case
