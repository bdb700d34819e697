"""This module finds the simulator's steady state of a case, and its error from a coarser grid."""

import math

import numpy as np

from simulator.case import Case
from simulator.cell.model import Model
from simulator.cell.steady import Steady, extremes
from simulator.kernels.grid import Grid
from simulator.run.capacity import check_memory
from simulator.run.gauges import AnodeGauges
from simulator.run.initial_state import grid_of
from simulator.solver.solver import Solver
from simulator.support.arrays import Array
from simulator.support.errors import SolverError, warn

COARSER = {2: (0.75,), 1: (0.75, 0.5)}
"""By the error's order, the coarser grids have these shares of nx and ny. At half, an error is not
yet of second order. That of sharp edges scatters with where they fall, so it takes two grids."""


def steady_state(case: Case) -> Steady:
    """Find the steady state at the reference current, or raise a SolverError that says why not."""
    grid = grid_of(case)
    check_memory(case)
    model = case.model.with_current(1.0)
    solver = _at_steady_state(model, grid)
    fields, figures = _read(solver)
    errors, order = dict.fromkeys(figures, 0.0), model.grid_order
    try:
        for share in COARSER[order]:
            for name, coarse in _read(_at_steady_state(model, grid.coarsened(share)))[1].items():
                errors[name] = max(errors[name], abs(figures[name] - coarse) / (share**-order - 1))
    except SolverError as error:
        errors = dict.fromkeys(figures, math.nan)
        warn(f"{error} So the error of the finer grid's steady state is unknown.")
    gauges = AnodeGauges(model, grid)
    return Steady(fields, figures, gauges.currents(solver), gauges.distances(solver), errors)


def _at_steady_state(model: Model, grid: Grid) -> Solver:
    from simulator.solver.steady import find_steady

    steady = find_steady(model, grid) if model.has_base_flow else None
    return Solver(model, grid, np.zeros((grid.ny, grid.nx)), steady=steady)


def _read(solver: Solver) -> tuple[dict[str, Array], dict[str, float]]:
    grid = solver.grid
    fields = {name: values.copy() for name, values in solver.layer_fields().items()}
    fields["current_x"], fields["current_y"] = solver.horizontal_current()
    metal, bath = (np.hypot(fields[f"u_{name}"], fields[f"v_{name}"]) for name in ("metal", "bath"))
    fields = {name: grid.inside(values) for name, values in fields.items()}
    figures = {
        "eta_rms": grid.rms(solver.eta),
        "metal_speed_rms": grid.rms(metal),
        "bath_speed_rms": grid.rms(bath),
        "voltage": solver.voltage(),
    }
    return fields, figures | extremes(solver.model, fields)
