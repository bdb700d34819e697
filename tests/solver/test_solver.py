"""Steps, checkpoints, threads and breakdowns."""

import numpy as np
import pytest
from support.solvers import advance, cell, start

from simulator.support.errors import SolverError

WAVE = {(1, 0): 0.25, (1, 2): 0.1}


def test_steps_land_exactly_on_the_time_asked_for():
    solver = start(cell(beta=1), 16, 16, WAVE)
    for time in (0.1, 0.1 + 1e-7, 1 / 3, 0.7):
        assert advance(solver, time).time == time


@pytest.mark.parametrize("steps", [0, 1, 2, 9])
def test_a_restored_solver_goes_on_bit_for_bit(steps):
    model = cell(1.5, beta=3, gamma=0.1, current=lambda time: 1 + 0.3 * np.sin(time))
    first, second = start(model, 24, 18, WAVE), start(model, 24, 18, {})
    for _ in range(steps):
        first.step_toward(2)
    second.restore(first.checkpoint())
    assert second.budget() == first.budget()
    expected, found = advance(first, 2).checkpoint(), advance(second, 2).checkpoint()
    for name, values in expected.items():
        assert np.array_equal(found[name], values), name


def test_threads_change_no_bit():
    one, two = (start(cell(beta=3), 170, 151, WAVE, threads=count) for count in (1, 2))
    with two.threads() as count:
        if count < 2:
            pytest.skip("there is one core")
    assert np.array_equal(advance(one, 0.05).eta, advance(two, 0.05).eta)


@pytest.mark.parametrize("name", ["eta", "discharge_x", "discharge_y", "pressure"])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_one_value_that_is_not_finite_stops_the_next_step(name, value):
    solver = advance(start(cell(beta=1), 16, 16, WAVE), 0.2)
    state = solver.checkpoint()
    state[name][..., 5, 7] = value
    with pytest.raises(SolverError, match="finite"):
        solver.restore(state)
        solver.step_toward(1)
