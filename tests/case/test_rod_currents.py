"""Measured rod currents, as lists and as files in the forms that people keep them in."""

import pickle

import numpy as np
import openpyxl
import pytest
from support.cases import DIMENSIONLESS, PHYSICAL, refusal

import metalpad
from metalpad.sweeps.ranges import read_ranges
from simulator.case import parse_case
from simulator.case.editing import edited_text

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

CELL = PHYSICAL + "[anodes]\nrows = 2\ncolumns = 3\n"
RODS = (45.5e3, 50e3, 52e3), (54.5e3, 48e3, 50e3)
LISTED = "row,column,current (kA)\n1,1,45.5\n1,2,50\n1,3,52\n2,1,54.5\n2,2,48\n2,3,50\n"
FILES = {
    "listed": LISTED,
    "shuffled": "Pot 17\n\nRod current [A];Note;Col;Row\n48000;;2;2\n45500;new;1;1\n52000;;3;1\n"
    "50000;;2;1\n54500;;1;2\n50000;;3;2\nTotal;300000\n",
    "a row of units": LISTED.replace("current (kA)", "I\n,,kA"),
    "no unit": LISTED.replace(" (kA)", ""),
    "a block": "45.5,50,52\n54.5,48,50\n",
    "decimal commas": "45,5;50;52\n54,5;48;50\n",
    "spaces": "# in kA\n45.5 50 52\n54.5 48 50\n",
    "units": "45.5 kA, 50 kA, 52000 A\n54.5 kA, 48 kA, 50 kA\n",
    "numbered": "row,1,2,3\n1,45.5,50,52\n2,54.5,48,50\n",
    "as on a plan": "kA\t1\t2\t3\nRow 2\t54.5\t48\t50\nRow 1\t45.5\t50\t52\n",
    "upright": "column,row 2 (kA),row 1 (kA)\n1,54.5,45.5\n2,48,50\n3,50,52\nSum,152.5,147.5\n",
}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "rods.csv"


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_the_currents_by_row_and_column(file, name):
    file.write_text(FILES[name], encoding="utf-16")
    assert parse_case(CELL, [f"anodes.currents={file}"]).anodes.currents == RODS


def test_a_workbook_may_have_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Measured on", "2031-04-05"])
    sheet = book.create_sheet("Rods")
    for line in LISTED.splitlines():
        sheet.append(line.split(","))
    book.save(tmp_path / "rods.xlsx")
    assert parse_case(CELL + 'currents = "rods.xlsx"', folder=tmp_path).anodes.currents == RODS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LISTED.replace("2,2,48\n", ""), "has no current for row 2, column 2"),
        (LISTED.replace("2,2,", "2,1,"), "line 6: gives row 2, column 1, as line 5 does"),
        (LISTED.replace("48", "n/a"), 'line 6: "n/a" is not a finite number'),
        (LISTED.replace("48", "-48"), "line 6: a current must be at least 0"),
        (LISTED.replace("48", "48 mV"), 'line 6: "mV" is not a unit of current'),
        (LISTED.replace("45.5", "45,5"), "line 2: has more values than the header"),
        (LISTED.replace("2,3,", "B,3,"), "line 7: the row must be a whole number"),
        (LISTED.replace("(kA)", "(A)"), "add up to 300 A, but cell.current is 300 kA"),
        ("45.5,50,52\n54.5,48\n", "line 2: has 2 values, where other lines have 3"),
        ("anode,kA\n" + "".join(f"{k},50\n" for k in range(1, 7)), "has 6 rows of 1 currents"),
        ("to follow\n", "has no currents"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_file_is_refused_by_its_line(file, text, expected):
    file.write_text(text)
    assert expected in refusal(CELL, {"anodes.currents": file})


@pytest.mark.parametrize(
    ("currents", "more", "expected"),
    [
        ([[45e3] * 3] * 2, {}, "add up to 270 kA, but cell.current is 300 kA"),
        ([[50] * 3] * 2, {}, "A bare number is in amperes"),
        ([[0] * 3] * 2, {}, "add up to 0 A"),
        ([50e3] * 6, {}, "has 1 row of 6 currents, but anodes.rows is 2"),
        ([[50e3] * 2] * 3, {}, "has 3 rows of 2 currents"),
        ([[50e3] * 4, [50e3] * 2], {}, "has 2 rows of 2 or 4 currents"),
        ([[50e3, "50 kV", 50e3]] * 2, {}, 'anodes.currents[0][1]: "kV" is not a unit'),
        ([[-50e3, 100e3, 100e3]] * 2, {}, "anodes.currents[0][0]: must be at least 0"),
        (50e3, {}, "must be a list for each row, or a file's name"),
        ("absent.csv", {}, "anodes.currents: Cannot read"),
        (RODS, {"anodes.burn_in": False}, "cannot stand beside anodes.burn_in = false"),
        (RODS, {"top_metal": {"depth": 0.1, "density": 900}}, "cannot stand beside [top_metal]"),
        (RODS, {"physics.dispersion": True}, "anodes.currents gives this one a base flow"),
    ],
)
def test_currents_that_cannot_be_met_are_refused(currents, more, expected):
    assert expected in refusal(CELL, {"anodes.currents": currents} | more)


def test_an_anode_outside_a_round_wall_can_carry_nothing():
    disc = {"cell": {"diameter": 7, "current": 300e3}, "anodes": {"rows": 10, "columns": 10}}
    message = refusal(PHYSICAL, disc | {"anodes.currents": np.full((10, 10), 3e3)})
    assert "row 1, column 1 lies outside the round wall" in message


def test_a_lone_row_needs_no_second_brackets_and_a_dimensionless_case_takes_shares():
    case = parse_case(DIMENSIONLESS + "[anodes]\ncolumns = 2\ncurrents = [0.4, 0.6]")
    assert case.model.electrodes.conductances() == pytest.approx(np.array([[0.8, 1.2]]))
    assert case.with_values(["anodes.currents[0][1]=0.61"]).anodes.currents == ((0.4, 0.61),)


def test_a_sum_that_is_a_little_off_and_a_change_from_the_start_are_warned_of():
    def said(settings):
        warnings = parse_case(CELL, settings).warnings()
        return [each for each in warnings if each.startswith("anodes.currents a")]

    assert not said({"anodes.currents": np.multiply(RODS, 1.005)})
    assert "add up to 309 kA" in said({"anodes.currents": np.multiply(RODS, 1.03)})[0]
    cold = {"row": 1, "column": 1, "conductance": 0.5}
    assert "will differ" in said({"anodes.currents": RODS, "anodes.changes": [cold]})[0]


def test_settings_reach_one_rod_and_another_line_current_keeps_the_shares():
    text = CELL + f"currents = {list(map(list, RODS))}"
    one = parse_case(text, ["anodes.currents[1][2]=51 kA"])
    assert (one.value("anodes.currents[1][2]"), one.unit_of("anodes.currents[1][2]")) == (51e3, "A")
    more = {"cell.current": "360 kA"}
    for case in (parse_case(text, more), parse_case(text).with_values(more)):
        assert case.anodes.currents == pytest.approx(np.multiply(RODS, 1.2))
        assert parse_case(case.to_toml()) == case
    assert read_ranges(one, ["anodes.currents=a.csv,b.csv"])[0].values == ("a.csv", "b.csv")


def test_the_currents_travel_with_the_case_and_its_run(file, tmp_path):
    file.write_text(LISTED)
    source, path = tmp_path / "case.toml", tmp_path / "run.h5"
    source.write_text(CELL + 'currents = "rods.csv"\n[grid]\nnx = 6\nny = 4\n[time]\nend = 1')
    case = metalpad.load_case(source)
    assert "45.5 kA to 54.5 kA in rods.csv" in metalpad.info(case).parts["rod currents"]
    assert 'currents = "../rods.csv"' in edited_text(case, tmp_path / "other", {})
    assert case.with_values({"anodes.currents[0][1]": 51e3}).anodes.currents[0][1] == 51e3
    metalpad.run(case, path)

    file.write_text(LISTED.replace("48", "49"))
    with pytest.raises(metalpad.InputError, match=r"anodes\.currents has other values"):
        metalpad.run(source, path, resume=True)
    file.unlink()
    assert (
        pickle.loads(pickle.dumps(case)).with_values({"bath.depth": 0.04}).anodes.currents == RODS
    )
    source.write_text(source.read_text().replace("end = 1", "end = 2"))
    with pytest.warns(metalpad.MetalpadWarning, match=r"anodes\.currents cannot be read"):
        assert metalpad.run(source, path, resume=True).end_time == 2
    with metalpad.open_run(path) as run:
        assert run.case.anodes.currents == RODS
        assert run.series["anode_current"][0] == pytest.approx(np.array(RODS), rel=1e-3)
