"""The solver advances the nonlinear equations of a stack of layers, one step at a time."""

import math
from collections.abc import Mapping
from contextlib import AbstractContextManager

import numpy as np
from numpy.typing import ArrayLike

from simulator.cell.layers import BATH
from simulator.cell.model import Model
from simulator.kernels.grid import Grid
from simulator.kernels.mesh import Mesh, X, Y
from simulator.kernels.threads import Team, thread_count
from simulator.solver import transport
from simulator.solver.budget import energy_budget
from simulator.solver.dissipation import Dissipation
from simulator.solver.equations import Equations, Options
from simulator.solver.extremes import ExtremeFinder
from simulator.solver.history import History
from simulator.solver.lorentz import strongest_field
from simulator.solver.pressure import RigidLid
from simulator.solver.shear import greatest_shear
from simulator.solver.stage import Stage
from simulator.solver.state import SteadyFlow
from simulator.solver.stepping import STAGES, RungeKuttaStage, longest_step
from simulator.solver.term import PressureTerm
from simulator.support.arrays import Array
from simulator.support.errors import SolverError
from simulator.support.formatting import scientific

SHORTEST_STEP = 1e-9


class Solver:
    """A solver starts at time 0 from η and any velocities, which are fitted to the lid.

    Both are added to the `steady` flow, if there is one, unless they are the `whole` state.
    `eta` is over (y, x), or over (interface, y, x).
    """

    def __init__(
        self,
        model: Model,
        grid: Grid,
        eta: ArrayLike,
        velocities: Mapping[str, Array] | None = None,
        *,
        steady: SteadyFlow | None = None,
        whole: bool = False,
        options: Options | None = None,
    ) -> None:
        self.model, self.grid, self.options = model, grid, options or Options()
        self.time, self.steps, self.steady = 0.0, 0, steady
        self.obstacle: int | None = None
        """If an anode was to be lowered into the metal, this is the flat index of where."""
        threads = thread_count(grid.cells, self.options.threads)
        self._mesh = mesh = Mesh(grid, threads, len(model.layers))
        self._team = Team(mesh, threads)
        with self.threads():
            self._equations = equations = Equations(model, mesh, self.options)
            self.state, self._potential = equations.state, equations.potential
            self._terms, self._anodes = equations.terms, equations.potential.anodes
            self._advance = transport.advance.bind(mesh, self.state.layers)
            self._dissipation = Dissipation(self.state, self._anodes.crossings())
            if steady:
                self._start_from(steady)
            self._choose_pressure()
            self._switches, self._is_gradual = model.anodes.switch_times, model.anodes.is_gradual
            self._drive_per_current = strongest_field(model, mesh) * abs(model.beta)
            self._longest = min((term.longest_step() for term in equations.terms), default=math.inf)
            if steady:
                self._balance_pressure()
            if whole:
                self.state.eta[:] = self.state.discharge[:] = 0
            self._disturb(eta, velocities or {})

    def threads(self) -> AbstractContextManager[int]:
        """Return a context for the time loop, within which steps use several threads."""
        return self._team.at_work()

    def step_toward(self, time: float) -> None:
        """Take one of the fewest equal, stable steps that end exactly at `time`.

        Steps also end where an anode changes. After a SolverError the state is of no use.
        """
        current = self.model.current_at(self.time)
        drive = self._drive_per_current * abs(current * self.model.field_factor(current))
        stable = min(longest_step(self.state, self.extremes, drive, self._terms), self._longest)
        if not stable > SHORTEST_STEP:
            raise SolverError(f"the time step has shrunk to {scientific(stable)} time scales")
        if self._switches and self._switches[0] < time - SHORTEST_STEP:
            time = self._switches[0]
        count = math.ceil((time - self.time) / (self.options.courant * stable))
        dt = (time - self.time) / count
        self._team.take_step(self._take_step, dt, float(time) if count == 1 else self.time + dt)

    def _take_step(self, dt: float, end: float) -> None:
        for term in self._terms:
            term.begin_step(self.time, dt)
        for stage in STAGES:
            self._take_stage(stage, dt)
        signal_speed = self.extremes.wave_speed + self.extremes.flow_speed
        self._dissipation.apply(dt, self._slowing**2 * signal_speed, self.extremes.height)
        self.time = end
        self.steps += 1
        self._settle(self.extremes.height)

    def _take_stage(self, stage: RungeKuttaStage, dt: float) -> None:
        state, potential, pressure = self.state, self._potential, self._pressure.pressure
        time = self.time + stage.offset * dt
        lorentz = potential.force_within_step(time) if stage.offset else potential.force(time)
        self._equations.accelerate(time, lorentz, pressure, stage.coefficient)
        pressures = self._pressure.correction(stage.coefficient, self.extremes.height), pressure
        tendencies = stage.weight * dt, state.eta_tendency, state.discharge_tendency
        moved = state.next_eta, state.discharge
        self._advance(state.eta, *pressures, *tendencies, *moved)
        state.eta, state.next_eta = state.next_eta, state.eta
        self._anodes.measure()

    def _settle(self, height: float) -> None:
        """Bring all that depends on η and the discharges up to date."""
        self._anodes.measure()
        has_switched = self._switch_anodes()
        self._lid.project(height)
        self._inspect()
        self._potential.finish_step(self.time)
        for history in self._potential.histories if has_switched else ():
            history.break_off()
        for term in self._terms:
            term.finish_step(self.time)

    def _inspect(self) -> None:
        self.extremes = extremes = self._find_extremes()
        if math.isfinite(extremes.height) and min(extremes.least_depths) <= 0:
            raise SolverError("a layer's depth is no longer positive")
        if not math.isfinite(sum(extremes[:-1])):
            raise SolverError("the solution is no longer finite")

    def _switch_anodes(self) -> bool:
        """Make the changes that have fallen due, and say whether there were any."""
        due = [time for time in self._switches if time <= self.time + SHORTEST_STEP]
        if due:
            self._switches = self._switches[len(due) :]
            self._move_anodes(due[-1])
        if due or self._is_gradual:
            conductances = self._anodes.electrodes.conductances(self.anode_time)
            if due or (conductances != self._potential.current.conductances).any():
                self._potential.current.connect(conductances)
        return bool(due)

    def _move_anodes(self, time: float) -> None:
        """Bath that fills an anode's place brings no momentum. Bath that leaves takes its own."""
        state, anodes, before = self.state, self._anodes, self._anodes.electrodes.time
        depths = state.face_depths().copy()
        anodes.set(time)
        if (gaps := self.depths()[BATH]).min() <= 0:
            self.obstacle = int(gaps.argmin())
            anodes.set(before)
        state.discharge *= np.minimum(state.face_depths() / depths, 1)

    def _start_from(self, steady: SteadyFlow) -> None:
        state, self.steady = self.state, steady
        steady = SteadyFlow(*map(self._mesh.field, steady))
        state.eta[:], state.discharge[:] = steady.eta, steady.discharge
        self._potential.current.wear(steady.worn)
        self._potential.note_steady(state.eta)
        self._dissipation.start_from(state.eta, state.discharge)

    def _balance_pressure(self) -> None:
        eta, potential = self.state.eta, self._potential
        potential.solve(eta, 0.0, potential.latest())
        self._equations.accelerate(0.0, potential.force(0.0), self._lid.pressure, 0.0)
        self._lid.balance(float(np.abs(eta).max()))

    def _choose_pressure(self) -> None:
        self._lid = RigidLid(self.state, self._equations.elliptic, self.options.tolerance)
        self._pressure: RigidLid | PressureTerm = self._lid
        wavenumber, self._slowing = 2 * math.hypot(*self._mesh.layout.per_length), 1.0
        for term in (each for each in self._terms if isinstance(each, PressureTerm)):
            self._pressure, self._slowing = term, term.slowing(wavenumber)
            # The step could lengthen by the whole slowing, but its error would not fall as Δx².
            wavenumber *= math.sqrt(self._slowing)
        self._find_extremes = ExtremeFinder(self.state, wavenumber, self._anodes.clearance)

    def _disturb(self, eta: ArrayLike, velocities: Mapping[str, Array]) -> None:
        state = self.state
        flow = state.velocities() if self.steady else None
        heights = np.reshape(eta, (-1, self.grid.ny, self.grid.nx))
        self._mesh.cells(state.eta)[: len(heights)] += self.grid.inside(heights, 0.0)
        self._anodes.measure()
        if flow is not None:
            state.discharge[:] = flow * state.face_depths()
        before = state.discharge.copy() if velocities else 0.0
        state.add_velocities(velocities)
        given = state.discharge.copy() if velocities else 0.0
        self._settle(float(np.abs(state.eta).max()))
        self.fitting = 0.0
        """The fit to the lid changed this share of the given velocities."""
        if added := np.linalg.norm(given - before):
            self.fitting = float(np.linalg.norm(state.discharge - given) / added)

    @property
    def eta(self) -> Array:
        """Return a view of the lower interface, which holds until the next step."""
        return self.interfaces[0]

    @property
    def interfaces(self) -> Array:
        """Return a view of each η, which is 0 outside the outline and holds until the next step."""
        return self._mesh.cells(self.state.eta)

    @property
    def shear(self) -> float:
        """Return the greatest squared slip between the layers, over its Kelvin–Helmholtz limit."""
        return self.extremes.shear if len(self.model.layers) == 2 else greatest_shear(self.state)[0]

    @property
    def has_lost_hyperbolicity(self) -> bool:
        return self.extremes.shear > 1 and self.shear > 1

    def stage(self) -> Stage:
        """Return the whole cell at the end of the last step."""
        lorentz = self._potential.force(self.time)
        return Stage(self.time, self._potential, lorentz, self._pressure.pressure)

    def shear_place(self) -> tuple[float, float]:
        return greatest_shear(self.state)[1]

    def depths(self) -> Array:
        """Return the depths, over (layer, y, x). The bath's is the gap to any anode."""
        depths = self.state.depths()
        depths[BATH] += self._anodes.clearance - self.state.layers[BATH].depth.rest
        return self._mesh.cells(depths)

    @property
    def anode_time(self) -> float:
        """Return the time that the anodes are set for. A step may end a hair short of a change."""
        return max(self.time, self._anodes.electrodes.time)

    def floor_and_lid(self) -> tuple[Array, Array]:
        """Return the heights of floor and lid above the undisturbed lower interface."""
        metal, *others = self._mesh.cells(self.state.depths())
        return self.eta - metal, self.eta + sum(others)

    def layer_fields(self) -> dict[str, Array]:
        """Return a frame's fields, with `floor` and `lid`."""
        return self.fields() | dict(zip(("floor", "lid"), self.floor_and_lid(), strict=True))

    def horizontal_current(self) -> Array:
        """Return the lower metal's horizontal current per unit width, at the reference current."""
        return self._mesh.cells(self.state.calculus.centred(self.stage().metal_currents[0]))

    def voltage(self) -> float:
        """Return the voltage at the reference current."""
        return self._potential.current.voltage()

    def fields(self) -> dict[str, Array]:
        """Return a frame's fields, which hold until the next step, at the present current."""
        model, fields = self.model, {}
        for k, suffix in enumerate(model.suffixes):
            potential = self._mesh.cells(self._potential.latest()[k]) * model.current_at(self.time)
            for term in self._terms:
                potential += term.own_potential(2 * k)
            fields[f"eta{suffix}"] = self.interfaces[k]
            fields[f"potential{suffix}"] = potential - self.grid.mean(potential)
        return fields | self.state.centred_velocities()

    def budget(self) -> dict[str, float]:
        budget = energy_budget(self.stage(), self._terms)
        scale = 1 / (self.model.gravity * self.grid.area)
        return {name: scale * value for name, value in budget.items()}

    def checkpoint(self) -> dict[str, Array]:
        """Return all that the next steps depend on. Run files store these names and shapes."""
        arrays = {"time": np.array(self.time), "steps": np.array(self.steps)}
        for name, part in self._checkpointed().items():
            arrays |= part.checkpoint(name) if isinstance(part, History) else {name: part.copy()}
        if self.steady:
            arrays |= {f"steady_{name}": field for name, field in self.steady._asdict().items()}
        return arrays

    def restore(self, checkpoint: Mapping[str, Array]) -> None:
        """Put a checkpoint into a solver that has taken no step."""
        self.time, self.steps = float(checkpoint["time"]), int(checkpoint["steps"])
        with self.threads():
            if "steady_eta" in checkpoint:
                parts = (checkpoint[f"steady_{name}"] for name in SteadyFlow._fields)
                self._start_from(SteadyFlow(*parts))
                self._choose_pressure()
            self._switch_anodes()
            self._dissipation.follows &= "base_eta" in checkpoint  # An older run has no such mean.
            for name, part in self._checkpointed().items():
                if isinstance(part, History):
                    part.restore(name, checkpoint)
                else:
                    part[:] = checkpoint[name]
            self._anodes.measure()
            self._inspect()

    def _checkpointed(self) -> dict[str, Array | History]:
        view, discharge = self._mesh.view, self.state.discharge
        pressure = self._mesh.cells(self._pressure.pressure)
        means = self._dissipation.base if self._dissipation.follows else {}
        suffixes, potentials = self.model.suffixes, self._potential.histories
        return {
            **{f"eta{suffix}": self.interfaces[i] for i, suffix in enumerate(suffixes)},
            **{f"potential{suffix}": potentials[i] for i, suffix in enumerate(suffixes)},
            **{name: part for term in self._terms for name, part in term.checkpointed.items()},
            **{name: self._mesh.cells(part) for name, part in means.items()},
            "discharge_x": view(discharge[:, X], X),
            "discharge_y": view(discharge[:, Y], Y),
            "pressure": pressure[0] if len(pressure) == 1 else pressure,
        }
