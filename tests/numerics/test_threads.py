"""The choice of threads, on a machine made of numbers."""

import pytest

from simulator.numerics.threads import Throttle


def spend(throttle, cost, steps=5000):
    count, total = throttle.after(cost[2]), 0.0
    for _ in range(steps):
        total += cost[count]
        count = throttle.after(cost[count])
    return total / steps


@pytest.mark.parametrize("two_threads", [0.5, 0.95, 1.5, 50])
def test_the_faster_number_is_found_and_trials_cost_little(two_threads):
    assert spend(Throttle(2, 1), {1: 1, 2: two_threads}) < 1.12 * min(1, two_threads)


def test_the_threads_come_back_when_the_machine_is_free_again():
    throttle = Throttle(2, 1)
    spend(throttle, {1: 1, 2: 50})
    assert spend(throttle, {1: 1, 2: 0.5}) < 0.6
