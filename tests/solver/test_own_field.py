"""Runs in the field of straight leads are compared with linear theory."""

import numpy as np
import pytest
from support.solvers import advance

import metalpad
from simulator.case import build_case
from simulator.kernels.grid import Grid
from simulator.solver.solver import Solver
from validation.checks import own_field
from validation.checks.mode_runs import mode_omega
from validation.checks.outcome import extrapolated
from validation.linear import find_modes
from validation.trials.onset import simulated_threshold

BOX = own_field.CELLS["box"].tables


@pytest.mark.parametrize("name", list(own_field.CELLS)[:3])
def test_a_flat_cell_stays_at_rest(name):
    model = build_case(own_field.CELLS[name].tables).model
    solver = advance(
        Solver(model, Grid.over(model, 16, 12), np.zeros((len(model.layers) - 1, 12, 16))), 1.0
    )
    assert np.abs(solver.state.eta).max() < 1e-13
    assert np.abs(solver.state.discharge).max() < 1e-13


@pytest.mark.parametrize("follows", [False, True])
def test_the_fields_follow_the_present_current(follows):
    """A run at 1.5 times cell.current is the cell that is written anew for that current."""
    field = {"bz": 0.5e-3 * (1.5 if follows else 1)}
    case = build_case(BOX | {"cell": BOX["cell"] | {"current": 360e3}, "field": field})
    mode = find_modes(case.model, count=1)[0]
    raised = BOX | {"current": {"times": [0], "values": [360e3]}}
    raised["field"] = {"bz": 0.5e-3, "follows_current": follows}
    found = extrapolated(*(mode_omega(raised, mode, 26 * k, 10 * k, 4) for k in (2, 4)))
    # Extrapolation leaves about (kΔ)⁴/10 of ω.
    assert found == pytest.approx(mode.omega / case.scales.time, rel=1e-4)


def test_growth_compares_a_run_with_the_theory_that_has_the_leads(path):
    start = {"eigenmode": {"amplitude": 1e-6}}
    case = build_case(BOX | {"initial": start, "grid": {"nx": 52, "ny": 20}, "time": {"end": 200}})
    metalpad.run(case, path)
    found, known = metalpad.growth(path), own_field.CELLS["box"].omega
    assert complex(found.linear.frequency, found.linear.growth_rate) == pytest.approx(
        known, abs=1e-5
    )
    # The grid costs (kΔ)²/24 of ω, which is a thousandth or two.
    assert complex(found.frequency, found.growth_rate) == pytest.approx(known, rel=3e-3)


@pytest.mark.slow
def test_runs_find_the_onset_of_a_field_that_follows():
    case = build_case(BOX, {"field.follows_current": True, "grid.nx": 52, "grid.ny": 20})
    found = simulated_threshold(case)
    assert (
        abs(found.beta_c - metalpad.threshold(case).beta_c) < 2 * found.error < 0.1 * found.beta_c
    )


ROUNDED = {
    "cell": {"length": 10.4, "width": 4, "corner_radius": 1.2, "current": 240e3},
    "metal": {"depth": 0.2, "density": 2300, "friction": 0.004, "eddy_viscosity": 3e-3},
    "bath": {"depth": 0.045, "density": 2100, "conductivity": 220, "eddy_viscosity": 8e-3},
    "anodes": {"resistance": 5e-5},
    "field": {"bz": 1e-3, "bz_x": 1e-3},
    "physics": {"own_field": True},
}
LABORATORY = {
    "cell": {"length": 0.52, "width": 0.2, "current": 1500},
    "metal": {"depth": 0.02, "density": 2300, "conductivity": 3e6, "viscosity": 2e-8},
    "bath": {"depth": 0.01, "density": 2100, "viscosity": 2e-8},
    "field": {"bz": 1.5e-3, "follows_current": True},
    "physics": {"own_field": True, "induction": True, "dispersion": True},
}


@pytest.mark.slow
@pytest.mark.parametrize(("tables", "factor"), [(ROUNDED, 1), (LABORATORY, 2)])
def test_leads_go_with_every_other_term(tables, factor):
    case = build_case(tables)
    mode = find_modes(case.model.with_current(factor), count=1)[0]
    raised = tables | {"current": {"times": [0], "values": [factor * case.cell.current]}}
    found = extrapolated(*(mode_omega(raised, mode, 52 * k, 20 * k, 3) for k in (1, 2)))
    # Extrapolation leaves about (kΔ)⁴/10 of ω.
    assert found == pytest.approx(mode.omega / case.scales.time, rel=1e-4)
