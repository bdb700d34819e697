"""A run's solver begins with the cell's base flow, if it has one, and a disturbance."""

import logging
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from simulator.case import Case
from simulator.run.initial_state import check_layers, grid_of, is_whole, starting_state
from simulator.solver.solver import Options, Solver
from simulator.solver.state import SteadyFlow
from simulator.support.arrays import Array
from simulator.support.errors import SolverError, warn
from simulator.support.formatting import percent

NOTICEABLE_FITTING = 0.1


def first_solver(case: Case, arrays: Mapping[str, ArrayLike] | None, threads: int | None) -> Solver:
    state, whole = starting_state(case, arrays), arrays is None and is_whole(case)
    steady = _steady_flow(case) if case.model.has_base_flow else None
    source = "initial.run" if case.initial.run else "initial"
    source = source if arrays is None else "initial['eta']"
    if steady:
        heave = 0 if whole else steady.eta
        check_layers(case, state | {"eta": state["eta"] + heave}, source, steady.worn)
    else:
        check_layers(case, state, source)
    solver = build_solver(case, state, threads, steady=steady, whole=whole)
    if solver.fitting > NOTICEABLE_FITTING:
        warn(
            f"The initial velocities were changed by {percent(solver.fitting)}, so that nothing "
            "flows through the walls and the layers together fill the cell. Under a rigid lid, the "
            "sum of the layers' depth × velocity can have no divergence."
        )
    return solver


def build_solver(case: Case, state: dict[str, Array], threads: int | None, **more: Any) -> Solver:
    options = Options(case.solver.poisson, case.solver.tolerance, case.solver.courant, threads)
    eta = [state.pop(name) for name in ("eta", "eta_top") if name in state]
    return Solver(case.model, grid_of(case), eta, state, options=options, **more)


def _steady_flow(case: Case) -> SteadyFlow | None:
    from simulator.solver.steady import find_steady

    logging.getLogger("metalpad").info("finding the steady state")
    try:
        return find_steady(case.model, grid_of(case))
    except SolverError as error:
        later = " To start from the pot as it was before an anode's change, give that a `from`."
        remedy = later * any(change.holds(0) for change in case.model.anodes.changes)
        warn(f"{error} The run starts from rest instead, and its anodes are not burnt in.{remedy}")
        return None
