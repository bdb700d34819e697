"""This module reads a text file in whatever encoding an editor or a spreadsheet saved it."""

import codecs
import re
from pathlib import Path

from simulator.support.errors import InputError
from simulator.support.formatting import size_text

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
_ESCAPED = re.compile("[\udc80-\udcff]+")
_CODE_FENCE = re.compile("^```.*", re.MULTILINE)
GARBLED = "\ufffd|[\xa1-\xff]{4}|[\xa1-\xbf][\xc0-\xff]{2}|[\xa1-\xff][ƒ‰†‡ˆ]|[ƒ‰†‡ˆ][\xa1-\xff]"
"""This pattern matches Cyrillic, Greek or an Asian script that was read as Windows-1252."""


def read_text(path: Path, expected: str, most_bytes: int) -> str:
    """Return a file's text. `expected` says what it should be, such as "a case file"."""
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
        raise InputError(f"{path} is over {size_text(most_bytes)}, the limit for {expected}.")
    text = _decode(data)
    if "\0" in text:
        raise InputError(f"{path} is not text, so it is not {expected}. Save it as UTF-8.")
    text = plain_lines(text)
    if not text.strip():
        raise InputError(f"{path} is empty.")
    return text


def plain_lines(text: str) -> str:
    """End each line in \\n, and drop byte-order marks, DOS end-of-file signs and code fences."""
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return _CODE_FENCE.sub("", text) if "```" in text else text


def _decode(data: bytes) -> str:
    if encoding := _wide_encoding(data):
        return data.decode(encoding, errors="replace")
    # Byte by byte, since only a word that was pasted in may be in the other encoding.
    return _ESCAPED.sub(_as_windows_1252, data.decode("utf-8", errors="surrogateescape"))


def _as_windows_1252(escaped: re.Match[str]) -> str:
    return escaped[0].encode("utf-8", errors="surrogateescape").decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each ASCII letter.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
