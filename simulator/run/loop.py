"""The time loop steps from one output to the next, watches for the end, and updates the file."""

from collections.abc import Sized
from dataclasses import replace

import numpy as np

from simulator.case.description import contact_note
from simulator.case.measures import Measure
from simulator.cell.layers import BATH, METAL, TOP_METAL
from simulator.run.diagnostics import Diagnostics
from simulator.run.schedule import multiple, same_time, schedule_of
from simulator.solver.solver import Solver
from simulator.storage.layout import Checkpoint, Outcome
from simulator.storage.writer import RunWriter, WriteError
from simulator.support.errors import SolverError, warn
from simulator.support.progress import Progress
from simulator.support.signals import StopRequested

# By the number of layers: the layer that thins out, the run's status, and the event in words.
CONTACTS = {
    2: [
        (BATH, "short_circuit", "The metal reached the anode"),
        (METAL, "cathode_exposed", "The metal layer thinned out"),
    ],
    3: [
        (BATH, "short_circuit", "The two metals met"),
        (METAL, "cathode_exposed", "The lower metal thinned out"),
        (TOP_METAL, "cathode_exposed", "The top metal thinned out"),
    ],
}


class TimeLoop:
    """The loop takes a solver to the end of its run. Its times are in the case's units.

    A resumed run equals an unbroken one because a checkpoint is only taken on the way to a
    scheduled output, where the steps do not depend on when the run is to end.
    """

    def __init__(
        self, solver: Solver, diagnostics: Diagnostics, writer: RunWriter, outcome: Outcome
    ) -> None:
        self.solver, self.diagnostics, self.writer = solver, diagnostics, writer
        case = diagnostics.case
        self.scales, self.schedule = case.scales, schedule_of(case)
        self._contacts = [case.solver.contact * layer.depth for layer in case.model.layers]
        self.outcome = outcome
        self.time = solver.time * self.scales.time
        self._on_schedule, self._was_supercritical = True, False

    def run(self, stop_requests: Sized, progress: Progress | None) -> Outcome:
        """Run until the end, a contact, a failure or a request to stop, and save the outcome."""
        self._stop_requests, self._progress = stop_requests, progress
        try:
            self._report()
            self._watch()
            self._follow_schedule()
            self._finish()
        except SolverError as error:
            cause = str(error).rstrip(".")
            self._give_up("failed", f"The solver failed at {self._when()}: {cause}.")
        except WriteError as error:
            self._fall_back(error)
        except StopRequested:
            self._give_up("interrupted", f"Interrupted at {self._when()}, while compiling.")
        except BaseException as error:
            status = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
            self._give_up(status, f"The run stopped at {self._when()}: {error!r}")
            raise
        return self.outcome

    def _follow_schedule(self) -> None:
        writer = self.writer
        for output in self.schedule.outputs(len(writer.frames), len(writer.rows)):
            if not self._step_to(output.time):
                return
            self._record(output.frame, output.row)
        if self._is_going() and not same_time(self.time, self.schedule.end):
            self._commit(self._checkpoint())
            self._on_schedule = False
            self._step_to(self.schedule.end)

    def _step_to(self, time: float) -> bool:
        """Step toward a time, and tell whether it was reached."""
        solver, target = self.solver, time / self.scales.time
        while solver.time < target:
            if not self._is_going():
                return False
            if self.writer.is_due():
                self._commit(self._checkpoint())
            self._report()
            solver.step_toward(target)
            self.time = time if solver.time >= target else solver.time * self.scales.time
            self._watch()
        return True

    def _is_going(self) -> bool:
        return self.outcome.status == "running" and not self._stop_requests

    def _watch(self) -> None:
        if self.outcome.shear_time is None and self.solver.has_lost_hyperbolicity:
            self._record_loss_of_hyperbolicity()
        least = self.solver.extremes.least_depths
        if self.solver.obstacle is not None:
            event = "An anode was set into the metal"
            return self._record_contact(self.solver.obstacle, "short_circuit", event)
        for layer, status, event in CONTACTS[len(least)]:
            if least[layer] <= self._contacts[layer]:
                return self._record_contact(
                    int(self.solver.depths()[layer].argmin()), status, event
                )
        return None

    def _record_loss_of_hyperbolicity(self) -> None:
        place = tuple(float(value * self.scales.length) for value in self.solver.shear_place())
        time = self.solver.time * self.scales.time
        self.outcome = replace(self.outcome, shear_time=time, shear_place=place)
        warn(
            "The slip between the layers caused a loss of hyperbolicity (the Kelvin–Helmholtz "
            f"shear limit) at {self._when(place)}. From then on the results depend on the grid."
        )

    def _warn_of_supercritical_flow(self) -> None:
        self._was_supercritical = True
        place = self._place(int(np.nanargmax(self.diagnostics.froude_squared(self.solver))))
        warn(
            f"The flow is supercritical at {self._when(place)}, so it has hydraulic jumps. Values "
            "near them depend on the grid more than the anodes' mean distances do."
        )

    def _place(self, index: int) -> tuple[float, float]:
        grid = self.diagnostics.grid
        j, i = divmod(index, grid.nx)
        return float(grid.x[i] * self.scales.length), float(grid.y[j] * self.scales.length)

    def _record_contact(self, index: int, status: str, event: str) -> None:
        place = self._place(index)
        message = f"{event} at {self._when(place)}."
        if status == "short_circuit":
            message += contact_note(self.diagnostics.case, place, self.solver.anode_time)
        self.outcome = replace(self.outcome, status=status, place=place, message=message)

    def _record(self, frame_time: float | None, row_time: float | None) -> None:
        if frame_time is not None:
            self.writer.frames.append(self.diagnostics.frame(self.solver, frame_time))
        if row_time is not None:
            self.writer.rows.append(row := self.diagnostics.row(self.solver, row_time))
            if row.get("froude_squared", 0) > 1 and not self._was_supercritical:
                self._warn_of_supercritical_flow()
        self.writer.mark(self.time, self.solver.steps)

    def _finish(self) -> None:
        """Add the final state, if it fell between outputs. Resuming drops it again."""
        if self.outcome.status == "running":
            if same_time(self.time, self.schedule.end):
                self.outcome = replace(self.outcome, status="completed")
                self.time = self.schedule.end
            else:
                message = f"Interrupted at {self._when()}."
                self.outcome = replace(self.outcome, status="interrupted", message=message)
        checkpoint = self._checkpoint()
        last_frame = self.schedule.frame_time(len(self.writer.frames) - 1)
        last_row = multiple(len(self.writer.rows) - 1, self.schedule.series_interval)
        self._record(
            *(None if same_time(t, self.time) else self.time for t in (last_frame, last_row))
        )
        self._commit(checkpoint)
        self._report()

    def _checkpoint(self) -> Checkpoint | None:
        return self.writer.checkpoint(self.solver.checkpoint()) if self._on_schedule else None

    def _commit(self, checkpoint: Checkpoint | None) -> None:
        self.outcome = replace(self.outcome, end_time=self.time, steps=int(self.solver.steps))
        self.writer.commit(self.outcome, checkpoint)

    def _give_up(self, status: str, message: str) -> None:
        """Keep the good frames and the last good checkpoint: the solver's state may be bad."""
        self.outcome = replace(self.outcome, status=status, message=message, place=None)
        try:
            self._commit(None)
        except WriteError as error:
            self._fall_back(error)

    def _fall_back(self, error: WriteError) -> None:
        """End the run where the room for its file ends."""
        message = f"{error} Mend that, then go on with --resume."
        failed = replace(self.outcome, status="failed", message=message, place=None)
        self.outcome = self.writer.salvage(failed)

    def _report(self) -> None:
        # Progress never runs ahead of the file: every frame up to a reported time is in it.
        if self._progress and not self.writer.frames.pending:
            self._progress(self.time, self.schedule.end)

    def _when(self, place: tuple[float, ...] | None = None) -> str:
        time, length = (Measure(unit=self.scales.unit(name)) for name in ("time", "length"))
        where = f", x = {length.text(place[0])}, y = {length.text(place[1])}" if place else ""
        return f"t = {time.text(self.time, digits=6)}{where}"
