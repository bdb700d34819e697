"""The checks pass on the solver as it is, and fail on one that is broken."""

import math
from functools import partial

import pytest

from simulator.cell.electrodes import Electrodes
from simulator.elliptic.problem import Problem
from simulator.kernels.stencils import Depth
from simulator.solver.current import BathCurrent
from simulator.solver.equations import Equations
from simulator.solver.potential import Potential
from validation.checks import CHECKS, exact_waves, growth_rates, manufactured
from validation.checks.outcome import Comparison, second_order
from validation.exact import manufactured_pot

SQUARE = growth_rates.Cell(1, 1, 0.1, 0.1)
JOBS = {
    "growth-rates": [partial(growth_rates.measure, SQUARE)],
    "manufactured": [partial(manufactured.in_space, (16, 32), end) for end in (0.4, 0.0)],
    "manufactured pot": [partial(manufactured.in_space, (12, 24), 0.1, True)],
    "exact-waves": [exact_waves.measure_simple_wave],
    "smooth-wave": CHECKS["smooth-wave"].jobs(False),
}


def passes(name):
    return CHECKS[name.split()[0]].judge([job() for job in JOBS[name]]).passed


def flip_lorentz_force(monkeypatch):
    drive = Potential.drive
    monkeypatch.setattr(Potential, "drive", lambda self, time: -drive(self, time))


def linearise_potential(monkeypatch):
    def linear(self, eta, result):
        result[:] = eta[0]
        return result.sum(), result @ result

    monkeypatch.setattr(BathCurrent, "find_excess", linear)


def flatten_the_metal(monkeypatch):
    """Linearise only the potential equation's left side, where the metal's depth is."""

    def flat(name, depth, *rest):
        return Problem(name, Depth(1.0, (0.0,)), *rest)

    monkeypatch.setattr("simulator.solver.potential.Problem", flat)


def drop_advection(monkeypatch):
    """It is the only term that is even in the discharge, and zero at rest."""
    accelerate = Equations.accelerate

    def without(self, time, lorentz, pressure, coefficient):
        state, even = self.state, 0.0
        fields = state.discharge, state.eta_tendency, state.discharge_tendency
        saved = [field.copy() for field in fields]
        for factor, weight in ((1, 0.5), (-1, 0.5), (0, -1)):
            state.discharge[:] = factor * saved[0]
            accelerate(self, time, lorentz, pressure, 0.0)
            even = even + weight * state.discharge_tendency
        for field, values in zip(fields, saved, strict=True):
            field[:] = values
        accelerate(self, time, lorentz, pressure, coefficient)
        state.discharge_tendency[:] -= even

    monkeypatch.setattr(Equations, "accelerate", without)


@pytest.mark.parametrize("name", JOBS)
def test_the_sound_solver_passes(name):
    assert passes(name)


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        (flip_lorentz_force, "growth-rates"),
        (flip_lorentz_force, "manufactured"),
        (flip_lorentz_force, "smooth-wave"),
        (linearise_potential, "manufactured"),
        (linearise_potential, "smooth-wave"),
        (flatten_the_metal, "manufactured"),
        (drop_advection, "manufactured"),
        (drop_advection, "exact-waves"),
        (drop_advection, "smooth-wave"),
    ],
)
def test_a_fault_is_caught(monkeypatch, fault, name):
    fault(monkeypatch)
    assert not passes(name)


@pytest.mark.parametrize(
    ("owner", "term"),
    [
        (Electrodes, "floor"),
        (manufactured_pot.PotFlow, "up"),
        (manufactured_pot.PotFlow, "field_step"),
        (manufactured_pot.PotFlow, "pinch"),
        (manufactured_pot.PotFlow, "eddy_force"),
        (manufactured_pot, "PERMEABILITY"),
        (manufactured_pot, "OFFSET"),
        (manufactured_pot, "RESISTANCE"),
    ],
)
def test_a_sign_that_differs_in_any_of_a_pots_terms_is_caught(monkeypatch, owner, term):
    """The solver's model is built first, so only one side's sign changes."""
    flow, sound = manufactured_pot.pot_flow(), getattr(owner, term)
    monkeypatch.setattr(owner, term, (lambda *args: -sound(*args)) if callable(sound) else -sound)
    monkeypatch.setattr(manufactured, "pot_flow", lambda: flow)
    assert not passes("manufactured pot")


@pytest.mark.parametrize("cell", [cell for cell in growth_rates.CELLS if cell.field], ids=str)
def test_runs_and_both_eigensolvers_agree_in_a_non_uniform_field(cell):
    result = growth_rates.measure(cell)
    assert set(result.theories) == {"chebyshev", "galerkin"}
    for theory in result.theories.values():
        assert result.measured[64].imag == pytest.approx(theory.imag, rel=1.5e-3)
        assert result.measured[64].real == pytest.approx(theory.real, rel=5e-4)


@pytest.mark.parametrize(
    ("bound", "verdicts"),
    [
        ("within", [False, True, False, False]),
        ("at least", [False, True, True, False]),
        ("at most", [True, True, False, False]),
    ],
)
def test_bounds_and_a_missing_measurement(bound, verdicts):
    measurements = [0.8, 1.05, 1.2, math.nan]
    assert [Comparison("", 1, each, 0.1, bound).passed for each in measurements] == verdicts


@pytest.mark.parametrize("counts", [(4, 6, 8), (4, 6, 8, 12)])
@pytest.mark.parametrize(
    ("terms", "passed"),
    [
        ({2: 1, 3: -3}, True),  # Its observed order from 4 to 8 is 0.68.
        ({2: 1j, 4: 5}, True),
        ({2: 1, 3: -2, 4: 2}, True),
        ({1: 0.001, 2: 1}, False),  # Its observed order from 4 to 8 is 1.99.
        ({1: -0.1, 2: 1, 3: -2}, False),
        ({1: 0.1j, 2: 1, 3: -2}, False),
        ({0: 0.001, 2: 1}, False),
    ],
)
def test_a_first_order_error_is_told_from_a_large_term_of_higher_order(counts, terms, passed):
    values = {n: 7 + sum(size / n**power for power, size in terms.items()) for n in counts}
    assert second_order("", values, 7, 0).passed == passed
