"""One field in each layout that people bring."""

import numpy as np
import openpyxl
import pytest
from support.maps import SIZE, assert_is_sloping, grid, plain, read, rows, sloping

from simulator.case.maps.reader import map_from_arrays, read_map
from simulator.case.maps.request import MapRequest
from simulator.support.errors import InputError

ALONG, ACROSS = [0, 2.5, 5, 7.5, 10], [0, 2, 4]
X, Y = grid(ALONG, ACROSS)
MT = sloping(X, Y)
T, MM = MT / 1000, (1000 * X, 1000 * Y)
STATION = np.arange(1, 16)
NO_UNITS = {"unit": "T", "length_unit": "m"}

COMSOL = "% Model:     line.mph\n% Version:   COMSOL 6.1\n% Length unit:   m\n"
MAXWELL = "Grid Output Min: [0mm 0mm 90mm] Max: [10000mm 4000mm 90mm] Grid Size: [2500mm 2m 0mm]"
VECTOR = '\nX, Y, Z, Vector data "Smooth(<Bx,By,Bz>)"\n'
RULE = "\n" + "-" * 60 + "\n"


def opera(length, field, end="0"):
    units = [length] * 3 + [field] * 3
    names = rows(" {} {} [{}]", range(1, 7), ["X", "Y", "Z", "BX", "BY", "BZ"], units)
    return f" 1 3 5 2\n{names} {end}\n"


def matrix(corner, values=MT, top=ALONG, side=ACROSS, between=","):
    table = [[corner, *top], *zip(side, *np.round(values, 9).reshape(len(side), -1).T, strict=True)]
    return "".join(between.join(map(str, row)) + "\n" for row in table)


TURNED = MT.reshape(3, 5).T, ACROSS, ALONG
# Bx is 3 mT and By −1 mT wherever a layout has them.
WITH_VECTORS = {
    "COMSOL, as CSV": "% Model,a.mph\n% Length unit,mm\n% X,Y,Z,mf.Bx (mT),mf.By (mT),"
    + '"comp1.mf.Bz (T) @ t=0, I0=4E5"\n'
    + rows("{},{},90,3,-1,{}", *MM, T)
    + "-800,0,90,NaN,NaN,NaN\n",
    "COMSOL, a cut plane": COMSOL
    + "% cpl2x    cpl2y    mf.Bx (G) @ t=0    mf.By (G) @ t=0    mf.Bz (kG) @ t=0\n"
    + rows("{}    {}    30    -10    {}", X, Y, MT / 100),
    "Maxwell": MAXWELL + VECTOR + rows("{:e} {:e} 9e-2  3e-3 -1e-3 {:.12e}", X, Y, T),
    "Maxwell, with a Unit": f'{MAXWELL} Unit: "mm"{VECTOR}'
    + rows("{} {} 90  3e-3 -1e-3 {}", *MM, T)
    + "10000 4400 90  Nan Nan Nan\n",
    "Maxwell, in SI despite a Unit": f'{MAXWELL} Unit: "mm"{VECTOR}'
    + rows("{} {} 0.09  3e-3 -1e-3 {}", X, Y, T),
    "Opera": opera("METRE", "TESLA") + rows(" {} {} 0.09 0.3E-02 -0.1E-02 {}", X, Y, T),
    "Opera, in CGS": opera("CM", "GAUSS") + rows(" {} {} 9 30 -10 {}", 100 * X, 100 * Y, 10 * MT),
    "CST": "  x [mm]  y [mm]  z [mm]  x [V.s/m^2]  y [V.s/m^2]  z [V.s/m^2]"
    + RULE
    + rows("  {}  {}  90  3e-3  -1e-3  {}", *MM, T),
    "CST, with parts": "x [m] y [m] z [m] BxRe [T] BxIm [T] ByRe [T] ByIm [T] BzRe [T] BzIm [T]"
    + RULE
    + rows("{} {} 0 3e-3 0 -1e-3 0.0e-01 {} 0", X, Y, T),
    "ParaView": '"B:0","B:1","B:2","vtkValidPointMask","Points:0","Points:1","Points:2"\n'
    + rows("3e-3,-1e-3,{},1,{},{},0.09", T, X, Y)
    + "0,0,0,0,10.5,0,0.09\n",
    "ParaView, its spreadsheet": "Point ID,Points_0,Points_1,Points_2,Points_Magnitude,"
    + "flux density_0,flux density_1,flux density_2\n"
    + rows("{},{},{},0,1,3e-3,-1e-3,{}", STATION, X, Y, T),
    "three matrices": "Bx (mT)\n"
    + matrix("y (m) \\ x (m)", 0 * MT + 3)
    + "\nBy (mT)\n"
    + matrix("y (m) \\ x (m)", 0 * MT - 1)
    + "\nBz (mT)\n"
    + matrix("y (m) \\ x (m)"),
}
LAYOUTS = WITH_VECTORS | {
    "COMSOL, sectionwise": f"{COMSOL}% Coordinates\n"
    + rows("{}   {}", X, Y)
    + "% Elements (triangles)\n1 2 6\n2 7 6\n% Data (mf.Bz (T))\n"
    + rows("{}", T),
    "COMSOL, a grid": f"{COMSOL}% Grid\n0 2.5 5 7.5 10\n0 2 4\n0.09\n% Data\n% mf.Bz (mT)\n"
    + rows("{} {} {} {} {}", *MT.reshape(3, 5).T),
    "Maxwell, a scalar": 'Scalar data "ScalarZ(<Bx,By,Bz>)"\n' + rows("{} {} 0  {}", X, Y, T),
    "Opera, with the unit last": opera("LENGU", "TESLA", "0 [MM]") + rows("{} {} 0 0 0 {}", *MM, T),
    "CST, named": "x [mm]   y [mm]   z [mm]   Bz [V.s/m^2]" + RULE + rows("{} {} 9 {}", *MM, T),
    "a matrix": "Pot 12: Bz in mT\n" + matrix("y (m) \\ x (m)"),
    "a matrix, turned": "Bz [mT]\n" + matrix("x [m] / y [m]", *TURNED),
    "a matrix, with spaces": "Bz (mT)\n" + matrix("y (m) \\ x (m)", between="  "),
    "a matrix, with decimal commas": "Bz (mT);;\n"
    + matrix("y\\x (m)", between=";").replace(".", ","),
    "a matrix, with named places": matrix(
        "Bz (mT)", MT, [f"x = {x} m" for x in ALONG], [f"y = {y} m" for y in ACROSS]
    ),
    "a survey": "no.,X position (m),Y position (m),Bz (milliTesla),Bz_err,Bz std (mT),mode\n"
    + rows("#{},{},{},{},0.01,0.01,avg", STATION, X, Y, MT).replace("avg", "avg # windy", 1),
    "a note over three lines": 'remark,"x\n(m)",y (m),bz (mT)\n"duct end,\n""low"",\nwet"'
    + rows(",{},{},{}", X, Y, MT),
    "ditto marks": "x (m),y (m),bz (mT),by whom\n" + rows('{},{},{},"', X, Y, MT),
    "remarks after the values": "x/m y/m Bz/mT\n" + rows("{} {} {} # checked twice", X, Y, MT),
}


def options(layout):
    return NO_UNITS if layout.startswith("ParaView") else {}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_field(layout, tmp_path):
    samples = read(tmp_path, LAYOUTS[layout], **options(layout))
    assert_is_sloping(samples)
    assert (len(samples.x), samples.reading.warnings) == (15, ())


@pytest.mark.parametrize("layout", WITH_VECTORS)
def test_each_layout_gives_the_horizontal_field(layout, tmp_path):
    for quantity, value in (("bx", 3e-3), ("by", -1e-3)):
        samples = read(tmp_path, WITH_VECTORS[layout], quantity, **options(layout))
        np.testing.assert_allclose(samples.values, value)


REFUSED = {
    'map_length_unit = "m"': LAYOUTS["ParaView"],
    'map_unit = "mT"': opera("METRE", "FLUXU") + rows("{} {} 0 0 0 {}", X, Y, T),
    "no column for bz": 'Scalar data "Mag_B"\n' + rows("{} {} 0 {}", X, Y, T),
    'Its columns are "X", "Y", "Z", "<Hx': LAYOUTS["Maxwell"].replace("Smooth(<Bx", "<Hx"),
    "complex field": LAYOUTS["CST, with parts"].replace(" 0\n", " 1e-4\n"),
    "has 14 values for 15 points": LAYOUTS["COMSOL, sectionwise"].rsplit("\n", 2)[0],
    "has 5 values, and the header has 6": LAYOUTS["Opera"].replace(" 0.3E-02", "", 1),
    "which way x runs": "Bz (mT)\n" + matrix("", side=[0, 5, 10]),
    "no matrix titled bz": "Bx (mT)\n" + matrix("y (m) \\ x (m)"),
    "starts another table": plain(X, Y, MT) + "x (m),y (m),bz (G)\n1,1,3\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_a_file_leaves_open_is_asked(cause, tmp_path):
    with pytest.raises(InputError) as error:
        read(tmp_path, REFUSED[cause])
    assert cause in str(error.value)


def test_a_matrix_that_does_not_name_its_axes_says_how_it_was_read(tmp_path):
    samples = read(tmp_path, matrix("", *TURNED), unit="mT", length_unit="m")
    assert_is_sloping(samples)
    assert "x down its side" in samples.reading.warnings[0]


def test_a_key_chooses_among_columns(tmp_path):
    names = "    ".join(f"mf.B{axis} (mT) @ I={current}" for current in (1, 2) for axis in "xz")
    text = f"{COMSOL}% x    y    {names}\n" + rows("{} {} 7 7 3 {}", X, Y, MT)
    with pytest.raises(InputError, match=r'two columns could be bz.*map_column = "mf.Bz'):
        read(tmp_path, text)
    for column in ("I=2", "mf.Bz (mT) @ I=2", "6"):
        assert_is_sloping(read(tmp_path, text, column=column))
        np.testing.assert_allclose(read(tmp_path, text, "bx", column=column).values, 3e-3)


def test_a_second_column_of_the_quantity_is_mentioned(tmp_path):
    text = "x (m),y (m),Bz (mT),Bz corrected (mT)\n" + rows("{},{},1,{}", X, Y, MT)
    assert 'map_column = "Bz corrected (mT)"' in read(tmp_path, text).reading.warnings[0]
    assert_is_sloping(read(tmp_path, text, column="Bz corrected (mT)"))


def test_heights_and_currents_are_read_like_fields(tmp_path):
    for name in ("height (mm)", "z (mm)"):
        text = plain(X, Y, MT).replace("bz (mT)", name)
        assert_is_sloping(read(tmp_path, text, "height"))
    downward = plain(X, Y, -MT).replace("bz (mT)", "Jz (A/cm2)")
    assert_is_sloping(read(tmp_path, downward, "current"), unit=1)
    with pytest.raises(InputError, match="line 2: has a current of the other sign"):
        read(tmp_path, downward.replace("-", "", 1), "current")


def test_a_workbook_is_read_from_the_sheet_that_has_the_map(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "survey.xlsx"
    book.active.append(["Made up for a test"])

    def add(name, values):
        sheet = book.create_sheet(name)
        for row in [[], ["x (m)", "y (m)", "Bz\n(mT)"], *zip(X, Y, values, strict=True)]:
            sheet.append([None, *row])
        book.save(path)

    def read_book(**options):
        return read_map(path, MapRequest("field.map", "bz", SIZE, **options))

    add("May", MT)
    assert_is_sloping(read_book())
    add("June", [str(value).replace(".", ",") for value in np.round(2 * MT, 9)])
    with pytest.raises(InputError, match=r'sheets "May" and "June". Choose one: map_sheet'):
        read_book()
    assert_is_sloping(read_book(sheet="june"), unit=2e-3)
    add("July", ["=1+1"] + [1] * 14)
    with pytest.raises(InputError, match="line 3: bz: the value is missing"):
        read_book(sheet="July")


def test_arrays_are_placed_like_files():
    request = MapRequest("field.map", "bz", SIZE)
    over = T.reshape(3, 5)
    for arrays in [(X - 5, Y - 2, T), (ALONG, ACROSS, over), (None, None, over)]:
        assert_is_sloping(map_from_arrays(*arrays, request))
    for bad in [(ALONG, ACROSS, over.T), (X, Y, T + 1j), (X, Y, "1 mT"), (X, None, T)]:
        with pytest.raises(InputError, match="the array"):
            map_from_arrays(*bad, request)
