"""The loop over a kernel's bands, in which each thread takes its share and has its own scratch.

It is written in LLVM's terms around Numba's pool of threads, so that the same machine code serves
one thread or many. A `prange` would be compiled again for threads, and for longer than its kernel.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from simulator.kernels.compiler import tables
from simulator.kernels.mesh import ALIGN, SCRATCH_MARGIN, Layout, Y

_SIZE, _ADDRESS = cgutils.intp_t, cgutils.voidptr_t
# As NumPy's ufuncs are called: the arrays' addresses, the count of items, their strides, and data.
_TASK = ir.FunctionType(
    ir.VoidType(), [_ADDRESS.as_pointer(), _SIZE.as_pointer(), _SIZE.as_pointer(), _ADDRESS]
)
_POOL = ir.FunctionType(ir.VoidType(), [_TASK.as_pointer(), *_TASK.args, _SIZE, _SIZE, _SIZE])
_STRIDE, _SCRATCH = map(Layout._fields.index, ("stride", "scratch"))


def own_layout(layout: Any) -> Any:
    """The type of a layout with one thread's scratch."""
    return types.NamedTuple([*layout[:_SCRATCH], tables.Table(types.float64, 2)], Layout)


def run_bands(context: Any, builder: Any, kernel: Any, pool: Any, job: list[Any]) -> None:
    """The job is the edges, the results, the layout and the arguments. A pool of 0 is no pool."""
    whole = cgutils.make_anonymous_struct(builder, job)
    task = _task(context, builder.module, kernel, whole.type)
    threads = tables.parts(builder, builder.extract_value(job[2], _SCRATCH))[1][0]
    # The pool hands out bytes from the job's address on, so an item's address tells its thread.
    address = builder.bitcast(cgutils.alloca_once_value(builder, whole), _ADDRESS)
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
    task.attributes.add("noinline")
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
        _, values = context.call_internal_no_propagate(
            builder, kernel.fndesc, kernel.signature, given
        )
        if kernel.signature.return_type != types.none:
            row = builder.gep(results, [builder.mul(loop.index, per_band)])
            builder.store(values, builder.bitcast(row, values.type.as_pointer()))
    builder.ret_void()
    return task
