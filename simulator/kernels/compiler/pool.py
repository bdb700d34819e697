"""Threads hand each other a job's shares through slots in memory, without the GIL.

A kernel may take only microseconds, and waking a thread takes tens. So a helper spins at its slot
while a step lasts. The caller takes any share that no helper has begun, so it never waits for one
that is asleep, or that a fork has left behind.
"""

import functools
import platform
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import register_jitable

from simulator.kernels.cache import compiled
from simulator.kernels.compiler.vectors import WORD, call, intrinsic
from simulator.kernels.mesh import SLOT

SLOTS, TASK, SHARES, SHARER, HEAD = 0, 8, 16, 24, 4
"""A job's head has four words, at these offsets in bytes. Slot 0 holds the number of threads."""
TASK_TYPE = types.void(types.intp, types.intp, types.intp)
"""A task takes its job's address, a share, and their number. One past the last combines them."""
EMPTY, BEGUN = 0, 1
"""A slot holds one of these, or else the address of a job that waits."""
PATIENCE = 20_000
"""A helper returns to Python after this many looks at an empty slot: up to a millisecond."""


@register_jitable(no_cfunc_wrapper=True)
def share_out(job: int) -> None:
    """Run all of a job, on as many threads as its slots ask for."""
    _call(_load(job + SHARER), job, _load(job + SLOTS), _load(_load(job + SLOTS)))


@functools.cache
def sharer() -> Any:
    """Return the function that shares a job out. It is compiled once, and called by its address."""
    return compiled("share", TASK_TYPE, _share, functools.partial(numba.cfunc, TASK_TYPE))


def _share(job: int, slots: int, shares: int) -> None:
    _store(job + SHARES, shares)
    for share in range(1, shares):
        _store(slots + 8 * SLOT * share, job)
    _call(_load(job + TASK), job, 0, shares)
    for share in range(1, shares):
        while _take(slots, share) == BEGUN:
            _pause()
    _call(_load(job + TASK), job, shares, shares)


@register_jitable(no_cfunc_wrapper=True)
def _take(slots: int, share: int) -> int:
    """Run a share if it is waiting, and return what its slot held."""
    slot = slots + 8 * SLOT * share
    job = _load(slot)
    if job <= BEGUN:
        return job
    if not _replace(slot, job, BEGUN):
        return BEGUN
    _call(_load(job + TASK), job, share, _load(job + SHARES))
    _store(slot, EMPTY)
    return job


def _help(slots: int, share: int) -> None:
    looks = 0
    while looks < PATIENCE:
        looks = looks + 1 if _take(slots, share) <= BEGUN else 0
        _pause()


@functools.cache
def helper() -> Any:
    """Return the function with which a helper serves its slot, until none comes for a while."""
    signature = types.void(types.intp, types.intp)
    return compiled("help", signature, _help, functools.partial(numba.njit, signature, nogil=True))


def _word(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, WORD.as_pointer())


@intrinsic
def _load(_: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_word(builder, args[0]), "acquire", 8)

    return types.intp(types.intp), build


@intrinsic
def _store(_: Any, address: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store_atomic(args[1], _word(builder, args[0]), "release", 8)

    return types.void(types.intp, types.intp), build


@intrinsic
def _replace(_: Any, address: Any, old: Any, new: Any) -> Any:
    """Replace a word if it still has its old value, and say whether it had."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        outcome = builder.cmpxchg(_word(builder, args[0]), *args[1:], "acq_rel", "acquire")
        return builder.extract_value(outcome, 1)

    return types.boolean(types.intp, types.intp, types.intp), build


@intrinsic
def _call(_: Any, task: Any, job: Any, share: Any, shares: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        function = ir.FunctionType(ir.VoidType(), [WORD] * 3)
        builder.call(builder.inttoptr(args[0], function.as_pointer()), args[1:])

    return types.void(types.intp, *TASK_TYPE.args), build


@intrinsic
def _pause(_: Any) -> Any:
    """Leave the core to its other hardware thread for a moment."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        if platform.machine().lower() in ("x86_64", "amd64"):
            call(builder, "llvm.x86.sse2.pause", ir.VoidType())

    return types.void(), build
