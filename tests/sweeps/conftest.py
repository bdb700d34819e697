"""Starting a worker takes seconds, so most tests do the workers' tasks in their own process."""

import pytest
from support.runs import SMALL

from metalpad.worker import attempt


@pytest.fixture
def tasks_done(monkeypatch):
    """Do a sweep's tasks here, and list the name of each one's function."""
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
