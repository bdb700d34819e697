"""Floors, lids, anodes, the horizontal field and eddy viscosity."""

from dataclasses import replace

import numpy as np
import pytest
from support.solvers import advance, amplitude, cell, energy, start

from simulator.cell.electrodes import Anodes, Cathode, Change
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.friction import Friction
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.kernels.grid import Grid
from simulator.solver.solver import Solver
from simulator.solver.steady import find_steady
from simulator.support.errors import SolverError

CHANNELS = Anodes(2, 3, 2.0, side_channel=0.1, end_channel=0.1, centre_channel=0.2, level=3.0)
FIELD = HorizontalField(lambda x, y: y + 0.2 * x, lambda x, y: 0.2 - x, 0.5)


def pot(beta=3.0, horizontal=FIELD, **more):
    parts = {"anodes": CHANNELS, "cathode": Cathode(0.1, 0.1), "edge": 0.2}
    return cell(2.0, beta, 0.4, [horizontal, EddyViscosity((0.005, 0.005))], **(parts | more))


def at_steady_state(model, nx, ny):
    grid = Grid.over(model, nx, ny)
    return Solver(model, grid, np.zeros((ny, nx)), steady=find_steady(model, grid))


@pytest.mark.parametrize("seed", range(3))
def test_without_current_a_still_cell_stays_exactly_still(seed):
    a, b, c = np.random.default_rng(seed).uniform(1, 9, 3)
    anodes = replace(CHANNELS, height=lambda x, y: 0.4 * np.sin(a * x + b * y))
    cathode = Cathode(height=lambda x, y: 2 * np.sign(np.sin(c * x * y)))
    model = pot(0.0, anodes=anodes, cathode=cathode, horizontal=None)
    fields = advance(at_steady_state(model, 21, 12), 1).fields()
    assert not any(field.any() for name, field in fields.items() if name != "potential")


def test_a_uniform_bx_lifts_nothing_where_floor_and_take_vary_in_y_alone():
    cathode = Cathode(
        height=lambda x, y: np.sin(2 * y), current_density=lambda x, y: 1 + 0.5 * y + 0 * x
    )
    field = HorizontalField(lambda x, y: 1 + 0 * x, lambda x, y: 0 * x, 1.0)
    model = pot(0.0, anodes=Anodes(), cathode=cathode, horizontal=field)
    coarse, fine = (abs(find_steady(model, Grid.over(model, 4, ny)).eta).max() for ny in (16, 32))
    # Either part of the metal's force alone would lift it by about 0.05.
    assert fine < 1e-4 and coarse / fine > 3.5


def test_resistance_weakens_the_drive_as_a_deeper_bath_would():
    wave = {(1, 0): 1e-9}
    resisted = advance(start(cell(beta=3, anodes=Anodes(resistance=2.0)), 16, 16, wave), 0.01)
    weaker = advance(start(cell(beta=1), 16, 16, wave), 0.01)
    for time in np.arange(0.02, 3, 0.02):
        found, expected = advance(resisted, time).eta, advance(weaker, time).eta
    assert abs(expected - expected[::-1]).max() > 1e-11
    assert abs(found - expected).max() < 1e-15


def test_eddy_viscosity_damps_a_wave_at_half_nu_k_squared():
    solver = start(cell(terms=[EddyViscosity((0.002, 0.002))]), 48, 48, {(1, 1): 1e-8})
    before, periods = energy(solver), 3 * 2**0.5
    rate = np.log(before / energy(advance(solver, periods))) / 2 / periods
    assert rate == pytest.approx(0.002 * 2 * np.pi**2 / 2, rel=2e-3)


def test_a_steady_state_stays_and_is_where_a_damped_run_ends():
    model = pot(anodes=replace(CHANNELS, burn_in=False))
    model = model.with_terms(Friction((3.0, 3.0)))
    solver = at_steady_state(model, 28, 14)
    steady = solver.eta.copy()
    assert abs(steady).max() > 0.02
    assert abs(advance(solver, 2).eta - steady).max() < 1e-10
    solver = Solver(model, solver.grid, -steady, steady=solver.steady)
    assert abs(advance(solver, 25).eta - steady).max() < 1e-8


def test_anodes_burn_in_before_they_are_changed():
    change = Change(0, 1, offset=0.3, conductance=0.5)
    plain, changed = (
        at_steady_state(pot(anodes=replace(CHANNELS, changes=changes)), 28, 14)
        for changes in ((), (change,))
    )
    electrodes, places = plain.model.electrodes, plain.grid.points()
    under = electrodes.anode_coverage(*places) == 1
    assert plain.depths()[1][under] == pytest.approx(1, abs=1e-12)
    raised = changed.floor_and_lid()[1] - plain.floor_and_lid()[1]
    assert raised == pytest.approx(0.3 * electrodes.footprint(0, 1, *places), abs=1e-9)
    assert abs(changed.eta - plain.eta).max() > 0.01


def test_a_heave_that_reaches_the_anodes_is_no_steady_state():
    model = pot(horizontal=replace(FIELD, strength=30.0), anodes=Anodes(burn_in=False))
    with pytest.raises(SolverError, match="No steady state was found on 12 × 6 cells: the"):
        find_steady(model, Grid.over(model, 12, 6))


@pytest.mark.parametrize(("nx", "ny"), [(40, 20), (37, 21), (53, 24)])
@pytest.mark.slow
def test_a_rounded_pot_has_a_smooth_steady_flow_however_the_wall_cuts_its_cells(nx, ny):
    model = pot()
    model = replace(model, outline=replace(model.outline, rounding=1.0))
    fine, solver = at_steady_state(model, 64, 36), at_steady_state(model, nx, ny)
    assert solver.extremes.flow_speed == pytest.approx(fine.extremes.flow_speed, rel=0.15)
    assert solver.grid.rms(solver.eta) == pytest.approx(fine.grid.rms(fine.eta), rel=0.03)
    assert amplitude(solver, 1, 0) == pytest.approx(amplitude(fine, 1, 0), rel=0.1)
