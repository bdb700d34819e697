"""Reading a text file in whatever encoding an editor or a spreadsheet saved it."""

import codecs
import re
from pathlib import Path

from simulator.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FILES = {
    b"\x89HDF": "a run file or another HDF5 file",
    b"PK\x03\x04": "a spreadsheet, a document or a zip archive",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or a document",
    b"{\\rtf": "a rich-text document",
}


def read_text(path: Path, expected: str, most_bytes: int) -> str:
    """The file's text. `expected` says what it should be, such as "a case file"."""
    if path.is_dir():
        raise InputError(f"{path} is a folder, not {expected}.")
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    for start, kind in _OTHER_FILES.items():
        if data.startswith(start):
            raise InputError(f"{path} is {kind}, not {expected}, which is plain text.")
    if len(data) > most_bytes:
        raise InputError(f"{path} is over {most_bytes / 1e6:g} MB, the limit for {expected}.")
    text = _decode(data)
    if "\0" in text:
        raise InputError(f"{path} is not text, so it is not {expected}. Save it as UTF-8.")
    text = plain_lines(text)
    if not text.strip():
        raise InputError(f"{path} is empty.")
    return text


def is_garbled(text: str) -> bool:
    """Whether Cyrillic, Greek or an Asian script seems to have been read as Windows-1252."""
    return re.search("\ufffd|[\xa1-\xff]{4}", text) is not None


def plain_lines(text: str) -> str:
    """Without byte-order marks or DOS's end-of-file sign, and with \\n ending each line."""
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    if encoding := _wide_encoding(data):
        return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Line by line, since only a line that was pasted in may be in the other encoding.
        return "".join(map(_decode_line, data.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each ASCII letter.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
