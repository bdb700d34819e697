"""An open run stays as it was when opened, and hands itself to xarray."""

import sys
from functools import partial

import numpy as np
import pytest
import xarray
from support.runs import contents, small_case

import metalpad
from simulator.run.simulation import simulate
from simulator.storage import open_run


@pytest.mark.parametrize("end", [1.25, 1.2, 1.0, 0.01])
def test_a_run_opened_before_a_resume_keeps_its_last_frame_and_row(path, end):
    settings = {"output.frame_interval": 0.5, "dimensionless.beta": 0}
    simulate(small_case({**settings, "time.end": end}), path)
    before = contents(path)

    def assert_unchanged(run):
        assert run.time[-1] == run.series["time"][-1] == end
        for name in run.fields:
            np.testing.assert_array_equal(run.frames(name), before[name])
        for name in set(run.series) - {"probe"}:
            np.testing.assert_array_equal(run.series[name], before[f"series/{name}"])

    def look_once_the_tail_is_dropped(*_):
        if unread:
            assert_unchanged(unread.pop())

    with open_run(path) as early, open_run(path) as late, open_run(path) as midway:
        assert_unchanged(early)
        unread, longer = [midway], small_case({**settings, "time.end": 3})
        simulate(longer, path, resume=True, progress=look_once_the_tail_is_dropped)
        assert_unchanged(early)
        assert_unchanged(late)
        for rows in (slice(-1, None), slice(1, None, 3), slice(3, 2)):
            np.testing.assert_array_equal(
                late._read_series("shear", rows), before["series/shear"][rows]
            )


def test_to_xarray_is_what_xarray_reads_from_the_file(physical):
    with open_run(physical) as run:
        data, light = run.to_xarray(), run.to_xarray("eta")
    series = xarray.load_dataset(physical, group="series").rename(time="series_time")
    expected = xarray.merge([xarray.load_dataset(physical), series])
    xarray.testing.assert_identical(data, expected)
    assert data.eta.dtype == np.float32
    assert set(data) - set(light) == set(run.fields) - {"eta"}


def test_without_xarray_the_message_says_how_to_get_it(physical, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with open_run(physical) as run, pytest.raises(ImportError, match="pip install xarray") as error:
        run.to_xarray()
    assert isinstance(error.value, metalpad.InputError)
    assert "metalpad[notebook]" in str(error.value)


def test_a_field_that_was_left_out_is_named_with_the_cure(path):
    simulate(small_case({"output.fields": ["eta"]}), path)
    with open_run(path) as run:
        assert run.fields == ("eta",)
        for read in (run.frames, run.units, run.to_xarray):
            with pytest.raises(metalpad.InputError, match=r"run\.h5.*'u_bath'.*output\.fields"):
                read("u_bath")
        with pytest.raises(KeyError, match=r"only of eta\.$"):
            run.frame("eta_top", 0)


@pytest.mark.parametrize("slip", [3, small_case(), ["run.h5"]])
def test_what_is_no_name_of_a_file_is_bad_input(slip, unbroken):
    for call in (open_run, partial(metalpad.export, unbroken), partial(simulate, small_case())):
        with pytest.raises(metalpad.InputError, match="Give the name of"):
            call(slip)
