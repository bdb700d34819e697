"""Where compiled kernels are kept."""

import re
from pathlib import Path

import platformdirs
import pytest

from simulator.kernels import cache

find_folder = cache.cache_folder.__wrapped__


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(platformdirs, "user_cache_dir", lambda name: str(tmp_path / "home" / name))
    return tmp_path / "home"


def test_the_cache_lies_outside_the_package(home, monkeypatch):
    assert find_folder().parent == home / "metalpad"
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(home / "chosen"))
    assert find_folder().parent == home / "chosen"


def test_with_nowhere_to_write_there_is_no_cache(home):
    home.write_text("a file, where a folder is needed")
    assert find_folder() is None


def test_an_edit_to_any_kernel_file_changes_the_folder(home, monkeypatch):
    before, read = find_folder(), Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda p: read(p) + b"#" * (p.name == "state.py"))
    assert find_folder() != before


def test_the_digest_covers_every_file_that_uses_the_compiler():
    package = Path(cache.__file__).parents[1]
    sign = re.compile(r"kernels\.(bands|lanes) import")
    users = {path for path in package.rglob("*.py") if sign.search(path.read_text("utf-8"))}
    assert len(users) > 10
    assert users <= set(cache.sources())


@pytest.mark.parametrize("other", [("znver3", "+avx512f"), ("skylake", "+avx2")])
def test_another_processor_has_another_folder(home, monkeypatch, other):
    folders = []
    for processor in (("znver3", "+avx2"), other):
        monkeypatch.setattr(cache, "processor", lambda processor=processor: processor)
        folders.append(find_folder())
        assert processor[0] in folders[-1].name
    assert folders[0] != folders[1]
