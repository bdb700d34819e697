"""Linear theory with straight leads, and with a field that follows the current."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import iv, ivp
from support.cases import PHYSICAL

import metalpad
from simulator.case import build_case, parse_case
from simulator.cell.electrodes import Anodes, Change
from simulator.cell.model import box as box_model
from simulator.cell.outline import Outline
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.cell.terms.straight_leads import StraightLeads
from simulator.support.errors import InputError
from validation.checks import own_field
from validation.linear import box, find_modes, find_threshold, ritz
from validation.linear.boundary import find_boundary
from validation.linear.cases import at_current, held_at
from validation.linear.disc import disc_mode

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

FRICTION = {"metal.friction": 0.02, "bath.friction": 0.02}
CELLS = {
    "box": own_field.CELLS["box"].tables,
    "battery": own_field.CELLS["battery"].tables,
    "disc": own_field.disc_tables(1.45, 2),
}


def cell(name, **settings):
    return build_case(CELLS[name], FRICTION | settings)


def growth(case):
    """Return the fastest growth rate, over the friction."""
    return find_modes(case.model, count=1)[0].growth_rate / case.model.gamma


@pytest.mark.parametrize("name", own_field.CELLS)
def test_reference_values(name):
    rows = list(own_field.comparisons(own_field.measure(name, levels=0)))
    assert rows
    assert [row for row in rows if not row.passed] == []


@pytest.mark.parametrize("outline", [Outline(2.6), Outline(0.5, 0.6), Outline(3, 1), Outline(1, 1)])
def test_the_leads_field_is_that_of_biot_and_savart(outline):
    """Each wire of a bundle adds −μ₀ dI e_z×r/(2πr²), which is summed here along rays."""
    angles = (np.arange(2000) + 0.5) / 2000 * 2 * np.pi
    for x, y in np.random.default_rng(0).uniform(0.2, 0.8, (3, 2)) * outline.size:
        near, far = np.zeros_like(angles), np.full_like(angles, 5.0)
        for _ in range(40):
            reach = (near + far) / 2
            inside = outline.distance(x + reach * np.cos(angles), y + reach * np.sin(angles)) < 0
            near, far = np.where(inside, reach, near), np.where(inside, far, reach)
        summed = -np.mean(near * np.sin(angles)), np.mean(near * np.cos(angles))
        assert StraightLeads(1.0).at(outline, x, y) == pytest.approx(summed, abs=1e-5)


@pytest.mark.parametrize("follows", [False, True])
@pytest.mark.parametrize("name", CELLS)
def test_a_case_that_is_written_anew_at_the_critical_current_is_neutral(name, follows):
    case = cell(name, **{"field.follows_current": follows})
    found = metalpad.threshold(case)
    assert found.critical_current == pytest.approx(found.factor * case.cell.current)

    def at(factor):
        field = case.field.bz * (factor if follows else 1)
        return case.with_values({"cell.current": factor * case.cell.current, "field.bz": field})

    assert growth(at(found.factor)) == pytest.approx(0, abs=1e-5)
    assert growth(at(0.99 * found.factor)) < 0 < growth(at(1.01 * found.factor))
    assert at(found.factor).model.beta == pytest.approx(found.beta_c)
    assert found.stable == (growth(case) < 0)


@pytest.mark.parametrize("name", ["cell-300ka", "round-battery", "rotating-wave"])
def test_in_bz_alone_a_field_that_follows_takes_the_factors_root(name):
    held = metalpad.threshold(name)
    follows = metalpad.threshold(metalpad.load_case(name, {"field.follows_current": True}))
    assert (follows.factor**2, follows.beta_c) == pytest.approx((held.factor, held.beta_c))


def test_without_a_current_the_leads_give_no_critical_one():
    found = metalpad.threshold(cell("box", **{"cell.current": 0}))
    assert (found.factor, found.critical_current, found.stable) == (math.inf, None, True)
    assert "needs a cell.current" in str(found)


def test_a_given_field_that_is_the_leads_has_the_discs_closed_form():
    case = cell("disc")
    wall = own_field.MU_0 * case.cell.current / (math.pi * case.cell.diameter)
    model = case.with_values({"field.bx_y": wall, "field.by_x": -wall}).model
    assert model.has_base_flow
    mode = find_modes(model, count=1, points=8)[0]
    assert abs(mode.omega - disc_mode(1.45, model.gamma, stiffening=2)) < mode.error < 1e-2


def test_induction_rises_with_a_field_that_follows():
    case = metalpad.load_case("gallium", {"field.follows_current": True})
    factor = metalpad.threshold(case).factor
    values = {"cell.current": factor * case.cell.current, "field.bz": factor * case.field.bz}
    assert growth(case.with_values(values)) == pytest.approx(0, abs=1e-4)


def test_leads_alone_upset_a_disc_where_the_closed_form_has_no_stiffness_left():
    def stiffness(stiffening, m=5):
        z = math.sqrt(stiffening / math.pi)  # At λ = 0 the Bessel functions' argument is iz.
        return z**2 * ivp(m, z) - stiffening * m / (2 * math.pi) * iv(m + 1, z)

    case = cell("disc", **{"field.bz": 0})
    found = find_threshold(case.model)
    assert (found.beta_c, found.frequency) == (0, 0)
    assert 2 * found.factor**2 == pytest.approx(brentq(stiffness, 100, 200), rel=1e-6)
    assert ritz.fastest_growth(case.model.with_current(found.factor)) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("key", "follows"),
    [("cell.current", False), ("cell.current", True), ("field.bz", True), ("bath.depth", False)],
)
def test_a_key_at_its_critical_value_leaves_the_cell_neutral(key, follows):
    case = cell("disc", **{"field.follows_current": follows})
    found = metalpad.threshold(case, vary=key)
    below, at, above = (
        growth(case.with_values({key: share * found.critical_value})) for share in (0.99, 1, 1.01)
    )
    assert at == pytest.approx(0, abs=1e-5)
    assert (below < 0, above < 0) == (found.stable_side == "below", found.stable_side == "above")
    is_told = any("keep their values" in note for note in found.notes)
    assert is_told == (follows and key == "cell.current")


def test_a_sharp_pots_edge_is_varied_up_from_0(monkeypatch):
    monkeypatch.setattr("validation.linear.boundary.lines.leading_growth", lambda *_: -1.0)
    least, most = find_boundary(metalpad.load_case("pot"), "anodes.edge").searched
    assert least == 0
    assert most > 0.4


def test_a_sweep_of_margins_obeys_a_field_that_follows(tasks_done):
    case = cell("box", **{"field.follows_current": True})
    result = metalpad.sweep(case, {"bath.depth": [0.04, 0.05]}, method="linear")
    for row in result.to_dataframe().to_dict("records"):
        point, factor = case.with_values({"bath.depth": row["bath.depth"]}), row["factor"]
        assert growth(at_current(point, factor)) == pytest.approx(0, abs=1e-5)
        assert row["critical_current"] == pytest.approx(factor * 240e3)
        assert row["error"] == pytest.approx(metalpad.threshold(point).factor_error)


def test_a_sweep_of_the_current_says_that_the_field_is_held(tasks_done):
    case = metalpad.load_case("cell-300ka", {"field.follows_current": True})
    with pytest.warns(metalpad.MetalpadWarning, match="keep their values"):
        metalpad.sweep(case, {"cell.current": [2e5, 3e5]}, method="linear")


@pytest.mark.parametrize("follows", [False, True])
def test_a_case_at_another_current_has_the_model_at_that_current(follows):
    settings = {"field.bx_y": "9 mT", "field.by_x": "-20 mT", "field.follows_current": follows}
    case = metalpad.load_case("field-map", settings)
    ours, theirs = at_current(case, 1.3).model, case.model.with_current(1.3)
    x, y = np.random.default_rng(0).random((2, 9)) * np.array(ours.outline.size)[:, None]
    assert ours.beta * ours.field_at(x, y) == pytest.approx(theirs.beta * theirs.field_at(x, y))
    one, other = (each.term(HorizontalField) for each in (ours, theirs))
    assert one.at(ours.outline, x, y) == pytest.approx(other.at(ours.outline, x, y))
    assert one.permeability == pytest.approx(other.permeability)


def test_anodes_are_held_as_they_are_at_a_time():
    out = Change(0, 1, removed=True, start=1, end=2)
    new = Change(1, 1, offset=0.2, conductance=0.5, start=2, end=3, over=2)
    model = box_model(2, 1, anodes=Anodes(2, 2, level=3, changes=(out, new)))
    assert held_at(model, 0.5).anodes.changes == ()
    assert held_at(model, 1.5).anodes.changes == (Change(0, 1, removed=True),)
    (held,) = held_at(model, 2.5).anodes.changes
    assert (held.offset, held.conductance) == (0.2, new.conductance_at(2.5))
    assert not held_at(model, 2.5).anodes.switch_times


def test_a_solver_without_the_field_refuses_it_by_name():
    with pytest.raises(InputError, match=r"straight leads\. Leave out physics\.own_field"):
        box.find_threshold(cell("box").model)
    with pytest.raises(InputError, match="needs ritz"):
        find_modes(cell("box").model, method="galerkin")
    with pytest.raises(InputError, match="no term for the horizontal field"):
        ritz.find_threshold(parse_case(PHYSICAL, ["field.bx=1 mT"]).model)
