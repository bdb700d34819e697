"""What `run` gives back, and its summary in words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from simulator.analysis.wave import wave_rms
from simulator.case.measures import Measure
from simulator.run import simulation
from simulator.storage import Run, open_run
from simulator.support.notebook import html_table

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

    from validation.trials.grid_error import GridError

Rows = Iterator[tuple[str, ...]]


@dataclass(frozen=True, kw_only=True)
class RunResult(simulation.RunResult):
    """How a run ended, in the case's units. It stands for its file wherever a path is wanted."""

    problems: list[str] = field(default_factory=list)
    """What the grid is too coarse for."""
    grid_error: "GridError | None" = None

    def to_xarray(self, fields: Iterable[str] | str | None = None) -> "xarray.Dataset":
        """The run in memory. `fields` names the frames to load, by default all."""
        with open_run(self) as run:
            return run.to_xarray(fields)

    def plot(self, view: str = "summary", *, start: Any = None, end: Any = None) -> "Figure":
        """A page of `metalpad.plot`: "summary", or "control-room" from `start` to `end`."""
        from metalpad.api.pictures import plot

        return plot(self, view=view, start=start, end=end).figure

    def _repr_html_(self) -> str:
        with open_run(self) as run:
            rows, title = list(summary_rows(self)), run.case.title
            table = html_table(rows, title=title, notes=self.problems)
            if not self.grid_error:
                return table
            header, *figures = grid_error_rows(self.grid_error, run)
        return table + html_table(figures, header=header, notes=self.grid_error.problems)


def summary_rows(result: simulation.RunResult) -> Rows:
    yield "status", result.status
    if result.place:
        yield "", str(result.message)
    if result.status != "failed":
        with open_run(result) as run:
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
        yield "least anode distance", height(series["min_anode_distance"].min(), 3)
    if result.shear_time is not None:
        yield "shear limit", f"passed at t = {clock(result.shear_time, 6)}"


def grid_error_rows(found: "GridError", run: Run) -> Rows:
    """A header, and a row for each figure."""
    from validation.trials.grid_error import WORDS

    rate, turn = ("1/s", "rad/s") if run.case.is_physical else ("1", "1")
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
            WORDS[name] + ("" if unit == "1" else f" ({unit})"),
            *(f"{value:.5g}" for value in (each.value, each.coarse, each.extrapolated)),
            f"{each.error:.1e}" + (f" ({100 * share:.2g}%)" if 0 < share < 0.995 else ""),
        )
