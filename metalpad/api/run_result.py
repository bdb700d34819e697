"""Hold what `run` answers with, and lay it out in tables."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from metalpad.api.result import Axes, Figure, Parts, Result, Rows, Table
from simulator.analysis.wave import wave_rms
from simulator.case.measures import Measure
from simulator.run import simulation
from simulator.storage import Run, open_run
from simulator.support.formatting import label, number, rate_units, scientific

if TYPE_CHECKING:
    import xarray

    from validation.trials.grid_error import GridError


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
