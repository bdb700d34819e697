"""A kernel's file, sound or spoiled, and a stop while it is compiled."""

import errno
import signal
from pathlib import Path

import numpy as np
import pytest
from numba.core import event
from numba.core.codegen import JITCodeLibrary

from simulator.kernels import compiling
from simulator.support.signals import deferred_signals


def triple(x):
    return 3 * x


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Call a kernel as a new process would, and say whether it had to be compiled."""
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)

    def call(x=2):
        kernel = compiling.cached(triple)
        assert kernel(x) == 3 * x
        return bool(kernel.stats.cache_misses)

    return call


def test_each_signature_is_compiled_once(compiles):
    assert [compiles(2), compiles(2), compiles(0.5), compiles(2), compiles(0.5)] == [1, 0, 1, 0, 0]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[:-100],
        lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:],
    ],
)
def test_a_spoiled_file_is_compiled_anew_and_mended(compiles, tmp_path, spoil):
    compiles()
    (file,) = tmp_path.iterdir()
    file.write_bytes(spoil(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_file_that_can_be_neither_read_nor_replaced_is_done_without(compiles, tmp_path):
    compiles()
    (file,) = tmp_path.iterdir()
    file.unlink()
    file.mkdir()
    assert compiles()
    assert list(tmp_path.iterdir()) == [file]


def test_a_full_disk_costs_only_the_cache(compiles, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert [compiles(), compiles()] == [True, True]


class Interrupter(event.Listener):
    def on_start(self, _):
        signal.raise_signal(signal.SIGINT)

    def on_end(self, _):
        pass


def test_a_stop_waits_for_the_kernel_in_hand_and_keeps_it(compiles):
    with pytest.raises(KeyboardInterrupt), event.install_listener("numba:compile", Interrupter()):
        compiles()
    assert not compiles()


def test_no_kernel_is_begun_once_a_stop_is_waiting(compiles, tmp_path):
    with pytest.raises(KeyboardInterrupt), deferred_signals():
        signal.raise_signal(signal.SIGINT)
        compiles()
    assert not list(tmp_path.iterdir())


def count_up(values):
    for index in range(len(values)):
        values[index] = index


def test_a_driver_is_not_optimised_again_so_that_its_stored_copy_rounds_alike(monkeypatch):
    optimise, holders = JITCodeLibrary._optimize_final_module, []

    def note(library):
        holders.append("count_up" in str(library._final_module))
        optimise(library)

    monkeypatch.setattr(JITCodeLibrary, "_optimize_final_module", note)
    monkeypatch.setattr(compiling, "cache_folder", lambda: None)
    compiling.cached(count_up)(values := np.zeros(3))
    assert (sum(holders), values.tolist()) == (0, [0, 1, 2])
