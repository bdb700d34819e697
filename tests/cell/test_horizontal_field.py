"""A case gets the horizontal field that it asks for, and is warned of a missing or wrong one."""

import math
import re

import numpy as np
import pytest
from support.cases import DIMENSIONLESS, PHYSICAL, refusal

from metalpad import load_case
from simulator.case import build_case, parse_case
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.cell.terms.straight_leads import StraightLeads
from validation.checks.own_field import CELLS, disc_tables
from validation.linear import find_modes

BOX = CELLS["box"].tables
CURL = -4e-7 * math.pi * 300e3 / 40
"""This is −μ₀I/S in the cell of PHYSICAL, which is 10 m by 4 m."""


def said(case, words):
    return [each for each in case.warnings() if words in each]


def test_the_key_adds_straight_leads_unless_the_case_gives_a_field():
    def terms(*settings):
        model = parse_case(PHYSICAL, settings).model
        return [bool(model.term(kind)) for kind in (StraightLeads, HorizontalField)]

    assert terms() == terms("physics.own_field=false") == [False, False]
    assert terms("physics.own_field=true") == [True, False]
    for answer in ("true", "false"):
        assert terms(f"physics.own_field={answer}", "field.bx_y=9 mT") == [False, True]
    assert "physical case" in refusal(DIMENSIONLESS, ["physics.own_field=true"])


def test_only_a_case_that_does_not_decide_is_warned():
    assert said(parse_case(PHYSICAL), "physics.own_field")
    for setting in ("physics.own_field=true", "physics.own_field=false", "field.bx_y=19 mT"):
        case = parse_case(PHYSICAL, [setting])
        assert not said(case, "own_field") + said(parse_case(case.to_toml()), "own_field")


@pytest.mark.parametrize(
    ("tables", "settings"),
    [
        (BOX, {}),
        (BOX, {"cell.length": 4, "cell.width": 16}),
        (BOX, {"cell.length": 4}),
        (BOX, {"cell.corner_radius": 2}),
        (BOX, {"anodes.resistance": 2e-4, "bath.conductivity": 220}),
        (disc_tables(1, 2), {}),
        (CELLS["battery"].tables, {}),
        (CELLS["battery"].tables, {"top_metal.density": 1330}),
    ],
    ids=["box", "across", "square", "stadium", "resistance", "disc", "battery", "coupled"],
)
def test_the_warning_starts_where_the_lowest_frequency_moves_by_5_per_cent(tables, settings):
    still = {f"{name}.friction": 0 for name in ("metal", "bath", "top_metal") if name in tables}
    bare = build_case(tables, settings | still | {"field.bz": 0, "physics.own_field": None})

    def rise(current):
        case = bare.with_values({"cell.current": current})
        cases = case.with_values({"physics.own_field": True}), case
        leads, free = (min(one.frequency for one in find_modes(each.model)) for each in cases)
        return leads / free - 1, said(case, "own_field")

    at_5_per_cent = 1e4 * math.sqrt(0.05 / rise(1e4)[0])
    assert not rise(0.9 * at_5_per_cent)[1]
    real, (warning,) = rise(1.2 * at_5_per_cent)
    # The estimate holds to a sixth, and is written in whole per cent.
    assert float(re.search(r"(\d+)%", warning)[1]) == pytest.approx(
        100 * real, abs=100 * real / 6 + 0.5
    )


@pytest.mark.parametrize("radius", [0, 2])
@pytest.mark.parametrize(
    ("share", "is_warned"), [(-1, 1), (0.74, 1), (0.76, 0), (1.24, 0), (1.25, 1)]
)
def test_a_field_whose_curl_is_a_quarter_off_is_warned_of(share, is_warned, radius):
    curl = share * CURL * 40 / (40 - (4 - math.pi) * radius**2)
    terms = {"field.bx_y": -0.7 * curl * 2, "field.by_x": 0.3 * curl * 5, "field.bx_xy": 3e-3}
    case = parse_case(PHYSICAL, terms | {"cell.corner_radius": radius})
    warnings = said(case, "Ampère")
    assert len(warnings) == is_warned
    for warning in warnings:
        remedy = re.search(r'set (field\.bx_y) = "(.*)"', warning).groups()
        assert not said(case.with_values(dict([remedy])), "Ampère")


@pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")
@pytest.mark.parametrize(("sign", "is_warned"), [(1, False), (-1, True)])
def test_a_maps_curl_is_checked(tmp_path, sign, is_warned):
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(0, 10, 21), np.linspace(0, 4, 9)))
    bx = -sign * CURL * 2 * np.sin(np.pi * (y - 2) / 4)
    rows = np.column_stack([x, y, 1e3 * bx, 0 * x + 1, 0 * x + 0.5])
    header = "x (m),y (m),Bx (mT),By (mT),Bz (mT)"
    np.savetxt(tmp_path / "field.csv", rows, delimiter=",", header=header, comments="")
    (tmp_path / "case.toml").write_text(PHYSICAL + 'map = "field.csv"\nmap_horizontal = true\n')
    assert bool(said(load_case(tmp_path / "case.toml"), "Check the map's units")) == is_warned
