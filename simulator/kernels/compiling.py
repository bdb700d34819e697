"""How kernels are compiled: Numba's flags, and where their machine code is kept."""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, TypeVar

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, overload, type_callable
from numpy.typing import NDArray

from simulator.kernels import pipelines
from simulator.kernels.cache import Kept

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value", bound=np.generic)

KERNEL_FOLDERS = ("kernels", "elliptic", "solver")
_FLAGS = {
    # Enough to vectorise sums, without "nnan" and "ninf": a NaN must stay a NaN.
    "fastmath": {"arcp", "contract", "reassoc", "nsz"},
    "error_model": "numpy",
    "nogil": True,
    # Without Numba's runtime a kernel cannot allocate, and counts no references.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
PASTED: Any = {**_FLAGS, "forceinline": True, "no_cpython_wrapper": True}


def inner(function: Function) -> Function:
    """Compile a function with loops, which Python never calls."""
    return numba.njit(function, pipeline_class=pipelines.Kernel, **PASTED)  # type: ignore[return-value]


def formula(function: Function) -> Function:
    """Compile a formula that is pasted into the loops that use it."""
    return numba.njit(function, pipeline_class=pipelines.Formula, **PASTED)  # type: ignore[return-value]


def cached(function: Function, *, parallel: bool = False, drives: bool = False) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk.

    One that `drives` a kernel has no loop of its own that is worth optimising.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    setting = pipelines.as_linked if drives else nullcontext
    return Kept(function, {**_FLAGS, "parallel": parallel}, cache_folder(), setting)  # type: ignore[return-value]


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


@type_callable(boxed)
def _type_of_box(_: Any) -> Any:
    return lambda value: types.CPointer(value)


@lower_builtin(boxed, types.Any)
def _box_on_the_stack(context: Any, builder: Any, _: Any, args: Any) -> Any:
    return cgutils.alloca_once_value(builder, args[0])
