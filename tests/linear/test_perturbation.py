"""Weak coupling is compared with the paper's formulas and the eigensolver."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import brentq

from validation.linear import find_modes
from validation.linear.box.curves import uniform_cell
from validation.linear.box.field import UNIFORM
from validation.linear.box.galerkin import interaction
from validation.linear.perturbation import (
    couples,
    critical_ratio,
    first_order_growth,
    lowest_pair,
    two_mode_threshold,
)

PAIRS = list(itertools.combinations(list(np.ndindex(5, 5))[1:], 2))
CRITICAL = [(1, 1), (3, 1), (5, 3), (7, 3), (5, 1)]


def weight(index):
    return 2 if index else 1


def test_the_interaction_is_its_integral():
    nodes, weights = np.polynomial.legendre.leggauss(30)
    x, y = np.meshgrid(*[np.pi * (nodes + 1) / 2] * 2)

    def gradient(m, n):
        slopes = [m * np.sin(m * x) * np.cos(n * y), n * np.cos(m * x) * np.sin(n * y)]
        return np.pi * math.sqrt(weight(m) * weight(n)) * np.array(slopes)

    for pair in PAIRS:
        (ax, ay), (bx, by) = gradient(*pair[0]), gradient(*pair[1])
        integral = weights @ (ax * by - ay * bx) @ weights / 4
        assert interaction(UNIFORM, *np.ravel(pair)) == pytest.approx(integral, abs=1e-9)
        assert couples(pair) == (abs(integral) > 1e-9)


def test_coupled_pairs_resonate_only_at_ratios_of_odd_numbers():
    ratios = {critical_ratio(pair) for pair in PAIRS if couples(pair)} - {None}
    assert ratios >= {1, 3, Fraction(5, 3), Fraction(15, 7)}
    assert all(ratio.numerator % 2 and ratio.denominator % 2 for ratio in ratios)


@pytest.mark.parametrize(("m", "n"), CRITICAL)
def test_the_papers_formulas(m, n):
    pair, norms, square = lowest_pair(m, n), weight(m - 1) * weight(n - 1), 1.07 * m / n
    assert critical_ratio(pair) == Fraction(m, n)
    growth = 8 / math.pi**3 * math.sqrt(norms / ((m + n) * (1 + m * n) * math.sqrt(m * n)))
    assert first_order_growth(pair) == pytest.approx(growth)
    sizes = (m * m - 1) ** 2 + square**2 * (n * n - 1) ** 2
    sizes += 2 * square * ((m + n) ** 2 + (m * n + 1) ** 2)
    beta = math.pi**4 / 16 * abs(m / n / square - 1) * m * n * n / ((m + n) * (m * n + 1))
    beta *= math.sqrt(sizes / norms)
    assert two_mode_threshold(pair, math.sqrt(square)) == pytest.approx(beta)


@pytest.mark.parametrize(("m", "n"), CRITICAL)
def test_first_order_growth_is_the_eigensolvers_at_small_beta(m, n):
    mode = find_modes(uniform_cell(m / n, 1e-3, 0), count=1)[0]
    assert set(mode.dominant) == set(lowest_pair(m, n))
    assert mode.growth_rate == pytest.approx(1e-3 * first_order_growth(lowest_pair(m, n)), rel=1e-5)


def test_the_lowest_pair_is_not_always_the_strongest():
    assert first_order_growth(((3, 0), (0, 1))) == pytest.approx(0.0248272, abs=1e-7)
    assert first_order_growth(lowest_pair(9, 1)) == pytest.approx(0.0210666, abs=1e-7)
    rates = [mode.growth_rate for mode in find_modes(uniform_cell(9, 1e-3, 0), count=2)]
    assert rates == pytest.approx([0.0248272e-3, 0.0210666e-3], rel=1e-5)


@pytest.mark.parametrize(("square", "beta"), [(4, 3.61), (2, 4.30)])
def test_the_papers_two_mode_thresholds(square, beta):
    found = two_mode_threshold(lowest_pair(square - 1, 1), math.sqrt(square))
    assert found == pytest.approx(beta, abs=0.005)


@pytest.mark.parametrize(
    ("m", "square", "beta"), [(1, 2.13, 4.70), (3, 4.166, 4.11), (5, 6.12, 4.19), (7, 8.10, 4.23)]
)
def test_the_papers_maxima_are_where_two_mode_curves_cross(m, square, beta):
    """The paper prints 4.16 for the α² of the second maximum."""

    def curve(odd, at):
        return two_mode_threshold(lowest_pair(odd, 1), math.sqrt(at))

    crossing = brentq(lambda at: curve(m, at) - curve(m + 2, at), m, m + 2)
    assert (crossing, curve(m, crossing)) == pytest.approx((square, beta), abs=0.005)
