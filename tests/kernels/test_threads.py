"""Threads are chosen to suit the machine, and survive what scripts do around them."""

import multiprocessing
import subprocess
import sys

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


SCRIPT = """
import multiprocessing, os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
os.environ.update(NUMBA_THREADING_LAYER="workqueue", NUMBA_NUM_THREADS="2")
import metalpad

def last_frame(beta, threads=2):
    values = {"dimensionless.beta": beta, "time.end": 0.2, "grid.nx": 160, "grid.ny": 128}
    case = metalpad.load_case("unstable", values)
    result = metalpad.run(case, f"{beta}-{threads}.h5", threads=threads)
    with metalpad.open_run(result.output) as run:
        return run.frame("eta", -1).tobytes()

alone = [last_frame(beta, 1) for beta in (2, 3)]
last_frame(1)
with %s as pool:
    assert list(pool.map(last_frame, [2, 3])) == alone
"""
FORKED = "ProcessPoolExecutor(2, mp_context=multiprocessing.get_context('fork'))"


@pytest.mark.parametrize("pool", [FORKED, "ThreadPoolExecutor(2)"], ids=["fork", "threads"])
def test_runs_on_two_threads_are_equal_to_the_bit_in_any_pool(tmp_path, pool):
    if "fork" in pool and "fork" not in multiprocessing.get_all_start_methods():
        pytest.skip("This system cannot fork.")
    subprocess.run([sys.executable, "-c", SCRIPT % pool], cwd=tmp_path, check=True, timeout=300)
