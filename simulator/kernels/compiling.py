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
import numpy as np
import platformdirs
from numba.core import cgutils, compiler, types
from numba.core.registry import cpu_target
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from simulator.kernels.cache import Kept

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value", bound=np.generic)

KERNEL_FOLDERS = ("kernels", "elliptic", "solver")
_FLAGS = {
    # Enough to vectorise sums, without "nnan" and "ninf": a NaN must stay a NaN.
    "fastmath": {"contract", "reassoc", "nsz"},
    "error_model": "numpy",
    "nogil": True,
    # Without Numba's runtime a kernel cannot allocate, and counts no references.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
PASTED: Any = {**_FLAGS, "forceinline": True, "no_cpython_wrapper": True}


class _DistinctArrays(compiler.Compiler):
    """Promises LLVM that no array a kernel writes overlaps another argument, as Fortran does.

    Without that, a loop over more than a few arrays is not vectorised.
    """

    def define_pipelines(self) -> list[Any]:
        self.state.flags.noalias = True
        return super().define_pipelines()


def inner(function: Function) -> Function:
    """Compile a function that Python never calls.

    It is pasted into its caller. Otherwise the process that compiles it and those that load it
    would run different copies, which round differently, and a resumed run would not match.
    """
    return numba.njit(function, pipeline_class=_DistinctArrays, **PASTED)  # type: ignore[return-value]


def formula(function: Function) -> Function:
    """Compile a formula that is pasted into the loops that use it."""
    return numba.njit(function, **PASTED)  # type: ignore[return-value]


def cached(function: Function, *, parallel: bool = False) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    return Kept(function, {**_FLAGS, "parallel": parallel}, cache_folder())  # type: ignore[return-value]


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


def raw(array: NDArray[Value]) -> NDArray[Value]:
    """A contiguous array's values, indexed with no test for a negative index.

    That test would turn `eta[k - s]` into a gather, and stop a loop from being vectorised.
    """
    return array.reshape(-1)


@intrinsic
def _pointer(_: Any, array: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    # Numba cannot load a boolean through a pointer, but its byte serves as well.
    return types.CPointer(types.uint8 if array.dtype == types.boolean else array.dtype)(
        array
    ), build


@overload(raw, jit_options=PASTED)
def _compiled_raw(array):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return (lambda array: _pointer(array)) if array.layout == "C" else None


def boxed(value: Any) -> Any:
    """A box whose item 0 is the value. Numba's threads take no nested tuple, but take a pointer."""
    return [value]


@intrinsic
def _address(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return cgutils.alloca_once_value(builder, args[0])

    return types.CPointer(value)(value), build


# Pasted into its caller, on whose stack the value then lives.
@overload(boxed, inline="always")
def _compiled_boxed(value):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return lambda value: _address(value)
