"""Machine code is compared with the same kernels run by NumPy, and refuses wrong arrays."""

import ast
from pathlib import Path

import numpy as np
import pytest

import metalpad
from simulator.kernels import bands, cache
from simulator.kernels.grid import Grid
from simulator.kernels.mesh import Mesh
from simulator.run.first_solver import first_solver
from simulator.run.initial_state import grid_of
from simulator.solver import steady
from simulator.solver.extremes import ExtremeFinder
from simulator.solver.history import Blend, evaluate

SMALL = {"grid.nx": 21, "grid.ny": 19}
NOISY = SMALL | {"initial.noise": {"amplitude": 0.02}}
OUT = {"row": 1, "column": 3, "removed": True}
CELLS = {
    "rotating-wave": NOISY,
    "round-cell": NOISY,
    "coupled-battery": SMALL,
    "tank": SMALL,
    "round-battery": SMALL | {"physics.own_field": True},
    # The grid cuts the anodes' edges, and with one out the flow is supercritical.
    "anode-change": {"grid.nx": 70, "grid.ny": 36, "anodes.changes": [OUT]},
}


@pytest.mark.parametrize(("name", "settings"), CELLS.items(), ids=CELLS)
def test_a_compiled_run_is_the_interpreted_one(monkeypatch, name, settings):
    states, case = [], metalpad.load_case(name, settings)
    if case.model.has_base_flow:  # Interpreted, the search for it would take a minute.
        flow = steady.find_steady(case.model, grid_of(case))
        monkeypatch.setattr(steady, "find_steady", lambda *_: flow)
    for interpreted in (False, True):
        monkeypatch.setattr(bands, "INTERPRETED", interpreted)
        solver = first_solver(case, None, 1)
        for _ in range(5):
            solver.step_toward(1.0)
        states.append(solver.checkpoint() | solver.budget() | solver.fields())
    for key, values in states[0].items():
        assert values == pytest.approx(states[1][key], rel=0, abs=1e-11), key


@pytest.mark.parametrize("extreme", [-7.0, np.inf, np.nan])
def test_the_largest_size_is_found_in_any_lane_and_band(extreme):
    state = first_solver(metalpad.load_case("rotating-wave", NOISY), None, 1).state
    find_extremes = ExtremeFinder(state, 1.0, 1.0)
    for place in np.ndindex(19, 21):
        state.mesh.cells(state.eta)[:] = 0.01
        state.mesh.cells(state.eta[0])[place] = extreme
        np.testing.assert_equal(find_extremes().height, abs(extreme))


WRONG = {
    "type": lambda field: field.astype(np.float32),
    "integers": lambda field: field.astype(int),
    "short": lambda field: field[:-8],
    "long": lambda field: np.tile(field, 2),
    "axes": lambda field: field[None],
    "strides": lambda field: np.tile(field, 2)[::2],
    "backwards": lambda field: field[::-1],
    "read-only": lambda field: np.frombuffer(field.tobytes()),
    "number": lambda field: 1.0,
    "nothing": lambda field: None,
}


@pytest.mark.parametrize("spoil", WRONG.values(), ids=WRONG)
@pytest.mark.parametrize("calls_before", [0, 2])
def test_a_kernel_refuses_a_wrong_array_on_any_call(spoil, calls_before):
    mesh = Mesh(Grid(4, 4, 1.0))
    field, result = mesh.zeros(2)
    field += 1
    parts = Blend((1.0,) * 4, (field,) * 4)
    for _ in range(calls_before):
        evaluate(mesh, parts, result)
    within = parts._replace(fields=(field, field, spoil(field), field))
    for wrong in ((parts, spoil(result)), (within, result)):
        with pytest.raises(TypeError, match="evaluate"):
            evaluate(mesh, *wrong)
    evaluate(mesh, parts._replace(weights=(2.0,) * 4), result)
    assert (mesh.cells(result) == 8).all()


def test_only_numbas_public_modules_are_imported():
    public = {"numba", "numba.types", "numba.extending", "llvmlite.ir", "llvmlite.binding"}
    used = set()
    for path in Path(cache.__file__).parents[1].rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                used |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom):
                is_top = "." not in node.module
                used |= {
                    f"{node.module}.{each.name}" if is_top else node.module for each in node.names
                }
    assert {name for name in used if name.startswith(("numba", "llvmlite"))} == public


def test_numbas_setting_names_the_processor(monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert cache.processor() == ("generic", "")
