"""Keeping a kernel's machine code on disk. Whatever is wrong with a file, the kernel is compiled.

Numba's own cache has an index, which two processes can leave pointing at each other's code, and it
ends the run at an empty or unwritable file. It also needs Numba, which takes a quarter of a short
run to import. Here each signature has one object file, with a checksum.
"""

import functools
import hashlib
import logging
import os
import sys
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import llvmlite
import platformdirs

from simulator.kernels.machine import processor
from simulator.support.garbage import without_collecting
from simulator.support.signals import deferred_signals, stop_if_asked

KERNEL_FOLDERS = ("kernels", "elliptic", "solver")
CHECKSUM_BYTES = hashlib.sha256().digest_size


def kept(folder: Path | None, name: str, signature: str, make: Callable[[], bytes]) -> bytes:
    """What `make` returns, from the folder if it is there."""
    key = hashlib.sha256(f"{name}{signature}".encode()).digest()
    # Short, since Windows limits a path's length.
    path = folder and folder / f"{name.rpartition('.')[2].strip('_')[:24]}-{key[:8].hex()}.kernel"
    if path and (code := _read(path, key)):
        return code
    stop_if_asked()
    logging.getLogger("metalpad").info("compiling, as only a first run must")
    # LLVM calls back into Python, where a KeyboardInterrupt would be printed and then lost.
    with deferred_signals(), without_collecting():
        code = make()
        if path:
            _write(path, key, code)
    return code


def _read(path: Path, key: bytes) -> bytes | None:
    with suppress(OSError):
        stored = path.read_bytes()
        checksum, code = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
        if hashlib.sha256(key + code).digest() == checksum:
            return code
    return None


def _write(path: Path, key: bytes, code: bytes) -> None:
    draft = path.with_name(f"{uuid.uuid4().hex}.draft")
    with suppress(OSError):
        try:
            draft.write_bytes(hashlib.sha256(key + code).digest() + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@functools.cache
def cache_folder() -> Path | None:
    """The first writable folder for compiled kernels, or None.

    Its name tells all that the code depends on: the numerics, the compiler, and the processor,
    since machines may share a home folder. It lies outside the package, which may be read-only.
    """
    system, name, features = processor()
    tools = (sys.implementation.cache_tag, object.__basicsize__, llvmlite.__version__)
    digest = hashlib.sha256(repr((system, features, tools)).encode())
    for path in sources():
        digest.update(path.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("metalpad")):
        if root and _is_writable(folder := Path(root, f"kernels-{name}-{digest.hexdigest()[:16]}")):
            return folder
    return None


def sources() -> list[Path]:
    """Every file that a kernel, or a constant that one uses, may come from."""
    package = Path(__file__).parents[1]
    return sorted(path for folder in KERNEL_FOLDERS for path in (package / folder).rglob("*.py"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
