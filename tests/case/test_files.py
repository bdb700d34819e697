"""Case files as editors save them, and the files of earlier releases."""

import codecs
import re
from pathlib import Path

import numpy as np
import pytest
from support.cases import DIMENSIONLESS, PHYSICAL, refusal, slips

from simulator.case import limits, parse_case, read_case
from simulator.cell.terms.drag import Drag
from simulator.support.errors import InputError

DATA = Path(__file__).parent / "data"

SAVED = {
    "UTF-8 with a mark": PHYSICAL.encode("utf-8-sig"),
    "UTF-16": PHYSICAL.encode("utf-16"),
    "big-endian UTF-16": codecs.BOM_UTF16_BE + PHYSICAL.encode("utf-16-be"),
    "UTF-16 without a mark": PHYSICAL.encode("utf-16-le"),
    "Windows-1252": PHYSICAL.encode("cp1252"),
    "one line in Windows-1252": "# été\n".encode("cp1252") + PHYSICAL.encode(),
    "one letter in Windows-1252": PHYSICAL.encode()
    .replace("°".encode(), b"\xb0")
    .replace(b'7"', '7" # été'.encode()),
    "a Markdown fence": f"```toml\n{PHYSICAL}```\n".encode(),
    "CRLF": PHYSICAL.replace("\n", "\r\n").encode(),
    "CR": PHYSICAL.replace("\n", "\r").encode(),
    "no-break spaces": PHYSICAL.replace(" = ", "\u00a0= ").encode(),
    "capitals": re.sub(r"(?m)^\[?\w+", lambda key: key[0].upper(), PHYSICAL).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_file_gives_the_clean_files_case(form, tmp_path):
    (tmp_path / "cell.toml").write_bytes(SAVED[form])
    case = read_case(tmp_path / "cell.toml")
    assert case == parse_case(PHYSICAL)
    assert slips(case) == []


@pytest.mark.parametrize(
    ("title", "page"), [("Электролизёр", "cp1251"), ("电解槽", "gbk"), ("뵙좝볍 믈슉", "cp949")]
)
def test_a_title_in_another_code_page_gets_a_warning(title, page, tmp_path):
    (tmp_path / "cell.toml").write_bytes(f'title = "{title}"\n{DIMENSIONLESS}'.encode(page))
    assert "UTF-8" in read_case(tmp_path / "cell.toml").warnings()[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\x89HDF\r\n\x1a\n\0\0", "is a run file"),
        (b"PK\x03\x04\0", "spreadsheet"),
        (bytes(range(256)), "not text"),
        (b"#" * (limits.CASE_BYTES + 1), "over 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_case_is_named_for_what_it_is(content, cause, tmp_path):
    (tmp_path / "cell.toml").write_bytes(content)
    with pytest.raises(InputError, match=f"cell.toml .*{cause}"):
        read_case(tmp_path / "cell.toml")


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("bz_x = 5 mT", "in quotes"),
        ("bz_x = 4,5", "in quotes"),
        ("bz_x = “5 mT”", "straight quotes"),
        ("bz_x = .5", "digit on each side"),
        ("bz_x = −0.5", "minus sign"),
        ("bz_x = 1.e-4", "digit on each side"),
        ("bz_x = 05", "leading zero"),
        ("bz_x: 5", "key = value"),
        ("; a note", "starts with #"),
        ("noise = {", "must end on the line"),
        ('name = "華幹表"'.encode("cp932", "ignore").decode("cp1252", "replace"), "UTF-8"),
        ("bz = 0", "given twice"),
        ("map = bz.csv", "text in quotes"),
        (r'map = "C:\maps\bz.csv"', "single quotes"),
        ('map = "bz.csv', "not valid TOML"),
    ],
)
def test_broken_toml_shows_its_line_and_the_cure(line, cure):
    message = refusal(PHYSICAL + line)
    assert "line 22" in message
    assert line in message
    assert cure in message


def test_a_physical_file_of_format_1_still_means_the_same():
    case = read_case(DATA / "format-1-physical.toml")
    model, scales = case.model, case.scales
    corner = model.field(np.array(1.0), np.array(1.0)) * scales.field
    assert corner == pytest.approx((0.8 + 0.2 - 0.1 + 0.3 + 0.1) * 1e-3)
    assert model.current(30 / scales.time) * scales.current == pytest.approx(274_500)
    assert (case.bath.density, case.metal.drag, case.time.end) == (2100, 0.002, 1800)
    assert (case.anodes.columns, case.output.probes[0].x, case.solver.contact) == (10, 0.5, 0.05)
    assert slips(case) == []


def test_a_dimensionless_file_of_format_1_still_means_the_same():
    case = read_case(DATA / "format-1-dimensionless.toml")
    model = case.model
    assert model.aspect_ratio**2 == pytest.approx(5 / 3)
    assert model.gamma == pytest.approx(0.25 * 0.3 + 0.75 * 0.1)
    assert model.per_layer(Drag) == (0.5, 0.25)
    assert model.field(np.array(-0.5), np.array(0.3)) == -0.5
    assert Path(case.initial.run) == DATA / "earlier.h5"
    assert (case.initial.eigenmode.rank, case.initial.noise) == (2, None)


def test_a_backslash_inside_a_shift_jis_character_is_blamed_on_the_encoding(tmp_path):
    path = tmp_path / "case.toml"
    path.write_bytes('title = "表示"'.encode("cp932"))
    with pytest.raises(InputError, match="UTF-8"):
        read_case(path)
