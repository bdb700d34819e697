"""How kernels are compiled: Numba's flags, and where their machine code is kept."""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import llvmlite
import numba
import platformdirs
from numba.core import types
from numba.core.registry import CPUDispatcher, cpu_target

from simulator.kernels import pipelines
from simulator.kernels.cache import Kept
from simulator.kernels.vectors import FAST_MATH

Function = TypeVar("Function", bound=Callable[..., Any])

KERNEL_FOLDERS = ("kernels", "elliptic", "solver")
_FLAGS = {
    "fastmath": set(FAST_MATH),
    "error_model": "numpy",
    "nogil": True,
    # Without Numba's runtime a kernel cannot allocate, and counts no references.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


class _Inner(CPUDispatcher):
    """A function that only compiled code calls."""

    def __init__(self, function: Any, pipeline: Any) -> None:
        options = {**_FLAGS, "nopython": True, "forceinline": True, "no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=pipeline)

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        # Or it would be compiled once more for each constant that it is given.
        return super().get_call_template(tuple(map(types.unliteral, args)), keywords)


def formula(function: Function) -> Function:
    """Compile a formula or a loop that is pasted into the kernels that use it."""
    return function if _is_off() else _Inner(function, pipelines.Formula)  # type: ignore[return-value]


def kernel(function: Function) -> Function:
    """Compile and optimise a function that a driver calls."""
    return function if _is_off() else _Inner(function, pipelines.Kernel)  # type: ignore[return-value]


def cached(driver: Function) -> Function:
    """Compile a function that Python calls, unoptimised, and keep its machine code on disk."""
    return driver if _is_off() else Kept(driver, _FLAGS, cache_folder())  # type: ignore[return-value]


def _is_off() -> bool:
    return numba.config.DISABLE_JIT  # type: ignore[attr-defined]


@functools.cache
def cache_folder() -> Path | None:
    """The first writable folder for compiled kernels, or None.

    Its name tells all that the code depends on: the numerics, the compiler, and the processor,
    since machines may share a home folder. It lies outside the package, which may be read-only.
    """
    config: Any = numba.config
    system, name, features = processor()
    tools = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__)
    digest = hashlib.sha256(repr((system, features, tools, config.BOUNDSCHECK)).encode())
    for path in sources():
        digest.update(path.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("metalpad")):
        if root and _is_writable(folder := Path(root, f"kernels-{name}-{digest.hexdigest()[:16]}")):
            return folder
    return None


def processor() -> tuple[str, str, str]:
    """The system, the name and the features of the processor that Numba compiles for."""
    return cpu_target.target_context.codegen().magic_tuple()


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
