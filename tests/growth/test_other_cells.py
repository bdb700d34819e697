"""Growth, starts from a mode and onsets by runs, in cells that are not the plain box."""

import warnings

import numpy as np
import pytest
from support.runs import command

import metalpad
from validation.linear import Threshold
from validation.trials.onset import disagreement, simulated_threshold

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

UNEVEN = {
    "cell": {"length": 4, "width": 3.6, "current": "100 kA"},
    "metal": {"depth": 0.2, "density": 2300, "friction": 0.02, "eddy_viscosity": 5e-3},
    "bath": {"depth": 0.05, "density": 2100, "friction": 0.02, "eddy_viscosity": 5e-3},
    "anodes": {"rows": 2, "columns": 2, "edge": 0.8},
    "field": {"bz": "0.2 mT", "bx_y": "2 mT", "by_x": "-1 mT", "by": "0.5 mT"},
    "cathode": {"ledge_side": 0.5},
    "grid": {"nx": 16, "ny": 14},
    "time": {"end": 300},
    "initial": {"noise": {"amplitude": "0.5 µm"}},
    "output": {"frame_interval": 300, "series_interval": 2},
}


def from_mode(name, settings):
    case = metalpad.load_case(name, settings)
    case = case.with_values({"initial": {"eigenmode": {"amplitude": 1e-6 * case.scales.depth}}})
    with warnings.catch_warnings(record=True, action="always") as said:
        result = metalpad.run(case)
    assert [each for each in said if "grid" not in str(each.message)] == []
    return metalpad.growth(result)


def test_a_disc_s_wave_has_its_closed_form_and_its_orders():
    found = from_mode("round-cell", {"grid.nx": 24, "time.end": 5, "dimensionless.gamma": 0})
    assert found.growth_rate == pytest.approx(0.12811154, rel=0.01)
    assert found.frequency == pytest.approx(3.26607019, rel=2e-3)
    assert (found.azimuthal_order, found.radial_order, found.rotation) == (1, 1, "anticlockwise")
    assert "azimuthal 1, radial 1" in found._repr_html_()


def test_a_battery_s_interfaces_move_as_in_theory():
    settings = {"grid.nx": 24, "time.end": 15}
    found = from_mode("coupled-battery", settings)
    (mode,) = metalpad.modes("coupled-battery", count=1).modes
    assert (found.growth_rate, found.frequency) == pytest.approx((0.0234979, 1.0233575), rel=0.03)
    assert found.interfaces == mode.interfaces
    assert found.top_ratio == pytest.approx(mode.top_ratio, rel=0.02)
    assert found.top_phase == pytest.approx(mode.top_phase, abs=2)


def test_a_tiny_wave_is_measured_on_top_of_a_heave_that_a_change_of_anodes_moves():
    change = {"row": 1, "column": 1, "conductance": 0.99, "from": 50}
    result = metalpad.run(metalpad.load_case(UNEVEN, {"anodes.changes": [change]}))
    with metalpad.open_run(result) as run:
        assert np.ptp(run.fixed("eta_steady")) > 10 * run.series["wave_max"].max()
    assert "steady heave" in result._repr_html_()
    later = metalpad.growth(result)
    assert later.window[0] > 50 and "An anode changes" in later.problems[0]
    assert later.growth_rate == pytest.approx(later.linear.growth_rate, abs=5e-4)
    assert later.frequency == pytest.approx(later.linear.frequency, rel=5e-3)
    assert later.frequency > 0.1 and not any("as they start" in each for each in later.problems)


def test_a_battery_s_summary_has_both_interfaces(path):
    shown = command("run", "coupled-battery", "--set=grid.nx=12", "--set=time.end=1", "-o", path)
    assert all(words in shown.stdout for words in ("upper wave", "lower wave", "electrolyte"))
    assert "anode" not in shown.stdout


def test_runs_find_the_onset_of_a_disc():
    case = metalpad.load_case("round-cell", {"grid.nx": 12})
    found = simulated_threshold(case)
    assert abs(found.beta_c - 0.38997305) < 2 * found.error < 0.05


def test_an_onset_far_from_the_theory_s_gets_its_cause():
    def at(beta, frequency):
        return Threshold(beta, frequency, [(1, 0), (0, 1)], 0.01, True, 0.1)

    case = metalpad.load_case("unstable")
    assert disagreement(case, at(8.35, 9), at(8.33, 9)) is None
    assert "the grid" in disagreement(case, at(8.8, 9), at(8.33, 9))
    assert "too short" in disagreement(case, at(8.8, 4), at(8.33, 9))
