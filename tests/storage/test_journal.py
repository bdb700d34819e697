"""A commit that is cut off at each of its writes in turn."""

import errno
import shutil

import numpy as np
import pytest
from support.runs import assert_identical, small_case

from simulator.run.simulation import RunFailed, simulate
from simulator.storage import journal, open_run


@pytest.fixture
def begun(path):
    return simulate(small_case({"time.end": 0.6}), path).output


def test_a_file_cut_off_in_any_write_is_the_old_or_the_new(begun, unbroken, tmp_path, monkeypatch):
    write_at, states = journal._write_at, []

    def write_in_halves(disk, offset, data):
        half = len(data) // 2
        write_at(disk, offset, data[:half])
        states.append(begun.read_bytes())
        write_at(disk, offset + half, data[half:])

    with monkeypatch.context() as patch:
        patch.setattr(journal, "_write_at", write_in_halves)
        patch.setattr("simulator.storage.writer.RunWriter.is_due", lambda _: False)
        simulate(small_case(), begun, resume=True)

    copy, counts = tmp_path / "copy.h5", []
    with open_run(unbroken) as whole:
        eta, volts = whole.frames("eta"), whole.series["voltage"]
    for index, state in enumerate(dict.fromkeys(states)):
        copy.write_bytes(state)
        with open_run(copy) as run:
            counts.append(len(run.time))
            np.testing.assert_array_equal(run.frames("eta"), eta[: len(run.time)])
            np.testing.assert_array_equal(run.series["voltage"], volts[: 2 * len(run.time) - 1])
        if index % 20 == 0:
            simulate(small_case(), copy, resume=True)
            assert_identical(copy, unbroken)
    assert counts == sorted(counts)
    assert counts.count(4) > 20
    assert counts.count(7) > 20
    assert set(counts) == {4, 7}


def test_a_disk_that_fails_while_patching_loses_nothing(begun, unbroken, monkeypatch):
    write_at, size = journal._write_at, begun.stat().st_size

    def spare_the_superblock_only(disk, offset, data):
        if 0 < offset < size and len(data):
            raise OSError(errno.ENOSPC, "No space left on device")
        write_at(disk, offset, data)

    def break_the_disk(*_):
        monkeypatch.setattr(journal, "_write_at", spare_the_superblock_only)

    with pytest.raises(RunFailed, match="No space left"):
        simulate(small_case(), begun, resume=True, progress=break_the_disk)
    monkeypatch.undo()
    simulate(small_case(), begun, resume=True)
    assert_identical(begun, unbroken)


def test_a_full_disk_keeps_most_of_the_frames_that_fit(path, tmp_path, monkeypatch):
    case = small_case({"time.end": 12, "dimensionless.beta": 0})
    whole = simulate(case, tmp_path / "whole.h5").output
    write_at, room = journal._write_at, 0.8 * whole.stat().st_size

    def write_if_it_fits(disk, offset, data):
        if len(data) and offset + len(data) > room:
            raise OSError(errno.ENOSPC, "No space left on device")
        write_at(disk, offset, data)

    with monkeypatch.context() as patch, pytest.raises(RunFailed, match="No space") as caught:
        patch.setattr(journal, "_write_at", write_if_it_fits)
        patch.setattr("simulator.storage.writer.RunWriter.is_due", lambda _: False)
        simulate(case, path)
    result = caught.value.result
    with open_run(path) as run:
        assert 15 < len(run.time) == result.frames < 61
        assert (run.status, run.series["time"][-1]) == ("failed", result.end_time)
    simulate(case, path, resume=True)
    assert_identical(path, whole)


def test_a_transaction_that_raises_changes_nothing(unbroken, path):
    shutil.copy(unbroken, path)
    with pytest.raises(ZeroDivisionError), journal.transaction(path) as file:
        file.write(b"not the signature")
        file.seek(0)
        assert file.read(3) == b"not"
        raise ZeroDivisionError
    assert path.read_bytes() == unbroken.read_bytes()
