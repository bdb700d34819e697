"""A margin says how sure it is, in `threshold` and in the report."""

import json

import numpy as np
import pytest
from support.cases import PHYSICAL
from support.runs import command

import metalpad
from metalpad.reports import energy, findings, margin, words
from metalpad.reports.margin import Margin
from simulator.case import parse_case

BOX = {"physics.own_field": False}


def box(settings=()):
    return parse_case(PHYSICAL, BOX | dict(settings))


def with_friction(rate):
    return {"metal.friction": rate, "bath.friction": rate, "physics.calibrated": True}


@pytest.mark.parametrize("seed", range(3))
def test_the_range_is_that_of_the_cell_at_half_and_twice_its_friction(seed):
    rng = np.random.default_rng(seed)
    rate = rng.uniform(0.005, 0.03)
    cell = {"cell.length": rng.uniform(7, 14), "field.follows_current": bool(seed % 2)}
    found = metalpad.threshold(box(cell | with_friction(rate) | {"physics.calibrated": False}))
    ends = [metalpad.threshold(box(cell | with_friction(k * rate))).factor for k in (0.5, 2)]
    assert found.factor_range == pytest.approx(ends, rel=margin.ROUGH)


def test_digits_follow_the_friction_until_it_is_calibrated():
    guessed = command("threshold", "cell-300ka").stdout
    assert "Unstable at this friction: a wave sets in at about 220 kA" in guessed
    assert "about −27%, and roughly −45% to +13% from half to twice the friction" in guessed
    assert "numerical error" in guessed and "220.4" not in guessed
    words = "threshold", "cell-300ka", "--set", "physics.calibrated=true"
    known = command(*words).stdout
    assert "220.489 kA" in known and "half to twice" not in known
    found = json.loads(command(*words, "--json").stdout)
    assert found["factor_range"] is None
    assert found["factor_error"] == pytest.approx(found["error"] / found["beta"])


@pytest.mark.filterwarnings("ignore:.*friction")
@pytest.mark.parametrize(
    ("case", "settings", "note"),
    [
        ("cell-300ka", {"metal.friction": 0, "bath.friction": 0}, "no friction to halve"),
        ("tank", {}, "follows from the liquids' viscosities"),
    ],
)
def test_a_case_without_friction_is_told_why_it_has_no_range(case, settings, note):
    case = metalpad.load_case(case, settings)
    assert Margin(1.5).with_range(case, case.model).ends is None
    assert note in margin.friction_note(case)


def test_an_end_that_cannot_be_found_is_said_to_be_unknown():
    with pytest.warns(metalpad.MetalpadWarning, match="With twice the friction no margin"):
        found = metalpad.threshold(box({"bath.friction": 0.4}))
    assert found.factor_range[0] and found.factor_range[1] is None
    assert "to unknown" in str(found)


def test_sweeps_and_dimensionless_cases_do_not_pay_for_a_range(monkeypatch):
    def here(function, items, **_):
        return ((index, function(item)) for index, item in enumerate(items))

    monkeypatch.setattr(margin, "find_threshold", None)
    monkeypatch.setattr("metalpad.api.sweeps.completed", here)
    swept = metalpad.sweep(box(), {"bath.depth": [0.05, 0.08]}, method="linear")
    assert [point.factor > 1 for point in swept.points] == [False, True]
    assert metalpad.threshold("stable").factor_range is None


@pytest.mark.parametrize("seed", range(20))
def test_a_rounded_critical_current_stays_on_its_side_of_the_cells(seed):
    rng = np.random.default_rng(seed)
    own, factor = rng.uniform(1e5, 6e5), 1 + rng.normal() * 10 ** rng.uniform(-4, -1)
    texts = Margin(factor, 1e-6, (0.7, 1.4)).currents(own)
    critical, mine = (float(text.split()[-2]) for text in texts)
    assert critical != mine and (critical > mine) == (factor > 1)


@pytest.mark.parametrize("own_field", [False, True])
def test_a_potline_at_its_critical_current_and_field_is_neutral(own_field):
    case = box({"physics.own_field": own_field, "physics.calibrated": True})
    found = findings.Findings(case)
    findings.add_potline(found, findings.find_threshold(case.model))
    factor = found.potline.factor
    raised = case.with_values({"cell.current": factor * 300e3, "field.bz": factor * 0.8e-3})
    # The growth rate is about 0.01/s at twice the threshold, and the factor holds to 1e-4.
    assert metalpad.modes(raised, count=1).modes[0].growth_rate == pytest.approx(0, abs=1e-5)


def test_the_headline_of_one_case_is_a_potlines_room():
    found = findings.Findings(box(), stable=True, potline=Margin(1.031, 0.002, (0.94, 1.14)))
    assert words.headline([found], "A") == (
        "Stable at this friction: a potline's current could rise by about 3%."
        " From half to twice the friction, the margin is roughly −6% to +14%."
    )
    found.potline = Margin(1.031, 0.002)
    assert words.headline([found], "A").endswith("just: a potline's current could rise by 3.1%.")


def test_the_worth_of_the_acd_is_ohms_law_and_faradays():
    channels = {"anodes.side_channel": 0.3, "anodes.end_channel": 0.5, "bath.level": 0.2}
    # The quadrature's points fall on either side of a sharp edge, which leaves about 1%.
    ohmic = 300e3 / (9 * 3.4) * 0.01 / 220
    assert energy.voltage_saved(box(channels), 0.04) == pytest.approx(ohmic, rel=0.01)
    # A kiloampere-hour makes 0.3356 kg, so a volt costs 2,980 kWh per tonne at best.
    assert energy.energy_saved(box(), 1.0) == pytest.approx(2980 / 0.94, rel=1e-3)
    assert energy.energy_saved(metalpad.load_case("gallium"), 1.0) is None
    assert energy.voltage_saved(box({"bath.conductivity": None}), 0.04) is None
