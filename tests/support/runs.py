"""Small runs, and their files' contents."""

import h5py
import numpy as np
from typer.testing import CliRunner

from metalpad.cli import app
from simulator.case import parse_case

SMALL = """
[dimensionless]
aspect_ratio = 1.5
beta = 3
gamma = 0.05

[grid]
nx = 12
ny = 8

[time]
end = 1.2

[initial]
modes = [{ m = 1, n = 0, amplitude = 0.2 }]

[output]
frame_interval = 0.2
series_interval = 0.1
probes = [{ name = "tap end", x = 0.2, y = 0.3 }]
"""

PHYSICAL = """
cell = { length = "10 m", width = "4 m", current = "300 kA" }
metal = { depth = "25 cm", density = 2300, conductivity = 3.3e6, friction = 0.015 }
bath = { depth = "5 cm", density = 2100, conductivity = 220, friction = 0.01 }
field = { bz = "0.8 mT" }
anodes = { rows = 2, columns = 7 }
grid = { nx = 16, ny = 5 }
time = { end = "30 s" }
initial = { modes = [{ m = 1, n = 0, amplitude = "1 cm" }] }

[output]
frame_interval = "10 s"
series_interval = "2 s"
probes = [{ name = "=tap, $end µ", x = "2.5 m", y = "2 m" }]
"""


def small_case(settings=()):
    return parse_case(SMALL, settings)


def physical_case(settings=()):
    return parse_case(PHYSICAL, settings)


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def contents(path):
    """Every dataset and root attribute, read by h5py alone."""
    with h5py.File(path) as file:
        found = {f"@{name}": value for name, value in file.attrs.items()}

        def collect(name, item):
            if isinstance(item, h5py.Dataset):
                found[name] = item[()]

        file.visititems(collect)
    return found


def assert_identical(path, expected_path):
    found, expected = contents(path), contents(expected_path)
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name], values, err_msg=name, strict=True)


def assert_finite(path):
    for name, values in contents(path).items():
        if np.asarray(values).dtype.kind == "f":
            assert np.isfinite(values).all(), name
