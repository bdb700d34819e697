"""Keeping a kernel's machine code on disk. Whatever is wrong with a file, the kernel is compiled.

Numba's own cache has an index, which two processes can leave pointing at each other's code, and it
ends the run at an empty or unwritable file. Here each signature has one file, with a checksum.
"""

import hashlib
import logging
import pickle
import re
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from llvmlite import binding
from numba.core import caching, compiler, serialize
from numba.core.registry import CPUDispatcher

from simulator.kernels.pipelines import Driver
from simulator.support.garbage import without_collecting
from simulator.support.signals import deferred_signals, stop_if_asked

CHECKSUM_BYTES = hashlib.sha256().digest_size


class Kept(CPUDispatcher):
    """A function that is compiled once for each signature, into `folder` if there is one."""

    def __init__(self, function: Any, options: dict[str, Any], folder: Path | None) -> None:
        options = {**options, "nopython": True}
        super().__init__(function, targetoptions=options, pipeline_class=Driver)
        self._cache = _Files(function.__qualname__, folder)

    def compile(self, signature: Any) -> Any:
        # LLVM calls back into Python, where a KeyboardInterrupt would be printed and then lost.
        with deferred_signals(), without_collecting():
            return super().compile(signature)


def _parts(result: Any) -> tuple[Any, ...]:
    """What Numba would store, less the bitcode, which takes most of the time of loading.

    That serves only to paste a kernel into another, and to list its entry for Python.
    """
    (name, kind, (machine_code, _)), *rest = result._reduce()
    entry = f'define void @"{result.fndesc.llvm_cpython_wrapper_name}"() {{ unreachable }}'
    return (name, kind, (machine_code, binding.parse_assembly(entry).as_bitcode())), *rest


class _Files(caching.NullCache):
    def __init__(self, name: str, folder: Path | None) -> None:
        self._name, self._folder = name, folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # Unpickling can raise anything.
            if result := self._load(signature, context):
                return result
        stop_if_asked()
        logging.getLogger("metalpad").info("compiling, as only a first run must")
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._folder or result.library.has_dynamic_globals:
            return
        data = serialize.dumps((signature, _parts(result)))
        draft = self._folder / f"{uuid.uuid4().hex}.draft"
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(data).digest() + data)
                draft.replace(self._folder / self._file_name(signature))
            finally:
                draft.unlink(missing_ok=True)

    def _load(self, signature: Any, context: Any) -> Any:
        if not self._folder:
            return None
        stored = (self._folder / self._file_name(signature)).read_bytes()
        checksum, data = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
        if hashlib.sha256(data).digest() != checksum:
            return None
        stored_signature, parts = pickle.loads(data)
        if stored_signature != signature:
            return None
        # Readying the compiler takes longer than all else in a short run. Finished code needs
        # none of it, unless it calls Numba's runtime.
        if b"NRT_" in data:
            context.refresh()
        return compiler.CompileResult._rebuild(context, *parts)

    def _file_name(self, signature: Any) -> str:
        digest = hashlib.sha256(f"{self._name}{signature}".encode()).hexdigest()[:16]
        # Short, since Windows limits a path's length.
        words = re.findall(r"[A-Za-z]\w*", self._name)
        return f"{words[-1][:24]}-{digest}.kernel"
