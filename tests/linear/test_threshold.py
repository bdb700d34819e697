"""The threshold search is compared with outside values and with brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

from simulator.support.errors import InputError
from validation.linear import find_modes, find_threshold
from validation.linear.box import search, subspace
from validation.linear.box.curves import sample_ratios, uniform_cell
from validation.linear.box.field import separate
from validation.linear.box.galerkin import galerkin, modes_below
from validation.linear.box.search import is_stable
from validation.linear.reference import THRESHOLDS


def grows_anywhere(model, betas):
    """Tell whether any of the 120 longest waves grows at any of these β."""
    m, n, _ = modes_below(model.aspect_ratio, 1400)
    basis = galerkin(model.aspect_ratio, separate(model.field), m.max() + 1, n.max() + 1)
    gravity, coupling = np.diag(basis.k2[m, n]), basis.coupling(m, n)
    values = np.linalg.eigvals(gravity + np.multiply.outer(betas, coupling))
    return np.any((values.real < 1000) & (values.imag**2 > model.gamma**2 * values.real))


def fastest(model, beta):
    return find_modes(replace(model, beta=beta), count=1)[0].growth_rate


@pytest.mark.parametrize(("square", "gamma", "beta_c", "frequency"), THRESHOLDS)
def test_reference_thresholds(square, gamma, beta_c, frequency):
    found = find_threshold(uniform_cell(square, 1, gamma))
    assert (found.beta_c, found.frequency) == pytest.approx((beta_c, frequency), rel=1e-5)
    assert found.converged
    assert abs(found.beta_c - beta_c) < found.error + 5e-7


def test_short_waves_can_be_critical():
    assert find_threshold(uniform_cell(2.125, 1, 0.01)).pair == [(1, 4), (4, 3)]


def test_gradient_field():
    model = replace(uniform_cell(4, 1, 0.1), field=lambda x, y: x)
    assert find_threshold(model).beta_c == pytest.approx(1.096259, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_no_smaller_beta_is_unstable(seed):
    random = np.random.default_rng(seed)
    model = uniform_cell(random.uniform(1, 12), 1, 10 ** random.uniform(-2.3, 0.3))
    if seed % 6 == 0:
        a, b, c, d = random.normal(size=4)
        model = replace(model, field=lambda x, y: a + b * x + c * y + d * x * y)
    found = find_threshold(model)
    assert found.converged
    assert not grows_anywhere(model, found.beta_c * np.linspace(0.2, 0.99, 40))
    assert fastest(model, 0.9999 * found.beta_c) < 0 < fastest(model, 1.0001 * found.beta_c)


def test_a_window_of_growth_is_found_though_a_higher_beta_is_stable_again():
    model = replace(uniform_cell(4.1, 3, 0.003), field=lambda x, y: 1 + 0.02 * x)
    found = find_threshold(model)
    assert fastest(model, 1.01 * found.beta_c) > 0 > fastest(model, model.beta)
    assert is_stable(model, found)
    assert not is_stable(replace(model, beta=1.01 * found.beta_c), found)


def test_a_turned_cell_has_the_same_threshold():
    found, turned = (find_threshold(uniform_cell(square, 1, 1e-4)) for square in (4.16, 1 / 4.16))
    assert turned.beta_c == pytest.approx(found.beta_c, rel=1e-6)
    assert turned.pair == sorted((n, m) for m, n in found.pair)


def test_without_friction_a_small_one_is_stated():
    found = find_threshold(uniform_cell(1, 1, 0))
    assert found.gamma == 1e-5
    assert found.beta_c == pytest.approx(1e-5 * math.pi**3 / 8, rel=1e-6)


def test_running_out_of_resolution_is_admitted(monkeypatch):
    monkeypatch.setattr(subspace, "MAX_SIDE", 0)
    assert not find_threshold(uniform_cell(4, 1, 10)).converged


@pytest.mark.parametrize(("square", "gamma", "limit"), [(1000, 0.1, "30"), (1, 21, "20")])
def test_limits(square, gamma, limit):
    with pytest.raises(InputError, match=limit):
        find_threshold(uniform_cell(square, 1, gamma))


@pytest.mark.parametrize("samples", [2, 3, 9, 200])
def test_a_map_has_as_many_distinct_samples_as_asked(samples):
    ratios = sample_ratios(1, 9, 0.01, samples)
    assert len(set(ratios.round(9))) == samples
    assert (ratios[0], ratios[-1]) == (1, 9)


def test_a_map_samples_the_dips_exactly():
    assert {3, 5, 7, 5 / 3, 7 / 3, 15 / 7, 7 / 5} <= set(sample_ratios(1, 9, 0.01, 200))


@pytest.mark.parametrize(
    ("square", "gamma", "twist"), [(16, 1.4, 0.0), (7, 0.5, 1.0), (3, 2, -2.0)]
)
def test_coupled_long_waves_give_the_subspaces_threshold(square, gamma, twist, monkeypatch):
    model = replace(
        uniform_cell(square, 1, gamma), field=lambda x, y: 0.2 + x + twist * y * np.cos(3 * x)
    )
    with monkeypatch.context() as patch:
        patch.delattr(search._Search, "_onset")
        patch.setattr(search.coupled_modes, "is_strongly_coupled", lambda field, band: band.low < 0)
        found = find_threshold(model)
    monkeypatch.setattr(search.coupled_modes, "is_strongly_coupled", lambda field, band: False)
    other = find_threshold(model)
    assert abs(found.beta_c - other.beta_c) < found.error + other.error < 5e-6 * other.beta_c
    assert found.pair == other.pair
