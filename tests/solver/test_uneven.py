"""Floors, lids, anodes, the horizontal field and eddy viscosity."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from support.solvers import advance, amplitude, cell, energy, start

import metalpad
from simulator.cell.electrodes import Anodes, Cathode, Change
from simulator.cell.steady import froude_squared
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.friction import Friction
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.kernels.grid import Grid
from simulator.run.first_solver import first_solver
from simulator.run.initial_state import grid_of
from simulator.solver.solver import Solver
from simulator.solver.steady import find_steady
from simulator.support.errors import SolverError
from validation.growth.pencil import fit_waves

CHANNELS = Anodes(2, 3, 2.0, side_channel=0.1, end_channel=0.1, centre_channel=0.2, level=3.0)
FIELD = HorizontalField(lambda x, y: y + 0.2 * x, lambda x, y: 0.2 - x, 0.5, 0.3)


def pot(beta=3.0, horizontal=FIELD, **more):
    parts = {"anodes": CHANNELS, "cathode": Cathode(0.1, 0.1), "edge": 0.2, "least_length": 0.04}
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
    field = HorizontalField(lambda x, y: 1 + 0 * x, lambda x, y: 0 * x, 1.0, 0.0)
    model = pot(0.0, anodes=Anodes(), cathode=cathode, horizontal=field)
    coarse, fine = (abs(find_steady(model, Grid.over(model, 4, ny)).eta).max() for ny in (32, 64))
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
    electrodes = electrodes.averaged(plain.grid.dx, plain.grid.dy)
    under = electrodes.anode_coverage(*places) == 1
    assert plain.depths()[1][under] == pytest.approx(1, abs=1e-12)
    raised = changed.floor_and_lid()[1] - plain.floor_and_lid()[1]
    assert raised == pytest.approx(0.3 * electrodes.footprint(0, 1, *places), abs=1e-9)
    assert abs(changed.eta - plain.eta).max() > 0.01


def test_a_heave_that_reaches_the_anodes_is_no_steady_state():
    model = pot(horizontal=replace(FIELD, strength=30.0), anodes=Anodes(burn_in=False))
    with pytest.raises(SolverError, match="No steady state was found on 12 × 6 cells: the"):
        find_steady(model, Grid.over(model, 12, 6))


@pytest.mark.parametrize(("nx", "ny"), [(60, 30), (55, 31), (79, 36)])
@pytest.mark.slow
def test_a_rounded_pot_has_a_smooth_steady_flow_however_the_wall_cuts_its_cells(nx, ny):
    model = pot()
    model = replace(model, outline=replace(model.outline, rounding=1.0))
    fine, solver = at_steady_state(model, 96, 54), at_steady_state(model, nx, ny)
    assert solver.extremes.flow_speed == pytest.approx(fine.extremes.flow_speed, rel=0.15)
    assert solver.grid.rms(solver.eta) == pytest.approx(fine.grid.rms(fine.eta), rel=0.03)
    assert amplitude(solver, 1, 0) == pytest.approx(amplitude(fine, 1, 0), rel=0.1)


def channel(edge, **more):
    """One anode between two side channels, in a cell that is the same all along x."""
    anodes = Anodes(side_channel=0.23, level=3.5, burn_in=False)
    return cell(1.0, 0.0, anodes=anodes, edge=edge, **more)


def sloshing_frequency(model):
    """That of the longest wave across `channel`, from matching sines at the step."""
    (metal, bath), a = model.layers, model.anodes.side_channel
    outer, inner = (
        model.gravity / (metal.density / metal.depth + bath.density / depth)
        for depth in (model.anodes.level, 1.0)
    )

    def mismatch(omega):
        k, m = omega / outer**0.5, omega / inner**0.5
        return outer * k * np.tan(k * a) * np.tan(m * (0.5 - a)) - inner * m

    return brentq(mismatch, 3.0, 4.5)


@pytest.mark.parametrize("ny", [40, 43, 57, 100])
def test_a_wave_crosses_a_step_at_the_right_speed_wherever_the_grid_cuts_it(ny):
    model = channel(0.0)
    solver, times = start(model, 1, ny, {(0, 1): 1e-8}), np.arange(1, 121) * 0.05
    signal = np.array([[amplitude(advance(solver, time), 0, 1)] for time in times])
    waves = fit_waves(times, signal)
    # An even grid has (kΔy)²/24 of error. The step may add as much again, but no first order.
    expected = sloshing_frequency(model)
    found = waves.omega[waves.share.argmax()]
    assert found == pytest.approx(expected, rel=2 * (expected / ny) ** 2 / 24)


@pytest.mark.parametrize("seed", range(3))
def test_sharp_steps_conserve_volume_and_energy_in_a_low_wave(seed):
    random = np.random.default_rng(seed)
    side, end, centre = random.uniform(0.04, 0.12, 3)
    anodes = Anodes(2, 3, 0.0, side, end, centre, level=3.0, burn_in=False)
    nx, ny = map(int, random.integers((30, 16), (44, 24)))
    solver = start(cell(2.0, anodes=anodes), nx, ny, {(1, 0): 1e-4, (1, 1): 1e-4}, courant=0.3)
    before = energy(solver)
    # The loss in bores goes as the wave's height, and the stepper's as its step to the fifth.
    assert energy(advance(solver, 1.0)) == pytest.approx(before, rel=1e-4)
    assert abs(solver.eta.mean()) < 1e-17


def test_an_anode_that_is_out_carries_nothing_and_leaves_bath_in_its_place():
    change = Change(0, 1, removed=True, start=0.01)
    solver = at_steady_state(pot(edge=0.0, anodes=replace(CHANNELS, changes=(change,))), 31, 15)
    grid, before = solver.grid, solver.eta.mean()
    means = solver.model.electrodes.averaged(grid.dx, grid.dy)
    hole = means.footprint(0, 1, *grid.points()) == 1
    down = solver.state.mesh.cells(advance(solver, 0.02).stage().bath_current)
    assert hole.any() and not down[hole].any()
    assert down.mean() == pytest.approx(1)
    assert solver.floor_and_lid()[1][hole] == pytest.approx(3.0)
    assert solver.eta.mean() == pytest.approx(before, abs=1e-15)


@pytest.mark.slow
def test_a_supercritical_flow_is_steady_and_breeds_no_ripples():
    settings = {"metal.friction": 0.05, "bath.friction": 0.05, "grid.nx": 52, "grid.ny": 64}
    case = metalpad.load_case("pot", settings)
    model, grid = case.model.with_current(1.45), grid_of(case)
    steady = find_steady(model, grid)
    ripples = 1e-6 * np.random.default_rng(0).uniform(-1, 1, steady.eta.shape)
    solver = Solver(model, grid, ripples - ripples.mean(), steady=steady)
    assert froude_squared(model, solver.layer_fields()).max() > 1.1
    # Without the terms for jumps they grow a thousandfold in this time.
    assert abs(advance(solver, 30 / case.scales.time).eta - steady.eta).max() < 1e-6


def calm_pot(*changes, **settings):
    calm = {"metal.friction": 0.05, "bath.friction": 0.05, "grid.nx": 52, "grid.ny": 20}
    out = [{"row": 1, "column": 3, "removed": True} | change for change in changes]
    return metalpad.load_case("pot", calm | {"anodes.changes": out} | settings)


@pytest.mark.slow
def test_a_pot_settles_to_the_steady_state_without_the_anode_that_was_taken_out():
    case = calm_pot({"from": 1})
    solver, always = (first_solver(each, None, 1) for each in (case, calm_pot({})))
    shift = solver.grid.rms(always.steady.eta - solver.steady.eta)
    # The slowest wave decays at 0.02 1/s or faster, and so to under 1% by then.
    advance(solver, 300 / case.scales.time)
    assert solver.grid.rms(solver.eta - always.steady.eta) < 0.01 * shift


@pytest.mark.parametrize("seconds", [3, 12, 25])
def test_a_checkpoint_at_any_stage_of_an_anode_change_goes_on_to_the_bit(seconds):
    case = calm_pot({"from": 5, "until": 20, "over": 30})
    whole = advance(first_solver(case, None, 1), seconds / case.scales.time)
    resumed = Solver(case.model, whole.grid, np.zeros(whole.eta.shape), options=whole.options)
    resumed.restore(whole.checkpoint())
    end = 30 / case.scales.time
    assert (advance(resumed, end).eta == advance(whole, end).eta).all()
