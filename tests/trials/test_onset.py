"""The threshold from runs alone."""

import pytest
from support.cases import DIMENSIONLESS, PHYSICAL

from simulator.case import parse_case
from simulator.support.errors import InputError
from validation.trials.onset import simulated_threshold


@pytest.mark.parametrize(
    ("text", "changes", "beta_c", "frequency"),
    [
        (DIMENSIONLESS, {"grid.nx": 24, "grid.ny": 24, "dimensionless.beta": 9}, 0.387581, 3.1416),
        (PHYSICAL, {"grid.nx": 50, "grid.ny": 20}, 7.194748, None),
    ],
    ids=["square", "300 kA"],
)
@pytest.mark.slow
def test_the_onset_lies_within_twice_its_error_of_linear_theory(text, changes, beta_c, frequency):
    found = simulated_threshold(parse_case(text).with_values(changes))
    assert found.beta_c == pytest.approx(beta_c, rel=0.01)
    assert abs(found.beta_c - beta_c) < 2 * found.error < 0.1 * beta_c
    if frequency:
        assert found.frequency == pytest.approx(frequency, rel=2e-3)
        assert found.pair == [(0, 1), (1, 0)]


@pytest.mark.parametrize(
    ("setting", "named"),
    [("dimensionless.gamma=0", "dimensionless.gamma"), ("grid.nx=4", "grid.nx")],
)
def test_a_case_in_which_runs_cannot_tell_is_refused(setting, named):
    with pytest.raises(InputError, match=named):
        simulated_threshold(parse_case(DIMENSIONLESS, [setting]))
