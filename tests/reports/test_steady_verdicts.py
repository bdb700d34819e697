"""Supercritical flow, and the lack of a steady state, are reported as answers."""

from dataclasses import replace
from functools import partial
from unittest.mock import Mock

import numpy as np
import pytest
from support.uneven import FLAT

import metalpad
from metalpad.reports import findings, words
from metalpad.reports.critical_flow import supercritical, supercritical_note
from simulator.cell.rest import at_rest
from validation.linear import find_threshold

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")


def test_a_jet_is_supercritical_where_it_outruns_the_long_waves():
    case = metalpad.load_case(FLAT, {"anodes.rows": 2, "anodes.columns": 4})
    state = at_rest(case.model, 40, 25)
    x, y = np.meshgrid(np.arange(0.05, 4, 0.1), np.arange(0.05, 2.5, 0.1))
    critical = np.sqrt(9.81 * 200 * 0.05 / 2100)  # For a bath over metal at rest.
    jets = [(1.5, 1.25, 0.55), (0.9, 2.25, 1.05), (1.2, 3.55, 2.05)]
    speed = sum(u * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 0.1) for u, a, b in jets)
    flow = {"u_bath": speed * critical / case.scales.speed}
    patches = supercritical(case, replace(state, fields=state.fields | flow))
    found = [(each.froude_squared, each.x, each.y) for each in patches]
    assert np.array(found) == pytest.approx(
        np.array([(2.25, 1.25, 0.55), (1.44, 3.55, 2.05)]), 1e-3
    )
    assert "G² = 2.25 at x = 1.25 m, y = 0.55 m, under anode (1, 2)" in supercritical_note(
        case, patches
    )
    assert supercritical(case, state) == []


def test_each_anodes_mean_acd_shows_the_one_that_is_raised():
    raised = [{"row": 1, "column": 2, "offset": "1 cm"}]
    settings = {"anodes": {"columns": 2, "changes": raised}, "field.bz": 1e-9}
    found = metalpad.steady(metalpad.load_case(FLAT, settings))
    # With next to no field, nothing heaves.
    assert found.anode_distance == pytest.approx(np.array([[0.05, 0.06]]), abs=1e-5)
    assert "row 1          50.0  60.0" in str(found)


@pytest.fixture(scope="module")
def tilted():
    """The cathode draws the current to one end, and By then tilts the metal up to the anodes."""
    settings = {
        "cathode.current_map": lambda x, y: x / 4 + 1e-9,
        "anodes": {"burn_in": False, "resistance": 1e-2},  # So that the current stays even.
        "bath.depth": 0.004,
        "field": {"bz": 1e-6, "by": 0.02, "follows_current": True},
        "physics.calibrated": True,
    }
    return metalpad.load_case(FLAT, settings | {"metal.friction": 0.1, "bath.friction": 0.1})


@pytest.mark.parametrize("function", [metalpad.steady, metalpad.modes])
def test_no_steady_state_is_said_with_its_place(tilted, function):
    with pytest.raises(metalpad.SolverError, match=r"steady state.*the metal heaves up to .* at "):
        function(tilted)


@pytest.mark.slow
def test_a_cell_with_no_steady_state_still_gets_its_critical_current(tilted, monkeypatch):
    monkeypatch.setattr(findings, "find_threshold", partial(find_threshold, tolerance=0.1))
    monkeypatch.setattr(findings, "find_boundary", Mock(side_effect=metalpad.SolverError))
    found = findings.study(tilted, lambda *_: None)
    assert (found.stable, found.threshold.kind) == (False, "contact")
    assert "at its own current. No steady state" in "".join(found.warnings)
    # The heave goes with the current's square, and hardly depends on the ACD.
    heave = metalpad.steady(tilted.with_values({"bath.depth": 0.05})).eta_max
    assert found.potline.factor == pytest.approx((0.004 / heave) ** 0.5, rel=0.1)
    assert words.headline([found], "A").startswith("No steady state: a potline's current would")
    assert words.verdict(found).startswith("At its own current the metal heaves up")
