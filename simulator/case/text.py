"""Reading a text file in whatever encoding an editor or a spreadsheet saved it."""

import codecs
from pathlib import Path

from simulator.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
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
    if text is None or "\0" in text:
        raise InputError(f"{path} is not text, so it is not {expected}. Save it as UTF-8.")
    return plain_lines(text)


def plain_lines(text: str) -> str:
    """Without byte-order marks or DOS's end-of-file sign, and with \\n ending each line."""
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str | None:
    for encoding in _likely_encodings(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return None


def _likely_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    # Without a mark, UTF-16 shows by the zero byte beside each ASCII letter.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252"]
