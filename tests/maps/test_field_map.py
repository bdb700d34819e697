"""Field maps: how they are read, placed and filled in."""

import numpy as np
import pytest
from support.cases import DIMENSIONLESS, PHYSICAL, slips

from simulator.case import FieldMap, limits, parse_case
from simulator.support.errors import InputError

PLACES = np.linspace(-1, 1, 21)
TERMS = {"bz": 0.5e-3, "bz_x": 1e-3, "bz_y": -0.25e-3, "bz_xy": 0.75e-3}


def bilinear(x, y):
    """In millitesla, at metres from the corner of the 10 m × 4 m cell."""
    x, y = x / 5 - 1, y / 2 - 1
    return 0.5 + x - 0.25 * y + 0.75 * x * y


def curved(x, y):
    return np.cos(0.4 * x) * np.sin(0.5 * y + 0.3)


def lattice(nx, ny, margin=0.0):
    x, y = (np.linspace(margin, 1 - margin, count) for count in (nx, ny))
    return (points.ravel() for points in np.meshgrid(10 * x, 4 * y))


def scattered(count):
    return np.random.default_rng(1).uniform(0.03, 0.97, (2, count)) * [[10], [4]]


def table(x, y, bz, header="x (m),y (m),bz (mT)", row="{:.17g},{:.17g},{:.17g}"):
    return "\n".join([header, *map(row.format, x, y, bz)]) + "\n"


def field_of(case):
    return case.model.field(PLACES, PLACES[:, None]) * case.scales.field


@pytest.fixture
def with_map(tmp_path):
    def read(content, text=PHYSICAL, **field):
        data = content if isinstance(content, bytes) else content.encode()
        (tmp_path / "bz.csv").write_bytes(data)
        return parse_case(text, {"field": {"map": "bz.csv", **field}}, folder=tmp_path)

    return read


@pytest.mark.parametrize(
    "points",
    [lattice(2, 2), lattice(9, 5), lattice(5, 3, margin=0.15), scattered(40), scattered(2000)],
    ids=["corners", "grid", "short of the walls", "scattered", "dense"],
)
def test_a_map_of_a_bilinear_field_is_that_field(points, with_map):
    x, y = points
    mapped, exact = with_map(table(x, y, bilinear(x, y))), parse_case(PHYSICAL, {"field": TERMS})
    np.testing.assert_allclose(field_of(mapped), field_of(exact), rtol=0, atol=1e-15)
    assert mapped.model.beta == pytest.approx(exact.model.beta, rel=1e-13)


@pytest.mark.parametrize(
    ("points", "error"), [(lattice(21, 9), 1e-4), (scattered(200), 1e-2), (scattered(3000), 5e-3)]
)
def test_a_curved_field_is_met_between_its_samples(points, error, with_map):
    x, y = points
    found = 1e3 * field_of(with_map(table(x, y, curved(x, y))))
    exact = curved(5 * (PLACES + 1), 2 * (PLACES[:, None] + 1))
    assert np.abs(found - exact)[2:-2, 2:-2].max() < error


@pytest.mark.parametrize("points", [lattice(60, 30, margin=0.15), scattered(1000)])
def test_noise_in_a_survey_is_not_magnified(points, with_map):
    x, y = points
    noise = np.random.default_rng(2).uniform(-0.05, 0.05, len(x))
    found = field_of(with_map(table(x, y, bilinear(x, y) + noise)))
    assert np.abs(found - field_of(parse_case(PHYSICAL, {"field": TERMS}))).max() < 0.1e-3


X, Y = lattice(5, 3)
BZ = np.round(curved(X, Y), 3)
CLEAN = table(X, Y, BZ, row="{:g},{:g},{:.3f}")
ROWS = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "semicolons and decimal commas": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"') + '"',
    "spaces": "% " + CLEAN.replace(",", "   "),
    "title and blank rows": "Bz at x and y, pot 7;;\n;;\n" + EUROPEAN.replace("\n", "\n\n;;\n"),
    "comments and a footnote": f"# surveyed\n{CLEAN}# end\nMade up for a test\n",
    "column order and others": table(X, Y, BZ, "n,Bz [mT],Bx [mT],Y [m],X [m]", "a,{2},0,{1},{0}"),
    "row order": table(X[::-1], Y[::-1], BZ[::-1]),
    "capitals": CLEAN.upper(),
    "units after names": "x_m,y/m,B_z in mT\n" + ROWS,
    "a row of units": "x,y,bz\nm,m,[mT]\n" + ROWS,
    "a row of some units": "x,y,bz (mT)\nm,m,-\n" + ROWS,
    "a modelling program's names": "X Coordinate [m],y_pos (m),mf.Bz (mT)\n" + ROWS,
    "rows of statistics": table(X, Y, BZ, "point,x (m),y (m),bz (mT)", "P,{},{},{}")
    + "Mean,4.9,2.1,0.3\nTotal:,75,30,4\nmax,,,1",
    "a Markdown fence": f"```csv\n{CLEAN}```\n",
    "units in the cells": table(X, Y, BZ, "x,y,bz", "{} m,{} m,{} mT"),
    "millimetres and gauss": table(1000 * X, 1000 * Y, 10 * BZ, "x (mm),y (mm),bz (G)"),
    "centimetres and tesla": table(100 * X, 100 * Y, BZ / 1000, "x (cm),y (cm),bz (T)"),
    "from the centre": table(X - 5, Y - 2, BZ),
    "from an end's middle": table(X, Y - 2, BZ),
    "typographic minus": CLEAN.replace("-", "−"),
    "repeated rows and header": CLEAN + CLEAN,
    "round-off in a coordinate": CLEAN.replace("2.5,", "2.5000000000001,", 1),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Windows-1252": table(X, Y, 1000 * BZ, "x (m),y (m),bz (µT)").encode("cp1252"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_map_as_people_save_it_gives_the_clean_maps_field(form, with_map):
    clean = field_of(with_map(CLEAN))
    np.testing.assert_allclose(field_of(with_map(FORMS[form])), clean, rtol=0, atol=1e-16)


def test_units_may_come_from_the_case(with_map):
    assert with_map("x,y,bz\n" + ROWS, map_unit="mT", map_length_unit="m").field_map == (
        with_map(CLEAN).field_map
    )


def test_a_map_adds_to_the_bilinear_terms(with_map):
    np.testing.assert_allclose(field_of(with_map(CLEAN, bz=1e-3)) - field_of(with_map(CLEAN)), 1e-3)


def test_a_dimensionless_map_is_in_length_scales(with_map):
    text = DIMENSIONLESS.replace("aspect_ratio = 1", "aspect_ratio = 4")
    case = with_map("x,y,bz\n0,0,-1\n2,0,1\n0,0.5,-1\n2,0.5,1", text)
    np.testing.assert_allclose(field_of(case)[3], PLACES, atol=1e-15)
    assert case.model.beta == 1


TRIANGLE = X / 10 + Y / 4 <= 1
REFUSED = {
    "gives no unit for bz": "x (m),y (m),bz\n" + ROWS,
    "gives no unit for x": "x,y,bz (mT)\n" + ROWS,
    "not a unit of magnetic field": CLEAN.replace("mT", "A/m"),
    "line 17: duplicates the point of line 2": CLEAN + "0,0,9\n",
    "covers too little of the cell: x runs from 0 to 5 m": table(X / 2, Y, BZ),
    "covers too little of the cell: x runs from 0 to 4 m": table(Y, X, BZ),
    "toward one of its corners": table(X[TRIANGLE], Y[TRIANGLE], BZ[TRIANGLE]),
    "Are the units of x and y right": table(1000 * X, 1000 * Y, BZ),
    "corner or at its centre": table(2 * X - 7, Y, BZ),
    'in "m" by its header and in "mm" by the row below': CLEAN.replace("\n", "\nmm,mm,mT\n", 1),
    "no column for bz": CLEAN.replace("bz", "bx"),
    "no column for x, y, bz": ROWS,
    "no rows of numbers": "x (m),y (m),bz (mT)",
    "two columns could be bz": table(X, Y, BZ, "x (m),y (m),bz (mT),Bz (G)", "{0},{1},{2},{2}"),
    "line 2: has more values": CLEAN.replace(".", ","),
    "line 17: bz: the value is missing": CLEAN + "1,1,\n",
    'line 17: bz: "NaN"': CLEAN + "1,1,NaN\n",
    'line 17: x: "#DIV/0!"': CLEAN + "#DIV/0!,1,1\n",
    '"2,500" is ambiguous': table(1e3 * X, 1e3 * Y, X, "x (mm);y (mm);bz (G)", "{:,.0f};{:.0f};{}"),
    f"more than {limits.MAP_POINTS:,} points": CLEAN + "1,1,1\n" * limits.MAP_POINTS,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_map_is_refused_with_the_cause(cause, with_map):
    with pytest.raises(InputError, match=r"field\.map: bz\.csv") as error:
        with_map(REFUSED[cause])
    assert cause in str(error.value)


def test_units_that_disagree_are_refused(with_map):
    with pytest.raises(InputError, match=r"in mT by its header and in G by field\.map_unit"):
        with_map(CLEAN, map_unit="G")
    with pytest.raises(InputError, match="a dimensionless case has no units"):
        with_map(CLEAN, DIMENSIONLESS)


def test_the_origin_can_be_stated(with_map):
    case = with_map(table(2 * X - 7, Y - 2, bilinear(2 * X - 2, Y)), map_origin="Center")
    np.testing.assert_allclose(
        field_of(case), field_of(parse_case(PHYSICAL, {"field": TERMS})), atol=1e-15
    )
    assert "Only the part inside the cell is used" in case.warnings()[0]


def test_a_wide_margin_and_a_map_in_tesla_get_warnings(with_map):
    x, y = lattice(5, 3, margin=0.15)
    assert "extrapolated" in with_map(table(x, y, x)).warnings()[0]
    assert "tesla" in with_map(CLEAN.replace("mT", "T")).warnings()[0]
    assert slips(with_map(CLEAN)) == []


def test_a_hole_and_a_code_for_a_missing_value_get_warnings(with_map):
    x, y = lattice(21, 9)
    ends = np.abs(x - 5) >= 4
    assert slips(with_map(table(x, y, curved(x, y)))) == []
    (hole,) = slips(with_map(table(x[ends], y[ends], curved(x, y)[ends])))
    assert "no points around x = 5," in hole
    (code,) = slips(with_map(table(x, y, np.where((x == 2) & (y == 3), -99, curved(x, y)))))
    assert "at x = 2, y = 3" in code


def test_a_case_keeps_its_map_without_the_file(with_map, tmp_path):
    case = with_map(CLEAN)
    (tmp_path / "bz.csv").unlink()
    stored = FieldMap.from_arrays(case.field_map.to_arrays())
    assert parse_case(case.to_toml(), maps={"field": stored}) == case
    assert case.with_values({"bath.depth": 0.04}).field_map == stored
    with pytest.raises(InputError, match=r"field\.map: Cannot read .*bz\.csv"):
        parse_case(case.to_toml(), folder=tmp_path)


def test_a_centred_map_stays_centred_when_the_cell_changes(with_map):
    case = with_map(FORMS["from the centre"]).with_values({"cell.length": 11})
    assert (case.field_map.x.min(), case.field_map.x.max()) == (0.5, 10.5)
