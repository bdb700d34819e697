"""What every command does before and while it writes a file."""

import codecs
import errno
import os
from pathlib import Path

import pytest

from simulator.support.errors import InputError
from simulator.support.outputs import check_output, replacing, write_csv


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_a_pipe_is_never_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="a device or a pipe"):
        check_output(tmp_path / "pipe", overwrite=True)


def test_a_write_that_fails_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(OSError, match="disk"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError("the disk is full")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def as_excel_reads(path):
    """Without a byte-order mark it takes the system's code page."""
    data = path.read_bytes()
    return data.decode("utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "cp1252")


@pytest.mark.parametrize(
    ("header", "cell"), [("bz [µT]", "1"), ("density", "2100 kg/m³"), ("depth", "4 cm")]
)
def test_a_table_opens_in_excel_with_its_signs_intact(tmp_path, header, cell):
    write_csv(tmp_path / "table.csv", [header], iter([[cell]]))
    (path,) = tmp_path.iterdir()
    assert as_excel_reads(path).splitlines() == [header, cell]
    assert path.read_bytes().isascii() == (header + cell).isascii()


def test_a_file_that_excel_holds_is_named_and_kept(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    path = tmp_path / "table.csv"
    path.write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(PermissionError, match=r"table\.csv cannot be replaced.*Excel"):
        write_csv(path, ["depth"], [])
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
