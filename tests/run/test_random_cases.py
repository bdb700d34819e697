"""Valid but awkward cases end in a stated status, with nothing but numbers in the file."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import assert_finite, small_case

from simulator.run.simulation import simulate
from simulator.storage import open_run
from simulator.support.errors import MetalpadWarning


def magnitudes(least, most):
    return st.floats(np.log10(least), np.log10(most)).map(lambda power: 10**power)


@st.composite
def awkward_cases(draw):
    depth_ratio = draw(magnitudes(0.01, 100))
    amplitude = draw(magnitudes(1e-9, 0.9) | st.floats(0.3, 0.9)) * min(1, 1 / depth_ratio)
    losses = st.just(0) | magnitudes(0.01, 100)
    numbers = {
        "aspect_ratio": draw(magnitudes(0.01, 100)),
        "beta": draw(magnitudes(0.1, 1000)) * draw(st.sampled_from([1, -1, 0])),
        "depth_ratio": depth_ratio,
        "density_ratio": draw(st.floats(0.01, 0.999)),
        **{key: draw(losses) for key in ("gamma_metal", "gamma_bath", "drag_metal", "drag_bath")},
    }
    return small_case(
        {
            "dimensionless": numbers,
            "field": {"bz": 1, "bz_xy": draw(st.floats(-3, 3))},
            "grid": {"nx": draw(st.integers(1, 12)), "ny": draw(st.integers(1, 12))},
            "anodes": {"rows": draw(st.integers(1, 5)), "columns": draw(st.integers(1, 20))},
            "initial": {draw(st.sampled_from(["noise", "step"])): {"amplitude": amplitude}},
            "output": {"frame_interval": 0.5, "series_interval": draw(st.floats(0.05, 1))},
            "time.end": draw(st.floats(0.01, 2)),
        }
    )


@pytest.mark.slow
@settings(max_examples=60)
@given(awkward_cases())
def test_awkward_cases_end_in_a_result(tmp_path_factory, case):
    path = tmp_path_factory.getbasetemp() / "awkward.h5"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", MetalpadWarning)
        result = simulate(case, path, overwrite=True)
    assert result.status in ("completed", "short_circuit", "cathode_exposed")
    assert_finite(path)
    with open_run(path) as run:
        assert run.status == result.status
        assert run.time[-1] == result.end_time
        assert (np.diff(run.series["time"]) > 0).all()
        np.testing.assert_allclose(run.series["volume"], 1 / case.model.depth_ratio, rtol=1e-12)
        np.testing.assert_allclose(run.series["anode_current"].sum(axis=(1, 2)), 1, rtol=1e-13)
