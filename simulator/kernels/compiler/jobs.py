"""A job is a row of words in memory that tells any thread which kernel to run, and on what.

Its head is followed by the arguments that change from call to call, and then by those that were
bound once. A number takes one word, and an array takes its address and its shape.
"""

import functools
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import register_jitable

from simulator.kernels.cache import compiled
from simulator.kernels.compiler import tables
from simulator.kernels.compiler.pool import HEAD, TASK_TYPE, share_out, sharer
from simulator.kernels.compiler.vectors import DOUBLE, FAST_MATH, LANE, WORD, intrinsic
from simulator.kernels.lanes import FORMULAE, formula
from simulator.kernels.mesh import ALIGN, SCRATCH_MARGIN, Indices, Layout, Y

OPTIONS: dict[str, Any] = {"fastmath": set(FAST_MATH), "error_model": "numpy"}
KERNEL: Any = None
COMBINE: Any = None
CONTENTS: Any = None
"""Each kernel's copy of `_run_share` has its own of these three. The last is its job's type."""


def prepare(
    kernel: Any, combine: Any, slots: Indices, args: tuple, bound: tuple
) -> tuple[Any, Indices]:
    """Return a job and its entry. `entry(address, args)` runs it, or is false for a wrong shape."""
    task = _task(kernel, combine, tables.with_tables(numba.typeof((args, *bound))))
    head = slots.ctypes.data, task.address, 1, sharer().address
    job = np.array([*head, *_words((args, *bound))], np.int64)
    return _entry(numba.typeof(args)), job


def _words(value: Any) -> Iterator[int]:
    if isinstance(value, np.ndarray):
        yield from (value.ctypes.data, *value.shape)
    elif isinstance(value, tuple):
        yield from (word for member in value for word in _words(member))
    elif value is not None:
        yield int(np.float64(value).view(np.int64)) if isinstance(value, float) else value


@functools.cache
def _task(kernel: Any, combine: Any, contents: Any) -> Any:
    for each in (kernel, *FORMULAE):
        _register(each)
    # Numba would key a closure's cache by its pickle, which differs from process to process.
    parts = {"KERNEL": kernel, "COMBINE": combine, "CONTENTS": contents}
    own = FunctionType(_run_share.__code__, globals() | parts)
    own.__qualname__ = name = f"{kernel.__module__.rpartition('.')[2]}.{kernel.__name__}"
    return compiled(name, contents, own, functools.partial(numba.cfunc, TASK_TYPE, **OPTIONS))


@functools.cache
def _entry(args: Any) -> Any:
    signature = types.boolean(types.intp, args)
    jit = functools.partial(numba.njit, signature, nogil=True, no_cfunc_wrapper=True)
    return compiled("entry", args, _enter, jit)


@functools.cache
def _register(function: Callable[..., Any]) -> None:
    register_jitable(forceinline=True, no_cfunc_wrapper=True, **OPTIONS)(function)


def _enter(job: int, args: tuple) -> bool:
    is_right = _write(job + 8 * HEAD, args)
    if is_right:
        share_out(job)
    return is_right


def _run_share(job: int, share: int, shares: int) -> None:
    args, edges, results, layout, constants = _read(job + 8 * HEAD, CONTENTS)
    (_, stride, per_length, wet, is_open, cuts, scratch), bands = layout, len(edges) - 1
    if share == shares:
        for band in range(1, bands):
            for i in range(results.shape[1]):
                results[0, i] = COMBINE(results[0, i], results[band, i])
        return
    for band in range(share * bands // shares, (share + 1) * bands // shares):
        start, stop = edges[band], edges[band + 1]
        # The scratch moves with the band, so that it takes the same indices as the fields.
        own = tables.moved(scratch[share], SCRATCH_MARGIN * stride[Y] + ALIGN - start)
        here = Layout((start, stop), stride, per_length, wet, is_open, cuts, own)
        _keep(results, band, KERNEL(here, *(constants + args)))


@formula
def _keep(results: Any, band: int, values: tuple[float, ...] | None) -> None:
    if values is not None:
        for i in range(len(values)):
            results[band, i] = values[i]


def _places(builder: Any, address: Any) -> Iterator[Any]:
    place = builder.inttoptr(address, WORD.as_pointer())
    while True:
        yield place
        place = builder.gep(place, [LANE(1)])


@intrinsic
def _write(_: Any, address: Any, values: Any) -> Any:
    """Write arguments over those in a job, and say whether each array has the shape it had."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places, checks = _places(builder, args[0]), [ir.IntType(1)(1)]

        def write(kind: Any, value: Any) -> None:
            if isinstance(kind, tables.TUPLE):
                for member in zip(kind, tables.members(builder, value), strict=True):
                    write(*member)
            elif isinstance(kind, types.Array):
                array = context.make_array(kind)(context, builder, value)
                builder.store(builder.ptrtoint(array.data, WORD), next(places))
                for length in tables.members(builder, array.shape):
                    checks.append(builder.icmp_signed("==", length, builder.load(next(places))))
            elif kind != types.none:
                builder.store(builder.bitcast(value, WORD), next(places))

        write(values, args[1])
        return functools.reduce(builder.and_, checks)

    return types.boolean(types.intp, values), build


@intrinsic
def _read(_: Any, address: Any, contents: Any) -> Any:
    """Return what a job holds, with its arrays as tables."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = map(builder.load, _places(builder, args[0]))

        def read(kind: Any) -> Any:
            if isinstance(kind, tables.TUPLE):
                return context.make_tuple(builder, kind, [read(member) for member in kind])
            if isinstance(kind, tables.Table):
                data = builder.inttoptr(next(words), context.get_data_type(kind.dtype).as_pointer())
                shape = [next(words) for _ in range(kind.ndim)]
                return tables.make(context, builder, kind, data, shape)
            if kind == types.none:
                return context.get_dummy_value()
            return builder.bitcast(next(words), DOUBLE if kind == types.float64 else WORD)

        return read(signature.return_type)

    return contents.instance_type(types.intp, contents), build
