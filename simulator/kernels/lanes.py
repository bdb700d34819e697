"""Sixteen numbers that a kernel holds in vector registers, and treats as a NumPy array.

LLVM vectorises a long loop by itself, but not a recurrence over short rows. This type hands it the
rows whole, and it splits them into whatever vectors the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from simulator.support.arrays import Array

LANES = 16
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


def row(values: Array, i: int) -> Array:
    """Row i of a raw table that is LANES wide. Rows add, subtract and multiply."""
    return values[i * LANES : (i + 1) * LANES].copy()


def set_row(values: Array, i: int, lanes: Array) -> None:
    values[i * LANES : (i + 1) * LANES] = lanes


def total(lanes: Array) -> float:
    return lanes.sum()


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _compile_as(function: Any, signature: Any, build: Callable[..., Any]) -> None:
    """Where a kernel calls `function` with these types, `build(builder, *args)` is its code."""
    infer_global(function)(type("OnLanes", (ConcreteTemplate,), {"cases": [signature]}))
    lower_builtin(function, *signature.args)(lambda _, builder, __, args: build(builder, *args))


def _address(builder: Any, values: Any, i: Any) -> Any:
    return builder.gep(builder.bitcast(values, _VECTOR.as_pointer()), [i])


def _load(builder: Any, values: Any, i: Any) -> Any:
    return builder.load(_address(builder, values, i), align=8)


def _store(builder: Any, values: Any, i: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(builder, values, i), align=8)
    return cgutils.voidptr_t(None)


def _sum(builder: Any, lanes: Any) -> Any:
    signature = ir.FunctionType(_VECTOR.element, [_VECTOR.element, _VECTOR])
    add = cgutils.get_or_insert_function(
        builder.module, signature, "llvm.vector.reduce.fadd.v16f64"
    )
    return builder.call(add, [_VECTOR.element(0), lanes], fastmath=("reassoc", "nsz"))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(
        _spread(builder, a), _spread(builder, b), flags=("contract",)
    )


_TABLE = types.CPointer(types.float64)
_compile_as(row, _LANES(_TABLE, types.intp), _load)
_compile_as(set_row, types.none(_TABLE, types.intp, _LANES), _store)
_compile_as(total, types.float64(_LANES), _sum)
_compile_as(operator.add, _LANES(_LANES, _LANES), _arithmetic("fadd"))
_compile_as(operator.sub, _LANES(_LANES, _LANES), _arithmetic("fsub"))
for _factor in (_LANES, types.float64):
    _compile_as(operator.mul, _LANES(_factor, _LANES), _arithmetic("fmul"))
