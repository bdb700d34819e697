"""Machine code against the same kernels run by NumPy, and what an entry refuses."""

import numpy as np
import pytest

import metalpad
from simulator.kernels import bands, machine
from simulator.kernels.grid import Grid
from simulator.kernels.mesh import Mesh
from simulator.run.first_solver import first_solver
from simulator.solver.extremes import find_extremes
from simulator.solver.history import Blend, evaluate

SMALL = {"grid.nx": 21, "grid.ny": 19}
NOISY = SMALL | {"initial.noise": {"amplitude": 0.02}}
CELLS = {
    "rotating-wave": NOISY,
    "round-cell": NOISY,
    "coupled-battery": SMALL,
    "tank": SMALL,
}


@pytest.mark.parametrize(("name", "settings"), CELLS.items(), ids=CELLS)
def test_a_compiled_run_is_the_interpreted_one(monkeypatch, name, settings):
    states = []
    for interpreted in (False, True):
        monkeypatch.setattr(bands, "INTERPRETED", interpreted)
        solver = first_solver(metalpad.load_case(name, settings), None, 1)
        for _ in range(5):
            solver.step_toward(1.0)
        states.append(solver.checkpoint() | solver.budget() | solver.fields())
    for key, values in states[0].items():
        assert values == pytest.approx(states[1][key], rel=0, abs=1e-11), key


@pytest.mark.parametrize("extreme", [-7.0, np.inf, np.nan])
def test_the_largest_size_is_found_in_any_lane_and_band(extreme):
    state = first_solver(metalpad.load_case("rotating-wave", NOISY), None, 1).state
    for place in np.ndindex(19, 21):
        state.mesh.cells(state.eta)[:] = 0.01
        state.mesh.cells(state.eta[0])[place] = extreme
        np.testing.assert_equal(find_extremes(state, (1.0,), 1.0).height, abs(extreme))


def test_an_entry_refuses_what_it_was_not_compiled_for():
    mesh = Mesh(Grid(4, 4, 1.0))
    field, result = mesh.zeros(2)
    parts = Blend((1.0,) * 4, (field,) * 4)
    with pytest.raises(TypeError, match="contiguous"):
        evaluate(mesh, parts, np.zeros(2 * mesh.size)[::2])
    evaluate(mesh, parts, result)
    for wrong in ((parts, 1.0), (None, result), (parts._replace(weights=("1",) * 4), result)):
        with pytest.raises((TypeError, SystemError)):
            evaluate(mesh, *wrong)


def test_numbas_setting_names_the_processor(monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert machine.processor.__wrapped__()[1:] == ("generic", "")
