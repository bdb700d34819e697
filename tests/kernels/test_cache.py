"""A kernel's files may be sound or spoiled, and a stop may come while it is compiled."""

import errno
import shutil
import signal
from pathlib import Path

import pytest

from simulator.kernels.cache import kept
from simulator.support.signals import deferred_signals


@pytest.fixture
def compiles(tmp_path):
    """Ask for a kernel as a new process would, and say whether it had to be compiled."""

    def ask(signature="int", meanwhile=lambda: None):
        made, code = [], signature.encode() * 1000

        def make(folder):
            if folder and (folder / "code.nbc").exists():
                return (folder / "code.nbc").read_bytes()
            made.append(meanwhile())
            if folder:
                (folder / "code.nbc").write_bytes(code)
            return code

        assert kept(tmp_path, "module._triple", signature, make) == code
        return bool(made)

    return ask


def test_each_signature_is_compiled_once(compiles):
    assert [compiles(each) for each in ("int", "int", "float", "int", "float")] == [1, 0, 1, 0, 0]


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
    (file,) = tmp_path.glob("*/*.nbc")
    file.write_bytes(spoil(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_the_file_of_another_signature_is_not_taken(compiles, tmp_path):
    assert compiles("int") and compiles("float")
    first, second = tmp_path.iterdir()
    shutil.copytree(second, first, dirs_exist_ok=True)
    assert compiles("int") != compiles("float")


def test_a_file_that_can_be_neither_read_nor_replaced_is_done_without(compiles, tmp_path):
    compiles()
    (file,) = tmp_path.iterdir()
    shutil.rmtree(file)
    file.touch()
    assert compiles()
    assert list(tmp_path.iterdir()) == [file]


def test_a_full_disk_costs_only_the_cache(compiles, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert [compiles(), compiles()] == [True, True]


def test_a_stop_waits_for_the_kernel_in_hand_and_keeps_it(compiles):
    with pytest.raises(KeyboardInterrupt):
        compiles(meanwhile=lambda: signal.raise_signal(signal.SIGINT))
    assert not compiles()


def test_no_kernel_is_begun_once_a_stop_is_waiting(compiles, tmp_path):
    with pytest.raises(KeyboardInterrupt), deferred_signals():
        signal.raise_signal(signal.SIGINT)
        compiles()
    assert not list(tmp_path.iterdir())
