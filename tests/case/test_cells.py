"""Real cells, round cells, batteries and laboratory cells: their scaling, refusals and warnings."""

import math
import tomllib

import numpy as np
import pytest
from support.cases import DIMENSIONLESS, PHYSICAL, refusal

import metalpad
from metalpad.api.cases import bundled_cases
from simulator.case import parse_case
from simulator.case.initial_shapes import interface_shape
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.cell.terms.induction import Induction
from simulator.cell.terms.stokes_layers import StokesLayers

G = 9.80665
TOP = {"amplitude": "-15 mm", "interface": "top"}
POT, BATTERY, DISC, TANK, GALLIUM = (
    bundled_cases()[name].read_text(encoding="utf-8")
    for name in ("pot", "coupled-battery", "round-battery", "tank", "gallium")
)


def change(**keys):
    return {"anodes.changes": [{"row": 1, "column": 3} | keys]}


def test_the_pots_parts_lie_where_its_file_says():
    case = parse_case(POT, change(offset="1 cm", conductance=0.5))
    electrodes, metre = case.model.electrodes, 1 / case.scales.length
    # The changed anode, its neighbour, the centre channel and a side channel.
    x, y = np.array([2.4, 3.2, 3.2, 3.2]) * metre, np.array([1, 1, 2, 0.1]) * metre
    assert electrodes.lid(x, y) * case.scales.depth == pytest.approx([0.055, 0.045, 0.16, 0.16])
    assert sum(each for each, _ in electrodes.branches(x, y)) == pytest.approx([0.5, 1, 0, 0])
    assert electrodes.cathode_current_density(x, y) == pytest.approx([1, 1, 1, 0])
    assert case.model.anodes.resistance == pytest.approx(220 * 4e-5 / 0.045)


def test_forces_and_rates_come_back_in_si():
    case = parse_case(POT, change(conductance=0, until="3 min", **{"from": "1 min"}))
    model, scales = case.model, case.scales
    force = 2300 * scales.speed**2 / scales.length
    at_a_corner = model.term(HorizontalField).at(model.outline, model.length, 0) * force
    assert at_a_corner == pytest.approx(240e3 / 41.6 * np.array([1 - 12, 1 - 6 - 0.5]) * 1e-3)
    assert model.per_layer(EddyViscosity)[1] * scales.length**2 / scales.time == pytest.approx(5e-3)
    assert np.multiply(model.anodes.switch_times, scales.time) == pytest.approx([60, 180])
    assert "as they start" in case.current_note


@pytest.mark.parametrize(
    ("text", "area", "drive", "jump", "metal", "bath"),
    [
        (BATTERY, 0.96, 100, 1000, (3000, 0.05), (2000, 0.02)),
        (DISC, math.pi / 4, 16, 1139, (491, 0.06), (1630, 0.015)),
    ],
    ids=["lower", "upper"],
)
def test_a_batterys_scales_are_its_softer_interfaces(text, area, drive, jump, metal, bath):
    case = parse_case(text)
    model, scales = case.model, case.scales
    assert scales.length**2 == pytest.approx(area)
    assert model.beta == pytest.approx(drive / (G * jump * metal[1] * bath[1]))
    assert scales.speed**2 == pytest.approx(G * jump / (metal[0] / metal[1] + bath[0] / bath[1]))
    pressure = case.metal.density * scales.speed**2
    assert model.lorentz == pytest.approx(drive / (bath[1] * pressure))
    densities = [case.metal.density, case.bath.density, case.top_metal.density]
    assert model.buoyancies == pytest.approx(-np.diff(densities) * G * bath[1] / pressure)


def test_a_round_cells_area_and_rms_are_those_inside_its_wall():
    assert parse_case(DISC, {"field": {"bz_x": "2 mT"}}).scales.field == pytest.approx(1e-3)
    rounded = parse_case(PHYSICAL, {"cell.corner_radius": "1 m"})
    assert rounded.scales.length**2 == pytest.approx(40 - (4 - math.pi))
    assert np.multiply(rounded.model.outline.size, rounded.scales.length) == pytest.approx([10, 4])
    disc = parse_case(DIMENSIONLESS, {"dimensionless.rounding": 1})
    assert disc.size == pytest.approx([2 / math.sqrt(math.pi)] * 2)


@pytest.mark.parametrize(
    "typed", [2e-6, "2 cSt", "2 mm²/s", "2.04 mPa·s", "2,04 cP", "2.04e-3 Pa s"]
)
def test_a_viscosity_is_kinematic_or_dynamic_by_its_unit(typed):
    case = parse_case(TANK, {"metal.viscosity": typed})
    scales = case.scales
    assert case.model.per_layer(StokesLayers)[0] * scales.depth**2 / scales.time == pytest.approx(
        2e-6
    )


@pytest.mark.parametrize(
    "typed", ["4e-5 Ω·m²", "4e-5 ohm m2", "0.4 Ω cm2", "400 mΩ·cm²", "40 µΩ m^2"]
)
def test_a_resistance_in_any_unit(typed):
    assert parse_case(POT, {"anodes.resistance": typed}).anodes.resistance == pytest.approx(4e-5)


def test_induction_acts_in_the_metal_and_only_if_asked_for():
    case = parse_case(GALLIUM)
    rates = [each / case.scales.time for each in case.model.per_layer(Induction)]
    assert rates == pytest.approx([3.7e6 * 0.06**2 / 6090, 0])
    assert case.with_values(["physics.induction=false"]).model.is_box


def test_each_part_of_the_start_goes_to_its_interface():
    tilt = {"initial": {"modes": [{"m": 1, "n": 0, "amplitude": 1e-4}], "tilt": TOP}}
    initial, ends = parse_case(BATTERY, tilt).initial, np.array([0.0, 1.0])
    assert interface_shape(initial, ends, ends)[0] == pytest.approx([1e-4, -1e-4])
    assert interface_shape(initial, ends, ends, 1)[0] == pytest.approx([0.015, -0.015])


@pytest.mark.parametrize("name", bundled_cases())
def test_a_stored_case_reads_back(name):
    case = metalpad.load_case(name)
    stored = parse_case(case.to_toml(), maps=case.maps)
    assert (stored, stored.model, stored.scales) == (case, case.model, case.scales)


def test_a_box_is_stored_without_the_keys_that_it_does_not_use():
    settings = {"anodes": {"rows": 2, "columns": 3}, "physics.induction": False, "field.bx": 0}
    stored = tomllib.loads(parse_case(PHYSICAL, settings).to_toml())
    assert stored["anodes"] == {"rows": 2, "columns": 3}
    assert list(stored["field"]) == ["bz", "bz_x", "bz_y", "bz_xy"]
    assert list(stored["bath"]) == ["depth", "density", "conductivity", "friction", "drag"]
    assert not stored.keys() & {"physics", "cathode"}


def test_edges_are_sharp_by_default():
    assert [parse_case(text).value("anodes.edge") for text in (POT, PHYSICAL)] == [0, 0]


def test_info_says_what_each_key_of_a_pot_does():
    out = {"row": 1, "column": 3, "removed": True, "from": "1 min", "until": 900, "over": "8 h"}
    raised = {"row": 2, "column": 1, "offset": "2 cm", "from": 900}
    cold = {"row": 2, "column": 2, "conductance": 0.5, "from": 30, "over": "1 min"}
    settings = {"anodes.changes": [out, raised, cold], "physics.calibrated": True}
    parts = metalpad.info(parse_case(POT, settings)).parts
    assert [parts[f"anode change {k}"].partition(": ")[2] for k in (1, 2, 3)] == [
        "removed from 60 s until 900 s; the new anode's conductance rises from 0 over 8 h",
        "raised by 2 cm from 900 s",
        "conductance 0.5 from 30 s, coming and going over 60 s",
    ]
    assert (parts["edges"], parts["vertical field"]) == ("sharp", "follows the current")
    assert "calibrated" in parts["friction"]
    leads = metalpad.info(parse_case(PHYSICAL, ["physics.own_field=true"]))
    assert "straight leads" in leads.parts["horizontal field"]


def test_a_field_that_follows_the_current_leaves_a_dimensionless_case_its_own():
    following = parse_case(DIMENSIONLESS, ["field.follows_current=true"])
    assert (following.field.bz, following.model.follows_current) == (1, True)
    assert not following.warnings()
    assert following.with_values({"field.bz_x": 0.5}).field.bz == 1


def test_an_anode_may_be_lowered_deep_while_another_change_holds_it_up():
    anode = {"row": 1, "column": 3, "from": 10}
    changes = [anode | {"offset": "-5 cm", "until": 20}, anode | {"offset": "3 cm", "until": 30}]
    parse_case(POT, {"anodes.changes": changes})
    changes[1]["until"] = 15
    assert "changes[0].offset: the anode would reach" in refusal(POT, {"anodes.changes": changes})


def test_frames_hold_the_interfaces_and_the_fields_asked_for():
    assert parse_case(PHYSICAL, ["output.fields=potential"]).frame_fields == ("eta", "potential")
    assert parse_case(BATTERY, {"output.fields": []}).frame_fields == ("eta", "eta_top")
    assert len(parse_case(BATTERY, {"output.fields": ["flow"]}).frame_fields) == 8


def test_info_gives_the_flat_voltage_and_the_longest_period():
    resistive = parse_case(PHYSICAL, {"anodes.resistance": 4e-5})
    assert metalpad.info(resistive).voltage == pytest.approx(7500 * (0.05 / 220 + 4e-5))
    assert metalpad.info("pot").voltage == pytest.approx(240e3 / 9.6 / 2.8 * (0.045 / 220 + 4e-5))
    period = metalpad.info("round-battery").longest_period
    assert 2 * math.pi / period == pytest.approx(1.0567, rel=3e-3)


NO_ANODE = {"anodes.rows": 1, "anodes.columns": 1, "anodes.centre_channel": 0}
REFUSED = [
    (POT, {"anodes.side_channel": "1.9 m"}, "anodes.side_channel: the channels take 4.2 m"),
    (POT, {"anodes.centre_channel": 40}, "anodes.centre_channel: the channels take"),
    (POT, {"anodes.end_channel": 6}, "anodes.end_channel: the channels take"),
    (POT, {"cathode.ledge_side": 2}, "cathode.ledge_side: the ledges take"),
    (POT, {"anodes.edge": 40}, "anodes.edge: 40 m is wider"),
    (POT, {"anodes.edge": "1 mm"}, "The default grid follows anodes.edge"),
    (POT, {"anodes.rows": 1}, "anodes.centre_channel: lies between rows"),
    (POT, {"bath.level": "4 cm"}, "bath.level: 0.04 m is below the anodes"),
    (POT, {"bath.level": None}, "bath.level: is missing"),
    (POT, {"bath.conductivity": None}, "bath.conductivity: is missing"),
    (POT, {"anodes.resistance": "3 µΩ"}, "area of its underside"),
    (POT, {"anodes.resistance": "4e-5 Ù·m²"}, "save the file as UTF-8"),
    (POT, change(row=3), "anodes.changes[0].row: there is no row 3"),
    (POT, change(column=0), "anodes.changes[0].column: must be at least 1"),
    (POT, change(offset="-5 cm"), "anodes.changes[0].offset: the anode would reach"),
    (POT, change(offset="-5 cm", **{"from": 9}), "offset: the anode would reach the interface"),
    (POT, change(column=13, removed=True), "anodes.changes[0].column: there is no column 13"),
    (POT, change(removed=True, offset=0.01), "changes[0].offset: cannot stand beside removed"),
    (POT, change(removed=True, conductance=0.5), "conductance: cannot stand beside removed"),
    (POT, change(removed=True, over=9), "changes[0].over: is the time that the new anode"),
    (POT, change(offset=0.01, until=9, over=9), "changes[0].over: needs a conductance"),
    (POT, change(conductance=0.5, over=9), "changes[0].over: does nothing"),
    (POT, change(conductance=0.5, over="9 cm"), 'changes[0].over: "cm" is not a unit of time'),
    (POT, change(out=True), "An anode is taken out by removed = true"),
    (POT, {"anodes.edge": "-1 cm"}, "anodes.edge: must be at least 0"),
    (POT, NO_ANODE | change(column=1, removed=True, **{"from": 8}), "the current at t = 8"),
    (POT, NO_ANODE | change(column=1, conductance=0, over=4, **{"from": 3}), "current at t = 7"),
    (PHYSICAL, {"anodes.columns": 4} | change(removed=True), "bath.level: is missing. It is the"),
    (DIMENSIONLESS, {"anodes.columns": 4} | change(removed=True), "removed: needs a physical case"),
    (POT, change(until=9, **{"from": 9}), "anodes.changes[0].until: must be later"),
    (POT, NO_ANODE | change(column=1, conductance=0), "anodes.changes: no anode is left"),
    (POT, NO_ANODE | change(column=1, conductance=0, **{"from": 9}), "the current at t = 9"),
    (POT, {"cathode.height_map": lambda x, y: x / 20}, "cathode.height_map: the floor would reach"),
    (POT, {"anodes.height_map": lambda x, y: y / 30}, "anodes.height_map: the anodes would reach"),
    (POT, {"cathode.height_map_unit": "mm"}, "needs cathode.height_map"),
    (POT, {"field.map_horizontal": True}, "field.map_horizontal: needs field.map"),
    (POT, {"physics.dispersion": True}, "physics.dispersion: is for cells at rest"),
    (POT, {"bath.viscosity": 1e-6}, "bath.viscosity: is for cells at rest"),
    (POT, {"anodes.burn_in": "maybe"}, "must be true or false"),
    (GALLIUM, {"field.by": "1 mT"}, "physics.induction: is for cells at rest, and field.by"),
    (GALLIUM, {"metal.conductivity": None}, "metal.conductivity: is missing"),
    (PHYSICAL, {"cell.corner_radius": 2.1}, "cell.corner_radius: can be half the shorter"),
    (PHYSICAL, {"cell.diameter": 4}, "cell.diameter: makes a disc"),
    (PHYSICAL, {"initial.tilt": TOP}, "initial.tilt.interface: only a case with [top_metal]"),
    (PHYSICAL, {"initial.tilt.amplitude": 0.05}, "initial.tilt.amplitude: the wave is too tall"),
    (PHYSICAL, {"output.fields": ["eta_top"]}, "output.fields: only a case with [top_metal]"),
    (PHYSICAL, {"output.frames_from": 9, "time.end": 5}, "output.frames_from: is 9, after"),
    (DISC, {"output.probes": [{"x": 0.1, "y": 0.1}]}, "output.probes[0]: is outside the round"),
    (BATTERY, {"top_metal.density": 2100}, "top_metal.density: the top metal must be lighter"),
    (BATTERY, {"electrolyte.density": 3100}, "bath.density (electrolyte.density): the bath must"),
    (BATTERY, {"initial": {"tilt": TOP, "step": {"amplitude": "-6 mm"}}}, "0.021 m into the bath"),
    (BATTERY, {"anodes.rows": 2}, "anodes: cannot stand beside [top_metal]"),
    (BATTERY, {"cathode.ledge_end": 0.1}, "cathode.ledge_end: cannot stand beside [top_metal]"),
    (BATTERY, {"field.bx": 1e-3}, "field.bx: cannot stand beside [top_metal]"),
    (BATTERY + "[bath]\ndepth = 1", {}, "is given twice"),
    (DIMENSIONLESS, {"top_metal.depth": 1}, "this case is dimensionless"),
    (DIMENSIONLESS, {"physics.induction": True}, "physics.induction: needs a physical case"),
    (DIMENSIONLESS, {"anodes.side_channel": 0.1}, "anodes.side_channel: needs a physical case"),
]


@pytest.mark.parametrize(("text", "settings", "expected"), REFUSED, ids=[row[2] for row in REFUSED])
def test_what_makes_no_sense_is_refused_by_name(text, settings, expected):
    assert expected in refusal(text, settings)


DEEP = {"physics": None, "field.bz": "1 mT", "metal.depth": "4 cm", "bath.depth": "1.5 cm"}
WARNED = [
    (POT, {"metal.eddy_viscosity": 0}, "Give metal.eddy_viscosity"),
    (
        POT,
        {"grid.nx": 52, "anodes.centre_channel": 0.2},
        "under 2 cells across anodes.centre_channel",
    ),
    (POT, {"anodes.centre_channel": 0.15, "anodes.edge": 0.4}, "centre_channel is too narrow"),
    (POT, {"physics.own_field": False}, "physics.own_field = false does nothing"),
    (POT, change(conductance=0, **{"from": "1 h"}), "the run ends before it"),
    (POT, change(offset=1), "offset is 1 m. Is its unit right? A bare number"),
    (POT, {"anodes.resistance": 0.4}, "anodes.resistance is 0.4"),
    (POT, {"metal.conductivity": 1e6}, "own voltage drop"),
    (PHYSICAL, {"bath.level": 0.2}, "bath.level does nothing"),
    (
        GALLIUM,
        {"physics": None},
        "0.22 1/s to a friction of 0.1 1/s. Set physics.induction",
    ),
    (GALLIUM, {"physics": None, "metal.conductivity": None}, "physics.induction"),
    (GALLIUM, {"metal.friction": 0, "bath.friction": 0}, "metal.viscosity and bath.viscosity"),
    (GALLIUM, DEEP, "slow the wave by about 2%. Set physics.dispersion"),
    (TANK, {"physics": None}, "Set physics.dispersion"),
    (TANK, {"physics": None, "cell.width": 2}, "solitary waves. Set physics.dispersion"),
    (TANK, {"bath.depth": 3}, "even for physics.dispersion"),
    (TANK, {"grid.ny": 64}, "keep grid.ny to 23 or fewer"),
    (TANK, {"bath.viscosity": None}, "bath.viscosity is not given"),
    (TANK, {"bath.viscosity": 1e-3, "grid.ny": 1}, "bath.viscosity is 0.001 m²/s"),
]


@pytest.mark.parametrize(("text", "settings", "expected"), WARNED, ids=[row[2] for row in WARNED])
def test_what_would_spoil_the_answer_is_warned_of(text, settings, expected):
    assert expected in "\n".join(parse_case(text, settings).warnings())


@pytest.mark.parametrize(
    "settings",
    [
        {"field.bz": "51 mT"},
        {"cell.current": "300 A"},
        {"bath.depth": "5 m"},
        {"cell.length": "1 km"},
    ],
)
def test_bare_numbers_are_not_blamed_for_a_value_that_has_its_unit(settings):
    case = parse_case(PHYSICAL, settings)
    for each in (case, parse_case(case.to_toml())):
        assert any(next(iter(settings)) in doubt for doubt in each.warnings())
        assert "bare number" not in "\n".join(each.warnings())
