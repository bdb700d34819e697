"""Small runs and folders that the tests of several folders share."""

import pytest
from support.runs import SMALL, physical_case, small_case

from metalpad.workers.worker import attempt
from simulator.run.simulation import simulate


@pytest.fixture(scope="session")
def case_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("case") / "small.toml"
    path.write_text(SMALL)
    return path


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The small case's run file."""
    return simulate(small_case(), tmp_path_factory.mktemp("run") / "unbroken.h5").output


@pytest.fixture(scope="session")
def physical(tmp_path_factory):
    """The physical case's run file."""
    return simulate(physical_case(), tmp_path_factory.mktemp("run") / "physical.h5").output


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.h5"


@pytest.fixture
def tasks_done(monkeypatch):
    """Do a sweep's tasks here, since a worker takes seconds to start. Lists their functions."""
    done = []

    def completed(function, items, **_):
        for index, item in enumerate(items):
            done.append(item.func.__name__)
            yield index, attempt(function, item)[0]

    monkeypatch.setattr("metalpad.api.sweeps.completed", completed)
    return done


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "small.toml"
    path.write_text(SMALL)
    return path
