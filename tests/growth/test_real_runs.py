"""The estimator on noisy runs in uneven fields, and what is said where theory disagrees."""

import numpy as np
import pytest

import metalpad
from simulator.case import parse_case
from validation.growth import measure_growth
from validation.growth.comparison import DISAGREE, compare_with_theory, theory_for
from validation.linear import find_modes

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

LONG = (4, 1.6, 47, (0.1, 0.6, 0, 2.6))
"""α, γ, β and the field's terms of a 16 × 4 m cell, a little past its threshold."""


def cell(aspect_ratio, gamma, beta, field, *, nx, end, amplitude=1e-6, seed=1, interval=0.1):
    tables = {
        "dimensionless": {"aspect_ratio": aspect_ratio, "beta": beta, "gamma": gamma},
        "field": dict(zip(("bz", "bz_x", "bz_y", "bz_xy"), field, strict=True)),
        "grid": {"nx": nx},
        "time": {"end": end},
        "initial": {"noise": {"amplitude": amplitude, "seed": seed}},
        "output": {"frame_interval": end, "series_interval": interval},
    }
    return parse_case("", tables)


def measured(case):
    result = metalpad.run(case)
    with metalpad.open_run(result) as run:
        return measure_growth(run)


def test_the_square_of_a_wave_is_not_taken_for_it():
    """The mean part that this wave drives grows twice as fast, at frequency 0."""
    low = measured(cell(*LONG, nx=64, end=12))
    tall = measured(cell(*LONG, nx=64, end=24, amplitude=0.015, seed=6, interval=0.04))
    assert tall.growth_rate == pytest.approx(low.growth_rate, rel=0.02)
    assert tall.frequency == pytest.approx(low.frequency, rel=1e-3)
    assert low.growth_rate > 0.05


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_start_in_a_random_field_gives_a_linear_mode(seed):
    rng = np.random.default_rng(seed)
    field = np.array([1, 0, 0, 0]) + rng.normal(size=4) * [0.1, 0.5, 0.3, 0.5]
    height = rng.choice([0.003, 0.01, 0.03])
    case = cell(rng.uniform(1, 1.15), 0.6, 3, field, nx=20, end=20, amplitude=height, seed=seed)
    found, (mode,) = measured(case), find_modes(case.model, count=1, tolerance=1e-3)
    assert found.frequency == pytest.approx(mode.frequency, rel=0.01)
    assert found.growth_rate == pytest.approx(mode.growth_rate, abs=0.005 + found.uncertainty)
    assert found.uncertainty < 0.03


def test_a_coarse_run_that_decays_past_the_threshold_says_so(tmp_path, tasks_done):
    case = cell(*LONG, nx=32, end=10)
    with pytest.warns(metalpad.MetalpadWarning, match="1 of 1 points contradict linear theory"):
        (row,) = metalpad.sweep(case, {"dimensionless.beta": [47]}, tmp_path).points
    assert row.regime == "decaying" and row.growth_rate < 0 < row.linear_growth_rate
    assert row.problems.startswith(DISAGREE)
    assert "likely cause is the grid" in row.problems and "Try grid.nx" in row.problems


def test_a_start_that_lacks_the_unstable_wave_is_blamed():
    """In a uniform field, (1,1) is coupled neither to (1,0) nor to (0,1)."""
    case = cell(1, 0.1, 1, (1, 0, 0, 0), nx=24, end=8)
    case = case.with_values({"initial": {"modes": [{"m": 1, "n": 1, "amplitude": 1e-6}]}})
    problem = metalpad.growth(metalpad.run(case)).problems[-1]
    assert DISAGREE in problem and "start holds little of it" in problem


def test_a_rate_that_is_far_off_with_the_right_sign_is_told():
    case = cell(1, 0.1, 0.45, (1, 0, 0, 0), nx=10, end=10)
    case = case.with_values({"initial": {"modes": [{"m": 1, "n": 0, "amplitude": 1e-6}]}})
    found = measured(case)
    linear, (remark,) = compare_with_theory(found, case, theory_for(found, case))
    assert 0 < found.growth_rate < 0.95 * linear.growth_rate
    assert "far more than the uncertainty" in remark and "grid.nx = 20" in remark
