"""One writer at a time, though each removes the lock file as it leaves."""

import pytest

from simulator.storage.lock import sole_writer
from simulator.support.errors import InputError

fcntl = pytest.importorskip("fcntl")


def test_a_lock_on_a_file_that_was_just_removed_admits_no_second_writer(path, monkeypatch):
    flock = fcntl.flock

    def as_the_last_writer_leaves(descriptor, operation):
        monkeypatch.undo()
        path.with_name(".run.h5.lock").unlink()
        flock(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", as_the_last_writer_leaves)
    with sole_writer(path), pytest.raises(InputError, match="another run"), sole_writer(path):
        pass
    assert fcntl.flock is flock
