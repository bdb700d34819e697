"""Pseudo-transient continuation, ending in Newton's method, finds a cell's base flow."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from simulator.cell.model import Model
from simulator.kernels.grid import Grid
from simulator.solver.balance import Balance
from simulator.solver.state import SteadyFlow
from simulator.support.arrays import Array
from simulator.support.blas import one_thread
from simulator.support.errors import SolverError
from simulator.support.sampling import regrid

FEWEST_CELLS = 2000
"""A grid with more cells than this starts from the answer on half as many each way."""
SHORTEST, FROM_REST, FROM_GUESS, LONGEST = 1e-3, 0.1, 1.0, 1e4
"""These steps of pseudo-time are in time scales."""
MOST_STEPS = 80
NONLINEARITY = 0.2
"""Steps are as long as leaves about this share of each to a second iteration."""
TOLERANCE = 1e-8
"""The last step is at most this share of the state, and leaves a thousandth of that as error."""


def find_steady(model: Model, grid: Grid) -> SteadyFlow:
    """Find the flow at time 0, after burn-in at the reference current with unchanged anodes."""
    try:
        with one_thread():
            return _stages(model, grid)[-1]
    except SolverError as error:
        raise SolverError(
            f"No steady state was found on {grid.nx} × {grid.ny} cells: {error}."
        ) from None


def _stages(model: Model, grid: Grid) -> list[SteadyFlow]:
    guesses: list[SteadyFlow] = []
    if grid.cells > FEWEST_CELLS:
        with suppress(SolverError):  # The finer grid may have one all the same.
            guesses = _stages(model, grid.coarsened(0.5))
    flows = [SteadyFlow.at_rest(grid)]
    for stage, (cell, wears) in enumerate(_cells(model), 1):
        balance = Balance(cell, grid, None if wears else flows[-1].worn)
        guess = guesses[stage] if guesses else flows[-1]
        x = balance.unknowns(*_centred(guess, grid))
        flows.append(balance.flow(_settle(balance, x, FROM_GUESS if x.any() else FROM_REST)))
    return flows


def _cells(model: Model) -> Iterator[tuple[Model, bool]]:
    """Yield the cells to solve in turn, and whether the anodes wear in each."""
    as_set = replace(model, anodes=model.electrodes.as_set().anodes, current=None)
    if model.anodes.burn_in and as_set.has_base_flow:
        yield as_set, True
        if not model.anodes.changes and model.current_at(0.0) == 1:
            return
    yield model, False


def _centred(flow: SteadyFlow, grid: Grid) -> tuple[Array, Array]:
    """Return η and the discharges at the centres of a grid that may be another."""
    own = replace(grid, ny=flow.eta.shape[0], nx=flow.eta.shape[1])
    along, across = np.moveaxis(flow.discharge, 1, 0)
    along, across = (along + np.roll(along, -1, -1)) / 2, (across + np.roll(across, -1, -2)) / 2
    wet = own.cuts.volume > 0
    eta, *parts = (regrid(each, grid.nx, grid.ny, wet) for each in (flow.eta, *along, *across))
    return eta, np.reshape(parts, (2, 2, grid.ny, grid.nx)).swapaxes(0, 1)


def _settle(balance: Balance, x: Array, dt: float) -> Array:
    reason = "the flow does not settle, and may need more friction or eddy viscosity"
    for _ in range(MOST_STEPS):
        try:
            step, nonlinearity = _step(balance, x, dt)
        except SolverError as error:
            reason, step, nonlinearity = str(error), x, np.inf
        size = np.abs(step).max() / (np.abs(x).max() + 1e-6)
        if nonlinearity < np.inf and size < TOLERANCE:
            if dt == LONGEST:
                return x + step
            x, dt = x + step, LONGEST
        elif nonlinearity < 1:
            x, dt = x + step, min(dt * np.clip(NONLINEARITY / nonlinearity, 0.7, 30), LONGEST)
        elif (dt := dt / 4) < SHORTEST:
            break
    raise SolverError(reason)


def _step(balance: Balance, x: Array, dt: float) -> tuple[Array, float]:
    """Return one Newton iteration of a backward Euler step, and what a second would add to it."""
    inertia, precondition = balance.linearised(x, dt)
    residual = balance.residual(x)

    def apply(change: Array) -> Array:
        nudge = 1e-7 / (np.abs(change).max() + 1e-300)
        return precondition(
            inertia(change) - (balance.residual(x + nudge * change) - residual) / nudge
        )

    operator = LinearOperator((len(x), len(x)), apply, dtype=float)
    step = gmres(operator, precondition(residual), rtol=1e-3, restart=100, maxiter=1)[0]
    left = precondition(balance.residual(x + step) - inertia(step))
    return step, float(np.linalg.norm(left) / (np.linalg.norm(step) + 1e-300)) + 1e-9
