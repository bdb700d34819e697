"""A power cut, as the recorded writes of a run with those since the last sync lost or reordered."""

import io
import random
from types import SimpleNamespace

import numpy as np
import pytest
from support.runs import assert_identical, small_case

from simulator.run.simulation import simulate
from simulator.storage import journal, open_run, writer

SECTOR = 512


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """A run's file at t = 0.5, and the changes that extend it: a list for each sync."""
    path = simulate(small_case({"time.end": 0.5}), tmp_path_factory.mktemp("cut") / "run.h5").output
    before, spells, commits = path.read_bytes(), [[]], [path.read_bytes()]
    write_at, truncate = journal._write_at, journal._truncate

    def write(disk, offset, data):
        write_at(disk, offset, data)
        data = bytes(data)
        while data:
            count = SECTOR - offset % SECTOR
            spells[-1].append((offset, data[:count]))
            offset, data = offset + count, data[count:]

    def cut(disk, size):
        truncate(disk, size)
        spells[-1].append((size, None))
        commits.append(path.read_bytes())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(journal, "_write_at", write)
        patch.setattr(journal, "_truncate", cut)
        patch.setattr(journal.os, "fsync", lambda _: spells.append([]))
        patch.setattr(writer.RunWriter, "is_due", lambda self: self.frames.pending == 2)
        simulate(small_case(), path, resume=True)
    assert changed(before, [change for spell in spells for change in spell]) == path.read_bytes()
    return SimpleNamespace(before=before, spells=spells, commits=commits)


def changed(data, changes):
    disk = bytearray(data)
    for offset, part in changes:
        disk += bytes(max(0, offset - len(disk)))
        disk[offset : len(disk) if part is None else offset + len(part)] = part or b""
    return bytes(disk)


def after_power_cuts(data, spells, count):
    chance = random.Random(11)
    for spell in spells:
        for _ in range(min(count, 2 * len(spell))):
            kept = chance.choice([1, len(spell) // 2, len(spell) - 1, len(spell)])
            yield changed(data, chance.sample(spell, kept))
        data = changed(data, spell)


def is_committed(path, data, recorded):
    """Whether, seen through its log, it begins with the very bytes that some commit left."""
    path.write_bytes(data)
    with io.FileIO(path) as disk:
        seen = bytearray((file := journal.PatchedFile(disk)).size)
        file.readinto(seen)
    return any(map(seen.startswith, recorded.commits))


def is_sound(path, whole):
    """Whether all that the file has on schedule is in the unbroken run."""
    with open_run(path) as run:
        frames = len(run.time) - (run.time[-1] == 0.5)
        rows = len(run.series["time"])
        return all(
            np.array_equal(run.frames(name, range(frames)), whole.frames(name, range(frames)))
            for name in ("eta", "v_bath")
        ) and np.array_equal(run.series["mode_amplitude"], whole.series["mode_amplitude"][:rows])


def test_no_power_cut_damages_the_file(recorded, unbroken, path):
    assert len(recorded.commits) > 3
    with open_run(unbroken) as whole:
        for index, data in enumerate(after_power_cuts(recorded.before, recorded.spells, count=6)):
            assert is_committed(path, data, recorded)  # First, since HDF5 can hang on damage.
            assert is_sound(path, whole)
            if index % 6 == 0:
                simulate(small_case(), path, resume=True)
                assert_identical(path, unbroken)


def test_without_the_syncs_one_would(recorded, path):
    before, spells = recorded.before, recorded.spells
    unsynced = [[change for spell in spells for change in spell]]
    assert not all(is_committed(path, d, recorded) for d in after_power_cuts(before, unsynced, 20))


def test_a_slow_disk_takes_under_three_per_cent_of_a_run(path, monkeypatch):
    clock = SimpleNamespace(now=0.0, waited=0.0)

    def sync(_):
        clock.now += 0.03
        clock.waited += 0.03

    def is_due(self, is_due=writer.RunWriter.is_due):
        clock.now += 0.5  # A step.
        return is_due(self)

    for module in (journal, writer):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(journal, "_sync", sync)
    monkeypatch.setattr(writer.RunWriter, "is_due", is_due)
    simulate(small_case({"time.end": 10, "dimensionless.beta": 0}), path)
    assert 0.01 < clock.waited / clock.now < 0.03
