"""Between its points a map keeps near the readings, however they lie."""

import numpy as np
import pytest
from scipy.interpolate import RectBivariateSpline
from support.maps import EVERYWHERE, SIZE, grid

from simulator.case import FieldMap
from simulator.case.maps.reader import map_from_arrays
from simulator.case.maps.request import MapRequest

FINE = np.meshgrid(np.linspace(0, 10, 201), np.linspace(0, 4, 81))


def uneven(random, side):
    """Lines from wall to wall, with gaps that differ up to a thousandfold."""
    gaps = 10 ** random.uniform(-random.choice([0.3, 1, 3]), 0, random.integers(2, 12))
    return side * np.append(0, np.cumsum(gaps)) / gaps.sum()


def stations(random):
    """A coarse survey, with repeated readings a step apart and a cluster."""
    points = np.column_stack(grid([0, 3, 7, 10], [0, 2, 4]))
    loose = random.uniform(0.05, 0.95, (random.integers(1, 20), 2)) * SIZE
    close = loose + random.normal(0, 10 ** random.uniform(-4, -1.5), loose.shape)
    cluster = loose[0] + random.uniform(-0.1, 0.1, (30, 2))
    return np.concatenate([points, loose, close, cluster]).T


@pytest.mark.parametrize("seed", range(25))
def test_on_a_grid_it_stays_within_a_fifth_of_the_nearby_range(seed):
    random = np.random.default_rng(seed)
    x, y = uneven(random, 10), uneven(random, 4)
    values = random.standard_cauchy((len(y), len(x)))
    samples = FieldMap(*grid(x, y), values.ravel())
    np.testing.assert_allclose(samples(samples.x, samples.y), samples.values, atol=1e-9)
    for j, i in np.ndindex(len(y) - 1, len(x) - 1):
        found = samples(*grid(np.linspace(*x[i : i + 2], 7), np.linspace(*y[j : j + 2], 7)))
        corners = values[j : j + 2, i : i + 2]
        slack = 0.2001 * np.ptp(values[max(j - 1, 0) : j + 3, max(i - 1, 0) : i + 3])
        assert corners.min() - slack <= found.min() <= found.max() <= corners.max() + slack


@pytest.mark.parametrize("seed", range(8))
def test_close_and_clustered_readings_do_not_swing_it(seed):
    random = np.random.default_rng(seed)
    x, y = stations(random)
    found = FieldMap(x, y, random.uniform(0, 1, len(x)))(*FINE)
    assert -0.25 < found.min() < found.max() < 1.25


def test_a_spike_does_not_ring_far_away():
    x, y = np.random.default_rng(0).uniform(0, 1, (2, 150)) * np.array(SIZE)[:, None]
    spike = np.hypot(x - 1, y - 2).argmin()
    found = FieldMap(x, y, 1.0 * (np.arange(150) == spike))(*FINE)
    assert np.abs(found[10:-10, 100:-10]).max() < 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_distant_points_change_nothing(seed):
    random, request = np.random.default_rng(seed), MapRequest("map", "bz", SIZE, origin="corner")
    x, y = stations(random) if seed % 2 else grid(uneven(random, 10), uneven(random, 4))
    values = random.uniform(0, 1, len(x))
    turn = np.exp(2j * np.pi * random.uniform(size=40))
    far = turn / np.maximum(abs(turn.real), abs(turn.imag)) * (1 + 10 ** random.uniform(-2, 1, 40))
    more = np.append(x, 5 + 5 * far.real), np.append(y, 2 + 2 * far.imag)
    with_far = map_from_arrays(*more, np.append(values, random.normal(0, 50, 40)), request)
    assert with_far == map_from_arrays(x, y, values, request)


@pytest.mark.parametrize("shape", [(3, 3), (9, 5), (21, 9)])
def test_on_a_smooth_field_it_is_the_bicubic_spline(shape):
    x, y = np.linspace(0, 10, shape[0]), np.linspace(0, 4, shape[1])
    values = np.cos(0.4 * x - 1.7) * np.sin(0.6 * y[:, None] + 0.3)
    spline = RectBivariateSpline(x, y, values.T, kx=min(3, len(x) - 1), ky=min(3, len(y) - 1))
    found = FieldMap(*grid(x, y), values.ravel())(*EVERYWHERE)
    np.testing.assert_allclose(found, spline.ev(*EVERYWHERE), atol=1e-13)


def test_a_very_dense_scatter_is_thinned_without_harm():
    x, y = np.random.default_rng(0).uniform(0, 1, (2, 100_000)) * np.array(SIZE)[:, None]
    error = FieldMap(x, y, np.cos(0.4 * x) * np.sin(y))(*FINE) - np.cos(0.4 * FINE[0]) * np.sin(
        FINE[1]
    )
    assert np.abs(error[2:-2, 2:-2]).max() < 1e-3
