"""How the program starts, in real processes."""

import os
import subprocess
import sys

import pytest

LIST_MODULES = """
import sys
from metalpad.cli import main
try:
    main()
finally:
    print(*sys.modules, file=sys.stderr)
"""


def python(*words, **options):
    return subprocess.run([sys.executable, *map(str, words)], capture_output=True, **options)


def loaded_by(*words):
    return set(python("-c", LIST_MODULES, *words, check=True).stderr.decode().split())


def test_help_loads_no_numerical_library():
    assert not loaded_by("--help") & {"numpy", "pydantic", "h5py", "rich"}


def test_a_plain_run_loads_nothing_slow_that_it_does_not_use(case_file, unbroken, path):
    loaded = loaded_by("run", case_file, "-o", path)
    assert "numba" in loaded
    slow = {"matplotlib", "pint", "openpyxl", "pandas", "loky"}
    slow |= {f"scipy.{part}" for part in ("sparse", "optimize", "special", "fft")}
    assert not loaded & slow


def test_redirected_output_is_utf8_whatever_the_code_page():
    as_on_windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = python("-m", "metalpad", "info", "cell-300ka", env=as_on_windows)
    assert "β" in done.stdout.decode("utf-8")
    done = python("-m", "metalpad", "cases", "µ³", env=as_on_windows)
    assert "µ³" in done.stderr.decode("utf-8")


@pytest.mark.parametrize("name", ["validation.py", "simulator.py", "validation/__init__.py"])
def test_a_users_module_that_hides_one_of_ours_is_named(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("print('mine')")
    (tmp_path / "script.py").write_text("import metalpad")
    done = python(tmp_path / "script.py", text=True)
    named = tmp_path / name.removesuffix("/__init__.py")
    assert done.stderr.splitlines()[-1].startswith(f"ImportError: {named} hides the package")
    assert not done.stdout


def test_a_folder_of_data_hides_nothing(tmp_path):
    (tmp_path / "validation").mkdir()
    python("-c", "import metalpad", cwd=tmp_path, check=True)
