"""`run --check-grid`, and the warnings of a coarse grid."""

import json

import numpy as np
import pytest
from support.runs import command, small_case

import metalpad
from simulator.analysis.resolution import cells_to_field, cells_to_wave, grid_warnings

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

FIGURES = ("growth_rate", "frequency", "final_height", "min_anode_distance", "voltage_noise")


def square(cells, **more):
    tables = {
        "dimensionless": {"aspect_ratio": 1, "beta": 1, "gamma": 0},
        "grid": {"nx": cells},
        "time": {"end": 6},
        "initial": {"modes": [{"m": 1, "n": 0, "amplitude": 1e-3}]},
    }
    return metalpad.load_case(tables, more)


def test_each_error_covers_the_distance_to_a_much_finer_run(tmp_path):
    case = tmp_path / "cell.toml"
    case.write_text(square(24).to_toml())
    shown = command("run", case, "-o", tmp_path / "a.h5", "--check-grid", "--json")
    found = json.loads(shown.stdout)["grid_error"]
    assert found["coarse_grid"] == [12, 12]
    assert {path.name for path in tmp_path.iterdir()} == {"cell.toml", "a.h5"}
    finer = metalpad.run(square(48), check_grid=True).grid_error
    for name in FIGURES:
        ours, limit = found[name], getattr(finer, name).extrapolated
        assert abs(ours["value"] - limit) / 2 < ours["error"] < 0.01 * limit, name
        assert abs(ours["extrapolated"] - ours["value"]) == pytest.approx(ours["error"])
    assert found["frequency"]["extrapolated"] == pytest.approx(finer.frequency.extrapolated, 1e-4)


def test_two_grids_give_a_growth_rate_to_a_millionth():
    case = square(96, **{"time.end": 4, "initial": {"eigenmode": {"amplitude": 1e-9}}})
    rate = metalpad.run(case, check_grid=True).grid_error.growth_rate
    theory = metalpad.modes(case, count=1, tolerance=1e-9).modes[0].growth_rate
    assert rate.extrapolated == pytest.approx(theory, abs=1e-6)
    assert abs(rate.value - theory) > 1e-5


def test_a_verdict_that_depends_on_the_grid_is_told():
    case = square(10, **{"dimensionless.gamma": 0.25, "dimensionless.beta": 0.975})
    with pytest.warns(metalpad.MetalpadWarning, match="decays here, and would grow"):
        result = metalpad.run(case, check_grid=True)
    assert "extrapolated" in result._repr_html_()


def test_a_start_from_arrays_is_carried_to_the_coarse_grid():
    case = square(16, **{"time.end": 2})
    eta = np.tile(1e-3 * np.cos(np.pi * (np.arange(16) + 0.5) / 16), (16, 1))
    given = metalpad.run(case.with_values({"initial": {}}), initial={"eta": eta}, check_grid=True)
    typed = metalpad.run(case, check_grid=True)
    assert given.grid_error.final_height.coarse == pytest.approx(
        typed.grid_error.final_height.coarse, rel=0.01
    )


def test_a_grid_that_cannot_be_halved_is_refused_before_the_run(path):
    with pytest.raises(metalpad.InputError, match=r"grid\.ny"):
        metalpad.run(small_case({"grid.ny": 3}), path, check_grid=True)
    assert not path.exists()


@pytest.mark.parametrize(("m", "is_coarse"), [(1, False), (3, True)])
def test_a_wave_with_few_cells_is_warned_of(m, is_coarse):
    start = {"initial.modes[0].m": m, "dimensionless.beta": 0, "time.end": 0.5}
    result = metalpad.run(square(24, **start))
    with metalpad.open_run(result) as run:
        assert cells_to_wave(run) == pytest.approx(48 / m, rel=0.01)
        assert result.problems == grid_warnings(run)
    assert ["grid.nx = 48" in problem for problem in result.problems] == [True] * is_coarse


def test_a_field_with_few_cells_is_warned_of(tmp_path):
    x, y = np.meshgrid(np.linspace(0, 1, 61), np.linspace(0, 1, 5))
    rows = np.column_stack([x.ravel(), y.ravel(), np.cos(6 * np.pi * x).ravel()])
    np.savetxt(tmp_path / "bz.csv", rows, delimiter=",", header="x,y,bz", comments="")
    case = square(24, **{"field.map": str(tmp_path / "bz.csv"), "time.end": 0.2})
    assert cells_to_field(case) == pytest.approx(8, rel=0.1)
    assert "coarse for the field" in metalpad.run(case).problems[-1]
    assert cells_to_field(square(24, **{"field.bz_xy": 2})) > 1000


@pytest.mark.parametrize(("nx", "is_coarse"), [(40, True), (100, False)])
def test_too_few_cells_for_solitary_waves_are_warned_of(nx, is_coarse):
    result = metalpad.run(metalpad.load_case("tank", {"grid.nx": nx, "time.end": 1}))
    assert any("solitary" in problem for problem in result.problems) == is_coarse
