"""Reading `--over`, and refusing it before anything starts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.runs import command, physical_case

from metalpad.sweeps.points import Point
from metalpad.sweeps.ranges import read_ranges


@pytest.mark.parametrize(
    ("over", "key", "values"),
    [
        ("bath.depth=4 cm,45 mm,0.04 m", "bath.depth", (0.04, 0.045)),
        ("Bath.Depth=4,5 cm;5,5 cm", "bath.depth", (0.045, 0.055)),
        ("field.bz=−5 G:1 mT:4", "field.bz", (-5e-4, 0, 5e-4, 1e-3)),
        ("field.bz=0:1 mT:3", "field.bz", (0, 5e-4, 1e-3)),
        ("grid.nx=8:16:3", "grid.nx", (8, 12, 16)),
        ("solver.poisson=cg, direct", "solver.poisson", ("cg", "direct")),
        ("initial.modes.0.m=1,2", "initial.modes[0].m", (1, 2)),
        ({"cell.current": np.array([1e5, 2e5])}, "cell.current", (1e5, 2e5)),
        ({"bath.depth": [0.04, "5 cm"]}, "bath.depth", (0.04, 0.05)),
    ],
)
def test_values_are_read_as_people_write_them(over, key, values):
    (found,) = read_ranges(physical_case(), over)
    assert (found.key, found.values) == (key, values)


@pytest.mark.parametrize(
    ("over", "message"),
    [
        (["bath.dept=1,2"], "Did you mean bath.depth?"),
        (["bath=1,2"], "is a table"),
        (["bath.depth"], "has no values"),
        (["bath.depth=4 kg,5 kg"], "bath.depth"),
        (["bath.depth=4,5 cm"], "semicolons"),
        (["bath.depth=4:5 cm:3"], "Give each its unit"),
        (["bath.depth=4 cm:5 cm"], "FROM:TO:COUNT"),
        (["bath.depth=nan,1"], "bath.depth"),
        (["grid.nx=8:9:3"], "whole"),
        (["bath.depth=4 cm", "bath.depth=5 cm"], "twice"),
        (["dimensionless.beta=1,2"], "this case is physical"),
        (["bath.density=2400,2500"], "no point of this sweep can run"),
        (["field.bz=0:1 mT:1000000000000"], "at most 10,000 points"),
        (["field.bz=0:1 mT:101", "bath.depth=4 cm:5 cm:100"], "at most 10,000 points"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_starts(tmp_path, tasks_done, over, message):
    result = command("sweep", "cell-300ka", *(f"--over={each}" for each in over), "-o", tmp_path)
    assert (result.exit_code, tasks_done, list(tmp_path.iterdir())) == (2, [], [])
    assert message in result.stderr


@given(st.sets(st.text(max_size=200), min_size=2) | st.sets(st.integers(-9999, 9999), min_size=2))
def test_each_point_has_its_own_plain_file_name(values):
    names = [Point({"title": value}, None).name for value in values]
    assert len({name.lower() for name in names}) == len(values)
    assert all(
        name.isascii() and len(name) < 200 and not set(name) & set('/\\:"') for name in names
    )
