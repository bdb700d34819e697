"""Optimising a parallel loop's body once, as a serial one's is.

Numba wraps the body in three more libraries, and optimises it again in each. Every pass may order
a sum anew. Then threads, or loading a kernel in place of compiling it, would change the last bit.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock

BODY_PREFIX = "__numba_parfor_gufunc"


class _Library(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        if not _wraps_a_body(self):
            super()._optimize_final_module()


def _wraps_a_body(library: Any) -> bool:
    parts = library._linking_libraries
    return any(part.name.startswith(BODY_PREFIX) or _wraps_a_body(part) for part in parts)


@contextmanager
def optimising_once(context: Any) -> Iterator[None]:
    codegen = context.codegen()
    with global_compiler_lock:
        usual, codegen._library_class = codegen._library_class, _Library
        try:
            yield
        finally:
            codegen._library_class = usual
