"""Cases from dicts, and maps from arrays, DataArrays and functions."""

import math
import pickle
import tomllib

import numpy as np
import pint
import pytest
from support.cases import PHYSICAL

import metalpad
from metalpad import InputError, load_case
from simulator.case import parse_case
from simulator.cell.terms.horizontal_field import HorizontalField

TABLES = tomllib.loads(PHYSICAL)
X, Y = np.linspace(0, 10, 11), np.linspace(0, 4, 5)
CORNERS = np.array([-1.0, 1.0]), np.array([[-1.0], [1.0]])


def field(x, y):
    return 1e-3 * (1 + (x / 5 - 1) + 0.5 * (y / 2 - 1))


GRID = field(X, Y[:, None])


def assert_is_that_field(case):
    wanted = parse_case(PHYSICAL, {"field": {"bz": 1e-3, "bz_x": 1e-3, "bz_y": 5e-4}}).model
    assert case.model.beta == pytest.approx(wanted.beta)
    assert case.model.field(*CORNERS) == pytest.approx(wanted.field(*CORNERS))


def test_a_dict_is_the_same_case_as_its_file():
    assert load_case(TABLES) == parse_case(PHYSICAL)
    thinner = parse_case(PHYSICAL, ["bath.depth=4 cm"])
    assert load_case(TABLES | {"bath.depth": np.float64(0.04), "grid": None}) == thinner
    assert load_case(TABLES, {"bath.depth": pint.Quantity(4, "cm")}) == thinner
    assert tomllib.loads(PHYSICAL) == TABLES


@pytest.mark.parametrize(
    "bz",
    [
        field,
        lambda x, y: field(math.fabs(x), y),
        GRID,
        (X, Y, GRID),
        (X - 5, Y - 2, GRID),
        (*(each.ravel() for each in np.meshgrid(X, Y)), GRID.ravel()),
        pint.Quantity(GRID * 1e3, "mT"),
    ],
    ids=["function", "one point at a time", "array", "grid", "centred", "points", "quantity"],
)
def test_a_field_in_any_form(bz):
    assert_is_that_field(load_case(TABLES | {"field": {"bz": bz}}))
    assert_is_that_field(load_case(TABLES, {"field.bz": bz}))


def test_a_data_array_is_read_by_its_names_and_units():
    xarray = pytest.importorskip("xarray")
    places = {name: (name, 1e3 * each, {"units": "mm"}) for name, each in (("x", X), ("y", Y))}
    bz = xarray.DataArray(1e4 * GRID.T, places, ("x", "y"), attrs={"units": "G"})
    assert_is_that_field(load_case(TABLES, {"field.bz": bz}))
    with pytest.raises(InputError, match="dimensions x and y"):
        load_case(TABLES, {"field.bz": bz.rename(x="lon")})


def test_a_case_and_its_numbers_show_as_tables_whose_text_stays_text():
    case = load_case("anode-change", {"title": "<b>7</b>"})
    for shown, words in ((case, "4e-5 ohm m2"), (metalpad.info(case), "removed from 300 s")):
        assert words in shown._repr_html_()
        assert "&lt;b&gt;7" in shown._repr_html_()


def test_a_case_keeps_its_own_copy_and_travels():
    values = GRID.copy()
    case = load_case(TABLES, {"field.bz": values})
    values *= 2
    assert_is_that_field(pickle.loads(pickle.dumps(case)).with_values({"cell.length": 10}))
    with pytest.raises(InputError, match="was an array or a function"):
        parse_case(case.to_toml())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")
def test_every_map_reaches_the_model_and_a_run_file_keeps_them(tmp_path):
    (tmp_path / "b.csv").write_text(
        "x (m),y (m),Bx (mT),By (mT),Bz (mT)\n0,0,1,-2,1\n10,0,1,-2,1\n0,4,3,-2,1\n10,4,3,-2,1\n"
    )
    small = {"grid.nx": 10, "time.end": 2, "metal.eddy_viscosity": 0.1, "bath.eddy_viscosity": 0.1}
    maps = {
        "field": {"map": tmp_path / "b.csv", "map_horizontal": True},
        "cathode.height_map": lambda x, y: 7 + 0.002 * x,
        "anodes.height_map": lambda x, y: 0.001 * y,
        "cathode.current_map": lambda x, y: 4 + y,
    }
    case = load_case(TABLES, small | maps)
    model, ends = case.model, (np.array([0, case.model.length]), np.array([0, case.model.width]))
    assert model.electrodes.floor(*ends) * 0.05 == pytest.approx([-0.01, 0.01])
    assert model.electrodes.lid(*ends) * 0.05 == pytest.approx([0.048, 0.052])
    assert np.divide(*model.electrodes.cathode_current_density(*ends)) == pytest.approx(0.5)
    terms = load_case(TABLES, {"field": {"bz": 1e-3, "bx": 2e-3, "bx_y": 1e-3, "by": -2e-3}})
    mapped, given = (each.term(HorizontalField) for each in (model, terms.model))
    assert mapped.at(model.outline, *ends) == pytest.approx(given.at(model.outline, *ends))
    metalpad.run(case, tmp_path / "run.h5")
    (tmp_path / "b.csv").unlink()
    with metalpad.open_run(tmp_path / "run.h5") as run:
        assert run.case == case
        assert run.case.with_values({"bath.depth": 0.04}).maps == case.maps
    assert len(metalpad.info(tmp_path / "run.h5").maps) == 6


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        (None, ()),
        (3, ()),
        (b"pot", ()),
        ("a\0b", ()),
        ([TABLES], ()),
        ({}, ()),
        ({3: 4}, ()),
        (TABLES | {"cell": 3, "cell.length": 1}, ()),
        (TABLES | {"anodes": {"changes": [None]}}, ()),
        (TABLES, 3),
        (TABLES, [("bath.depth", 0.04)]),
        (TABLES, {3: 4}),
        (TABLES, {"bath.depth": field}),
        (TABLES, {"bath.depth": GRID}),
        (TABLES, {"bath.depth": 1j}),
        (TABLES, {"bath.depth": object()}),
        (TABLES, {"bath.depth": pint.Quantity(4, "s")}),
        (TABLES, {"field.bz": X}),
        (TABLES, {"field.bz": GRID * 1j}),
        (TABLES, {"field.bz": GRID * np.nan}),
        (TABLES, {"field.bz": (X, Y)}),
        (TABLES, {"field.bz": (X, Y, GRID.T)}),
        (TABLES, {"field.bz": (X, None, GRID)}),
        (TABLES, {"field.bz": lambda x: x}),
        (TABLES, {"field.bz": lambda x, y: "1 mT"}),
        (TABLES, {"field.bz": lambda x, y: 1 / 0}),
        (TABLES, {"field.map": [[1, 2], [3]]}),
        (TABLES, {"field.map": [["a", "b"], ["c", "d"]]}),
        (TABLES, {"field": {"bz": field, "map": field}}),
    ],
    ids=lambda _: "",
)
def test_a_bad_value_is_an_input_error(source, settings):
    with pytest.raises(InputError):
        load_case(source, settings)
