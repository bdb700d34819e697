"""The choice of threads, on a machine made of numbers."""

import numpy as np
import pytest

from simulator.kernels.threads import Throttle


def counts(throttle, free_cores, steps=5000):
    used = []
    for _ in range(steps):
        used.append(throttle.count)
        throttle.note(0.02, 0.02 * min(0.9 * throttle.count, free_cores))
    return np.array(used)


def test_an_idle_machine_keeps_every_thread():
    assert set(counts(Throttle(8), 8)) == {8}


@pytest.mark.parametrize(("most", "free_cores", "wanted"), [(2, 1.3, 1), (2, 0.3, 1), (8, 3.2, 3)])
def test_a_busy_machine_gets_as_many_threads_as_it_has_cores_free(most, free_cores, wanted):
    assert np.mean(counts(Throttle(most), free_cores) == wanted) > 0.95


def test_the_threads_come_back_when_the_machine_is_free_again():
    throttle = Throttle(2)
    counts(throttle, 1)
    assert set(counts(throttle, 2)[400:]) == {2}
