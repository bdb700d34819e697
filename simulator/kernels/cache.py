"""Numba's cache is made safe here: whatever is wrong with its files, a kernel is compiled anew.

By itself it misses an edit to a formula in another file, ends the run at a spoiled or unwritable
file, and has an index that two processes can leave pointing at each other's code. So each
signature gets a folder of its own, which is put in place whole and with a checksum.
"""

import functools
import hashlib
import logging
import os
import shutil
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from llvmlite import binding

from simulator.support.garbage import without_collecting
from simulator.support.signals import deferred_signals, stop_if_asked

KERNEL_FOLDERS = ("kernels", "elliptic", "solver")
_ONE_AT_A_TIME = threading.Lock()

Code = TypeVar("Code")


def compiled(name: str, signature: Any, function: Any, jit: Callable[..., Any]) -> Any:
    """Return `jit(cache=…)(function)`, for one of Numba's decorators that compiles at once."""

    def make(folder: Path | None) -> Any:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
        try:
            return jit(cache=bool(folder))(function)
        finally:
            numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]

    with _ONE_AT_A_TIME:
        return kept(cache_folder(), name, repr(signature), make)


def kept(root: Path | None, name: str, signature: str, make: Callable[[Path | None], Code]) -> Code:
    """Call `make` with the folder that holds its code, with a new one to fill, or with None."""
    key = hashlib.sha256(f"{name}{signature}".encode()).hexdigest()
    # The name is short, since Windows limits a path's length.
    folder = root and root / f"{name.rpartition('.')[2].strip('_')[:16]}-{key[:12]}"
    is_kept = folder and _is_sound(folder, key)
    if not is_kept:
        stop_if_asked()
        logging.getLogger("metalpad").info("compiling, as only a first run must")
    # LLVM calls back into Python, where a KeyboardInterrupt would be printed and then lost.
    with deferred_signals(), without_collecting():
        if folder:
            with suppress(OSError):
                return make(folder) if is_kept else _fill(folder, key, make)
        return make(None)


def _fill(folder: Path, key: str, make: Callable[[Path], Code]) -> Code:
    draft = folder.with_name(uuid.uuid4().hex[:16])
    try:
        draft.mkdir()
        code = make(draft)
        with suppress(OSError):
            (draft / "checksum").write_bytes(_checksum(draft, key))
            if not _is_sound(folder, key):  # Or another process has been quicker.
                shutil.rmtree(folder, ignore_errors=True)
                draft.rename(folder)
        return code
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _is_sound(folder: Path, key: str) -> bool:
    with suppress(OSError):
        return (folder / "checksum").read_bytes() == _checksum(folder, key)
    return False


def _checksum(folder: Path, key: str) -> bytes:
    files = map(Path.read_bytes, sorted(folder.rglob("*.nb?")))
    return hashlib.sha256(key.encode() + b"".join(files)).digest()


def processor() -> tuple[str, str]:
    """Return the name and the features of the processor that Numba compiles for."""
    features = ""
    with suppress(RuntimeError):  # Not every system tells them.
        features = binding.get_host_cpu_features().flatten()
    name = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    return name, os.environ.get("NUMBA_CPU_FEATURES", "" if name == "generic" else features)


@functools.cache
def cache_folder() -> Path | None:
    """Return the first writable folder for compiled kernels, or None.

    Its name tells all that the code depends on: the sources, the compiler, and the processor,
    since machines may share a home folder. It lies outside the package, which may be read-only.
    """
    name, features = processor()
    digest = hashlib.sha256(repr((features, sys.version, numba.__version__)).encode())
    for path in sources():
        # Numba goes by a source's place and time.
        digest.update(f"{path}{path.stat().st_mtime}".encode() + path.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("metalpad")):
        if root and _is_writable(folder := Path(root, f"kernels-{name}-{digest.hexdigest()[:16]}")):
            return folder
    return None


def sources() -> list[Path]:
    """List every file that a kernel, or a constant that one uses, may come from."""
    package = Path(__file__).parents[1]
    return sorted(path for folder in KERNEL_FOLDERS for path in (package / folder).rglob("*.py"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
