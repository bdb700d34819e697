"""The nonlinear two-layer equations, advanced one step at a time."""

import math
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from simulator.cell.model import Model
from simulator.elliptic.gradients import ConjugateGradients, EllipticSolver
from simulator.kernels.grid import Grid
from simulator.kernels.mesh import Mesh, X, Y
from simulator.kernels.threads import Team, thread_count
from simulator.solver import transport
from simulator.solver.budget import energy_budget
from simulator.solver.dissipation import Dissipation
from simulator.solver.extremes import find_extremes, shear_place
from simulator.solver.forcing import Forcing, add_forcing
from simulator.solver.potential import Potential
from simulator.solver.pressure import RigidLid
from simulator.solver.state import VELOCITIES, State, layers_of
from simulator.solver.stepping import STAGES, Stage, longest_step
from simulator.support.arrays import Array
from simulator.support.errors import SolverError

SHORTEST_STEP = 1e-9


@dataclass(frozen=True)
class Options:
    poisson: str = "cg"
    tolerance: float = 1e-6
    courant: float = 0.98
    threads: int | None = None


def _elliptic_solver(name: str, mesh: Mesh) -> EllipticSolver:
    if name == "direct":
        from simulator.elliptic.direct import Direct  # SciPy takes long to import.

        return Direct(mesh)
    return ConjugateGradients(mesh)


class Solver:
    """Starts at time 0 from η in the cells, and any velocities, which are fitted to the lid."""

    def __init__(
        self,
        model: Model,
        grid: Grid,
        eta: Array,
        velocities: Mapping[str, Array] | None = None,
        *,
        options: Options | None = None,
        forcing: Forcing | None = None,
    ) -> None:
        self.model, self.grid, self.options = model, grid, options or Options()
        self.time, self.steps = 0.0, 0
        self._forcing = forcing
        threads = thread_count(grid.cells, self.options.threads)
        self._mesh = mesh = Mesh(grid, threads)
        self._state = state = State(mesh, layers_of(model))
        tolerance = self.options.tolerance
        self._team = Team(mesh, threads)
        with self.threads():
            self.elliptic = _elliptic_solver(self.options.poisson, mesh)
        self._potential = Potential(model, mesh, self.elliptic, tolerance, forcing)
        self._lid = RigidLid(state, self.elliptic, tolerance)
        self._dissipation = Dissipation(mesh)

        mesh.cells(state.eta)[:] = eta
        state.set_velocities(velocities or {})
        with self.threads():
            self._settle(float(np.abs(eta).max()))

    def threads(self) -> AbstractContextManager[int]:
        """Hold this around the time loop."""
        return self._team.at_work()

    def step_toward(self, time: float) -> None:
        """Take one of the fewest equal, stable steps that end exactly at `time`.

        After a SolverError the state is of no use.
        """
        drive = abs(self._potential.drive(self.time)) / self.model.gravity
        stable = longest_step(self._state, self._extremes, drive * self._potential.strongest_field)
        if not stable > SHORTEST_STEP:
            raise SolverError(f"the stable time step has shrunk to {stable:.1e} time scales")
        count = math.ceil((time - self.time) / (self.options.courant * stable))
        dt = (time - self.time) / count
        with self._team.timing_step():
            self._take_step(dt, float(time) if count == 1 else self.time + dt)

    def _take_step(self, dt: float, end: float) -> None:
        for stage in STAGES:
            self._take_stage(stage, dt)
        signal_speed = self._extremes.wave_speed + self._extremes.flow_speed
        self._dissipation.apply(self._state, signal_speed * dt)
        self.time = end
        self.steps += 1
        self._settle(self._extremes.height)

    def _take_stage(self, stage: Stage, dt: float) -> None:
        mesh, state, potential = self._mesh, self._state, self._potential
        time = self.time + stage.offset * dt
        if stage.offset > 0:
            lorentz = potential.force_within_step(state.eta, time)
        else:
            lorentz = potential.force(time)
        flow = (state.layers, state.eta, state.discharge, state.advected(), self._lid.pressure)
        changes = (state.eta_change, state.discharge_change)
        transport.accelerate(mesh, *flow, lorentz, stage.keep, *changes)
        if self._forcing:
            add_forcing(self._forcing, "eta", mesh, None, time, state.eta_change)
            for name, (layer, d) in VELOCITIES.items():
                add_forcing(self._forcing, name, mesh, d, time, state.discharge_change[layer, d])

        pressures = (self._lid.correction(self._extremes.height), self._lid.pressure)
        moved = (state.next_eta, state.discharge)
        duration = stage.weight * dt
        transport.advance(mesh, state.layers, state.eta, *pressures, duration, *changes, *moved)
        state.eta, state.next_eta = state.next_eta, state.eta

    def _settle(self, height: float) -> None:
        """Bring all that depends on η and the discharges up to date."""
        self._lid.project(height)
        self._inspect()
        self._potential.finish_step(self._state.eta, self.time)

    def _inspect(self) -> None:
        self._extremes = find_extremes(self._state, self.model.gravity)
        low, high = self.eta_range
        if math.isfinite(high) and (high >= 1 or low * self.model.depth_ratio <= -1):
            raise SolverError("a layer's depth is no longer positive")
        if not math.isfinite(sum(self._extremes)):
            raise SolverError("the solution is no longer finite")

    @property
    def eta(self) -> Array:
        """A view, good until the next step."""
        return self._mesh.cells(self._state.eta)

    @property
    def eta_range(self) -> tuple[float, float]:
        return 0.0 - self._extremes.trough, self._extremes.crest

    @property
    def shear(self) -> float:
        """The greatest |u₊ − u₋|², over its limit."""
        return self._extremes.shear

    def shear_place(self) -> tuple[float, float]:
        return shear_place(self._state)

    def fields(self) -> dict[str, Array]:
        """In the cells, and good until the next step. The potential is for the present current."""
        potential = self._mesh.cells(self._potential.history.fields[0])
        potential = (potential - potential.mean()) * self.model.current_at(self.time)
        return {"eta": self.eta, "potential": potential, **self._state.centred_velocities()}

    def budget(self) -> dict[str, float]:
        return energy_budget(self._state, self._potential.force(self.time), self.model.gravity)

    def checkpoint(self) -> dict[str, Array]:
        """All that the next steps depend on. Run files store these names and shapes."""
        view, discharge = self._mesh.view, self._state.discharge
        return {
            "time": np.array(self.time),
            "steps": np.array(self.steps),
            "eta": self.eta.copy(),
            "discharge_x": view(discharge[:, X], X).copy(),
            "discharge_y": view(discharge[:, Y], Y).copy(),
            **self._potential.history.checkpoint("potential"),
            "pressure": self._mesh.cells(self._lid.pressure).copy(),
        }

    def restore(self, checkpoint: Mapping[str, Array]) -> None:
        view, discharge = self._mesh.view, self._state.discharge
        self.time, self.steps = float(checkpoint["time"]), int(checkpoint["steps"])
        self.eta[:] = checkpoint["eta"]
        view(discharge[:, X], X)[:] = checkpoint["discharge_x"]
        view(discharge[:, Y], Y)[:] = checkpoint["discharge_y"]
        self._potential.history.restore("potential", checkpoint)
        self._mesh.cells(self._lid.pressure)[:] = checkpoint["pressure"]
        with self.threads():
            self._inspect()
