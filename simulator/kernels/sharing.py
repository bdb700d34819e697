"""The loop over a kernel's bands, in which each thread takes its share and has its own scratch.

It is written in LLVM's terms around Numba's pool of threads, so that the same machine code serves
one thread or many. A `prange` would be compiled again for threads, and for longer than its kernel.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from simulator.kernels import tables
from simulator.kernels.mesh import ALIGN, SCRATCH_MARGIN, Indices, Layout, Y
from simulator.support.arrays import Array

_SIZE, _ADDRESS = cgutils.intp_t, cgutils.voidptr_t
# As NumPy's ufuncs are called: the arrays' addresses, the count of items, their strides, and data.
_TASK = ir.FunctionType(
    ir.VoidType(), [_ADDRESS.as_pointer(), _SIZE.as_pointer(), _SIZE.as_pointer(), _ADDRESS]
)
_POOL = ir.FunctionType(ir.VoidType(), [_TASK.as_pointer(), *_TASK.args, _SIZE, _SIZE, _SIZE])
_STRIDE, _SCRATCH = map(Layout._fields.index, ("stride", "scratch"))


def start_pool() -> int:
    """The address of the function that hands out work to Numba's threads."""
    numba.get_num_threads()
    return binding.address_of_symbol("numba_parallel_for")


def each_band(kernel: Any) -> Any:
    """`loop(pool, edges, results, layout, args)`, for a driver to call. A pool of 0 is no pool."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return lambda pool, *rest: _interpreted(kernel, *rest)

    @intrinsic
    def loop(_: Any, pool: Any, edges: Any, results: Any, layout: Any, args: Any) -> Any:
        own = types.NamedTuple([*layout[:_SCRATCH], tables.Table(types.float64, 2)], Layout)
        kinds = (types.intp, types.intp, own, *args)
        kernel.compile(kinds)

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            job = cgutils.make_anonymous_struct(builder, values[1:])
            task = _task(context, builder.module, kernel.overloads[kinds], job.type)
            threads = tables.parts(builder, builder.extract_value(values[3], _SCRATCH))[1][0]
            _hand_out(builder, values[0], threads, task, job)
            return context.get_dummy_value()

        return types.none(pool, edges, results, layout, args), build

    return loop


def _interpreted(kernel: Any, edges: Indices, results: Array, layout: Layout, args: tuple) -> None:
    own = layout._replace(scratch=np.zeros((layout.scratch.shape[1], len(layout.wet))))
    for band in range(len(edges) - 1):
        if values := kernel(edges[band], edges[band + 1], own, *args):
            results[band] = values


def _hand_out(builder: Any, pool: Any, threads: Any, task: Any, job: Any) -> None:
    """The items are bytes from the job's address on, so an item's address tells its thread."""
    address = builder.bitcast(cgutils.alloca_once_value(builder, job), _ADDRESS)
    items = [cgutils.alloca_once_value(builder, each) for each in (address, threads, _SIZE(1))]
    with builder.if_else(cgutils.is_null(builder, pool)) as (alone, together):
        with alone:
            builder.call(task, [*items, address])
        with together:
            function = builder.inttoptr(pool, _POOL.as_pointer())
            builder.call(function, [task, *items, address, _SIZE(0), _SIZE(1), threads])


def _task(context: Any, module: Any, kernel: Any, job: ir.Type) -> Any:
    task = ir.Function(module, _TASK, module.get_unique_name("task"))
    task.linkage, builder = "internal", ir.IRBuilder(task.append_basic_block())
    items, count, _, address = task.args
    edges, results, layout, args = cgutils.unpack_tuple(
        builder, builder.load(builder.bitcast(address, job.as_pointer()))
    )
    edges, (length,) = tables.parts(builder, edges)
    results, (_, per_band) = tables.parts(builder, results)
    *common, scratch = cgutils.unpack_tuple(builder, layout)
    scratch, (threads, *shape) = tables.parts(builder, scratch)

    thread = builder.sub(
        *(builder.ptrtoint(each, _SIZE) for each in (builder.load(items), address))
    )
    bands, next_thread = builder.sub(length, _SIZE(1)), builder.add(thread, builder.load(count))
    first, after = (builder.sdiv(builder.mul(i, bands), threads) for i in (thread, next_thread))
    rows = builder.mul(builder.extract_value(common[_STRIDE], Y), _SIZE(SCRATCH_MARGIN))
    lead = builder.add(builder.mul(thread, builder.mul(*shape)), builder.add(rows, _SIZE(ALIGN)))

    with cgutils.for_range(builder, after, start=first) as loop:
        edge = builder.gep(edges, [loop.index])
        start, stop = builder.load(edge), builder.load(builder.gep(edge, [_SIZE(1)]))
        # The scratch moves with the band, so that it takes the same indices as the fields.
        moved = tables.make(builder, builder.gep(scratch, [builder.sub(lead, start)]), shape)
        own = cgutils.make_anonymous_struct(builder, [*common, moved])
        given = [start, stop, own, *cgutils.unpack_tuple(builder, args)]
        context.add_linking_libs([kernel.library])
        _, values = context.call_internal_no_propagate(
            builder, kernel.fndesc, kernel.signature, given
        )
        if kernel.signature.return_type != types.none:
            row = builder.gep(results, [builder.mul(loop.index, per_band)])
            builder.store(values, builder.bitcast(row, values.type.as_pointer()))
    builder.ret_void()
    return task
