"""Starting from arrays, and from another run."""

import numpy as np
import pytest
import xarray
from support.runs import physical_case, small_case

import metalpad
from simulator.storage.layout import FIELDS

BRIEF = {"time.end": 0.2}


def test_arrays_are_taken_in_the_cases_units(path):
    x = (np.arange(16) + 0.5) / 16
    eta = np.tile(0.004 * np.cos(2 * np.pi * x), (5, 1))
    faces = np.tile(1e-3 * np.sin(np.pi * np.arange(17) / 16), (5, 1))
    level = np.pad((eta[:, 1:] + eta[:, :-1]) / 2, [(0, 0), (1, 1)])
    counterflow = -faces * (0.25 + level) / (0.05 - level)
    initial = {"eta": eta.tolist(), "u_metal": faces, "u_bath": counterflow}
    metalpad.run(physical_case({"time.end": 1}), path, initial=initial)
    with metalpad.open_run(path) as run:
        np.testing.assert_allclose(run.frame("eta", 0), eta, rtol=1e-6)
        np.testing.assert_allclose(
            run.frame("u_metal", 0), (faces[:, 1:] + faces[:, :-1]) / 2, 1e-5
        )


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        (np.zeros((8, 12)), "must be a dict"),
        ({"height": np.zeros((8, 12))}, "'height'. The keys are eta"),
        ({"eta": np.zeros((12, 8))}, r"shape \(12, 8\).*\(8, 12\)"),
        ({"v_bath": np.zeros((8, 13))}, r"on the faces, \(9, 12\)"),
        ({"eta": [[0, 1], [0]]}, "unequal length"),
        ({"eta": np.zeros((8, 12), complex)}, "real numbers"),
        ({"u_metal": np.full((8, 12), np.nan)}, "not finite"),
        ({"eta": np.ma.masked_all((8, 12))}, "missing"),
        ({"eta": np.tile([1.5, -1.5], (8, 6))}, "the anode at 1"),
    ],
)
def test_bad_arrays_are_refused(path, initial, message):
    with pytest.raises(metalpad.InputError, match=message):
        metalpad.run(small_case(), path, initial=initial)
    assert not list(path.parent.iterdir())


def test_an_interface_with_a_mean_height_gets_a_warning(path):
    with pytest.warns(metalpad.MetalpadWarning, match="mean of 0.1,"):
        metalpad.run(small_case(BRIEF), path, initial={"eta": np.full((8, 12), 0.1)})


def test_a_run_from_anothers_last_state_carries_it_on(unbroken, path, tmp_path):
    half = metalpad.run(small_case({"time.end": 0.6}), tmp_path / "half.h5").output
    metalpad.run(small_case({"time.end": 0.6, "initial": {"run": str(half)}}), path)
    with metalpad.open_run(path) as run, metalpad.open_run(unbroken) as whole:
        for name in FIELDS:
            np.testing.assert_allclose(run.frame(name, 0), whole.frame(name, 3), atol=1e-7)
            # The new solver has no past potentials to extrapolate from in its first steps.
            np.testing.assert_allclose(run.frame(name, -1), whole.frame(name, -1), atol=1e-4)


def test_a_last_state_moves_to_another_grid_and_other_units(physical, path):
    settings = {"initial": {"run": str(physical)}, "grid": {"nx": 40, "ny": 12}}
    metalpad.run(small_case({**BRIEF, **settings, "dimensionless.aspect_ratio": 2.5}), path)
    with metalpad.open_run(path) as new, metalpad.open_run(physical) as old:
        modes = old.series["mode_amplitude"][-1, :2, :3] / 0.05
        found = new.series["mode_amplitude"][0, :2, :3]
        np.testing.assert_allclose(found, modes, atol=0.02 * abs(modes).max())
        assert abs(found[0, 0]) < 1e-16
        motion, old_motion = (
            run.series["kinetic_bath"][row] / run.series["potential_energy"][row]
            for run, row in ((new, 0), (old, -1))
        )
        assert motion == pytest.approx(old_motion, rel=0.1)


def test_a_missing_initial_run_is_named_by_its_key(path):
    with pytest.raises(metalpad.InputError, match=r"initial\.run: .*gone\.h5"):
        metalpad.run(small_case({"initial": {"run": "gone.h5"}}), path)


@pytest.mark.parametrize("dims", [("y", "x"), ("x", "y"), ("X", "y_m")])
@pytest.mark.parametrize("order", [1, -1])
def test_a_data_array_lies_as_its_dims_and_coordinates_say(path, dims, order):
    eta = 0.1 * np.outer(np.linspace(0.5, 1, 8), np.linspace(-1, 1, 8))
    across, along = sorted(dims, key=str.lower, reverse=True)
    given = xarray.DataArray(eta, {across: np.arange(8)}, (across, along))[::order].transpose(*dims)
    metalpad.run(small_case(BRIEF | {"grid.nx": 8}), path, initial={"eta": given})
    with metalpad.open_run(path) as run:
        np.testing.assert_allclose(run.frame("eta", 0), eta, rtol=1e-6)


def test_a_data_array_whose_dims_tell_nothing_is_refused(path):
    given = xarray.DataArray(np.zeros((8, 12)), dims=("a", "b"))
    with pytest.raises(metalpad.InputError, match="Rename them to 'y' and 'x'"):
        metalpad.run(small_case(BRIEF), path, initial={"eta": given})


def test_velocities_that_the_lid_changes_greatly_get_a_warning(path):
    with pytest.warns(metalpad.MetalpadWarning, match=r"velocities were changed by \d\d%"):
        metalpad.run(small_case(BRIEF), path, initial={"u_metal": np.full((8, 12), 0.01)})


def test_frames_can_begin_late_and_still_resume(path):
    late = {"output.frames_from": 0.7}
    for end in (0.75, 1.2):
        metalpad.run(small_case(late | {"time.end": end}), path, resume=True)
    with metalpad.open_run(path) as run:
        assert run.time.tolist() == [0, 0.8, 1.0, 1.2]
