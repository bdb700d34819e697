"""A kernel's object file, whose entry reads a job from Python and runs it over the bands."""

from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from simulator.kernels import machine
from simulator.kernels.compiler import sharing, tables
from simulator.kernels.compiler.pipelines import translated

_OBJECT, _SIZE = cgutils.voidptr_t, cgutils.intp_t
_DATA, _SHAPE = 0, 2
"""An array's fields after those of any object, counted in pointers, as NumPy's C API has them."""


@global_compiler_lock
def machine_code(kernel: Any, combine: Any, job: tuple) -> bytes:
    kind = tables.with_tables(numba.typeof(job))
    _, _, results, layout, args = kind
    parts = [translated(kernel, types.intp, types.intp, sharing.own_layout(layout), *args)]
    parts += [translated(combine, results)] if combine else []

    module = binding.parse_assembly(str(_entry(kind, *parts)))
    for part in parts:
        module.link_in(part.library._get_module_for_linking(), preserve=True)
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != machine.ENTRY:
            symbol.linkage = "internal"
    target, options = machine.target(), binding.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.slp_vectorization = False
    builder = binding.create_pass_builder(target, options)
    builder.getModulePassManager().run(module, builder)
    return target.emit_object(module)


def _entry(kind: Any, kernel: Any, combine: Any = None) -> ir.Module:
    context = cpu_target.target_context
    module = context.codegen()._create_empty_module("entry")
    entry = ir.Function(module, ir.FunctionType(ir.VoidType(), [_OBJECT] * 2), machine.ENTRY)
    builder = ir.IRBuilder(entry.append_basic_block())
    pool, *job = cgutils.unpack_tuple(builder, _read(context, builder, kind, entry.args[0]))
    _leave_if(builder, cgutils.is_not_null(builder, _python(builder, "PyErr_Occurred", _OBJECT)))

    thread = _python(builder, "PyEval_SaveThread", _OBJECT)
    sharing.run_bands(context, builder, kernel, pool, job)
    if combine:
        context.call_internal_no_propagate(builder, combine.fndesc, combine.signature, [job[1]])
    _python(builder, "PyEval_RestoreThread", ir.VoidType(), thread)
    builder.ret_void()
    return module


def _read(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """A Python object's value. If it has another type, the entry raises a TypeError."""
    if isinstance(kind, tables.TUPLE):
        members = []
        for i, member in enumerate(kind):
            item = _python(builder, "PyTuple_GetItem", _OBJECT, value, _SIZE(i))
            _leave_if(builder, cgutils.is_null(builder, item))
            members.append(_read(context, builder, member, item))
        return context.make_tuple(builder, kind, members)
    if isinstance(kind, tables.Table):
        return _read_array(context, builder, kind, value)
    if kind == types.float64:
        return _python(builder, "PyFloat_AsDouble", ir.DoubleType(), value)
    if kind == types.intp:
        return _python(builder, "PyNumber_AsSsize_t", _SIZE, value, _OBJECT(None))
    if kind == types.none:
        return context.get_dummy_value()
    raise TypeError(f"a kernel takes no {kind}")


def _read_array(context: Any, builder: Any, table: Any, value: Any) -> Any:
    found = _python(
        builder, "PyObject_IsInstance", cgutils.int32_t, value, builder.function.args[1]
    )
    with builder.if_then(builder.icmp_signed("<=", found, found.type(0)), likely=False):
        _python(builder, "PyErr_BadArgument", cgutils.int32_t)
        builder.ret_void()
    fields = builder.gep(value, [_SIZE(object.__basicsize__)])
    fields = builder.bitcast(fields, _SIZE.as_pointer().as_pointer())
    data, shape = (builder.load(builder.gep(fields, [_SIZE(i)])) for i in (_DATA, _SHAPE))
    lengths = [builder.load(builder.gep(shape, [_SIZE(axis)])) for axis in range(table.ndim)]
    data = builder.bitcast(data, context.get_data_type(table.dtype).as_pointer())
    return tables.make(builder, data, lengths)


def _python(builder: Any, name: str, result: ir.Type, *args: Any) -> Any:
    assert name in machine.PYTHON_FUNCTIONS
    signature = ir.FunctionType(result, [each.type for each in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), args)


def _leave_if(builder: Any, failed: Any) -> None:
    with builder.if_then(failed, likely=False):
        builder.ret_void()
