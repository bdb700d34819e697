"""Write files for the user: never over another unasked, and never half of one."""

import codecs
import csv
import os
import shutil
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from simulator.support.errors import InputError

StrPath = str | os.PathLike[str]

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
MOVIE_SUFFIXES = (".gif", ".mp4")


def as_path(value: StrPath, purpose: str) -> Path:
    try:
        return Path(value)
    except TypeError:
        given = "None" if value is None else f"a {type(value).__name__}"
        raise InputError(f"Give the name of {purpose}, not {given}.") from None


def check_output(path: StrPath, overwrite: bool, suffixes: Collection[str] = ()) -> Path:
    """Refuse an output that could not be written, before any work is spent on it."""
    path = as_path(path, "a file to write")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a device or a pipe. Give the name of a file to write.")
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or pass --overwrite to replace it.")
    folder = nearest_folder(path)
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{path}: cannot write in {folder}. Choose another folder.")
    return path


def nearest_folder(path: Path) -> Path:
    """Find the first thing above `path` that exists already."""
    return next(parent for parent in path.absolute().parents if parent.exists())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft's path, with the same suffix. It takes `path`'s place once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}")
    try:
        yield draft
        try:
            draft.replace(path)
        except PermissionError as error:  # Windows replaces no file that a program has open.
            raise PermissionError(
                f"{path} cannot be replaced ({error.strerror or error}). "
                "If another program has it open, such as Excel, close it there."
            ) from error
    finally:
        draft.unlink(missing_ok=True)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table in which no text can be taken for a spreadsheet's formula.

    Excel reads µ and ³ rightly only after a byte-order mark. A file of ASCII alone gets none.
    """
    with replacing(path) as draft:
        with draft.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(map(_inert, header))
            writer.writerows(map(_inert, row) for row in rows)
        _mark_unless_ascii(draft)


def _mark_unless_ascii(path: Path) -> None:
    with path.open("rb") as file:
        if all(line.isascii() for line in file):
            return
    with replacing(path) as draft, path.open("rb") as file, draft.open("wb") as marked:
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(file, marked)


def _inert(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
