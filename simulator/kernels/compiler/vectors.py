"""This module gives `lanes.py` its machine code, with lanes held in the processor's vectors.

LLVM can vectorise a plain loop by itself, but not one over twenty arrays, nor a recurrence over
short rows. It also writes several versions of each loop, which a first run would wait for.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from simulator.kernels import lanes
from simulator.kernels.cache import processor

DOUBLE, WORD, LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
# Not "nnan" or "ninf": a NaN must stay a NaN. Nor "reassoc": a sum is taken as it is written.
FAST_MATH = ("arcp", "contract", "nsz")
NATIVE_WIDTH = 8 if "+avx512f" in processor()[1] else 4
intrinsic: Any = extending.intrinsic  # Its own type would demand the typing context of callers.


class _Wide(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"{type(self).__name__}{width}")


class Index(_Wide):
    """Consecutive indices are held as the first of them."""


class Mask(_Wide):
    pass


class Values(_Wide):
    def unify(self, _: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return context.can_convert(other, types.float64)


class _Loop(types.SimpleIteratorType):
    """A loop is held as a pointer to its next index and its stop."""

    def __init__(self, item: Index) -> None:
        super().__init__(f"Loop({item})", item)


def _held_as(kind: Any, form: Callable[[Any], ir.Type]) -> None:
    register_model(kind)(lambda manager, each: models.PrimitiveModel(manager, each, form(each)))


_held_as(Index, lambda _: WORD)
_held_as(Mask, lambda mask: ir.VectorType(ir.IntType(1), mask.width))
_held_as(Values, lambda values: ir.VectorType(DOUBLE, values.width))
_held_as(_Loop, lambda _: WORD.as_pointer())


def define(*functions: Any, types_of: Callable[..., Any], first: Any = types.Any) -> Any:
    """Give functions their machine code, `build(context, builder, signature, args)`.

    `types_of` takes the arguments' types. It returns the call's signature, or None for a call that
    is not ours. Where that is for want of a constant, Numba asks again with the constant's value.
    """

    def register(build: Any) -> Any:
        for function in functions:
            type_callable(function)(lambda _: types_of)
            lower_builtin(function, first, types.VarArg(types.Any))(build)
        return build

    return register


def call(builder: Any, name: str, result: ir.Type, *args: Any, **options: Any) -> Any:
    """Call one of LLVM's own functions."""
    signature = ir.FunctionType(result, [each.type for each in args])
    return builder.call(builder.module.declare_intrinsic(name, (), signature), args, **options)


def _call_wide(builder: Any, name: str, result: ir.Type, *args: Any, **options: Any) -> Any:
    vector = args[-1].type
    name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    return call(builder, name, result, *args, **options)


@lower_cast(types.Number, Values)
def _spread(context: Any, builder: Any, kind: Any, wide: Values, value: Any) -> Any:
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(context.get_value_type(wide)(None), number, LANE(0))
    return builder.shuffle_vector(first, first, ir.VectorType(LANE, wide.width)(None))


def _over_indices(start: Any, stop: Any, width: Any = None) -> Any:
    if width is None:
        return _Loop(Index(NATIVE_WIDTH))(types.intp, types.intp)
    found = _consecutive(start, width)
    return found and _Loop(found.return_type)(types.intp, types.intp, width)


def _consecutive(start: Any, width: Any) -> Any:
    is_constant = isinstance(width, types.IntegerLiteral)
    return Index(width.literal_value)(types.intp, width) if is_constant else None


@define(lanes.lanes, types_of=_over_indices)
def _start_loop(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    for argument in builder.function.args:
        if argument.type == DOUBLE.as_pointer():
            argument.add_attribute("noalias")
    with builder.goto_entry_block():
        ends = builder.alloca(WORD, 2)
    builder.store(args[0], ends)
    builder.store(args[1], builder.gep(ends, [LANE(1)]))
    return ends


lower_builtin("getiter", _Loop)(lambda context, builder, signature, args: args[0])
define(lanes.span, types_of=_consecutive)(lambda context, builder, signature, args: args[0])


@lower_builtin("iternext", _Loop)
def _go_on(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    (ends,), width = args, signature.args[0].yield_type.width
    k, stop = builder.load(ends), builder.load(builder.gep(ends, [LANE(1)]))
    builder.store(builder.add(k, WORD(width), flags=["nsw"]), ends)
    pair = builder.insert_value(context.get_value_type(signature.return_type)(None), k, 0)
    return builder.insert_value(pair, builder.icmp_signed("<", k, stop), 1)


def _shifted(k: Any, step: Any) -> Any:
    return k(k, types.intp) if isinstance(k, Index) else None


@define(operator.add, types_of=_shifted, first=Index)
def _ahead(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.add(*args, flags=["nsw"])


@define(operator.sub, types_of=_shifted, first=Index)
def _behind(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.sub(*args, flags=["nsw"])


def _alike(a: Any, b: Any = None) -> Any:
    """Type an operation on one or two values, of which a number is spread over the lanes."""
    args = [a] if b is None else [a, b]
    wide = [each for each in args if isinstance(each, Values)]
    if wide and all(each == wide[0] or isinstance(each, types.Number) for each in args):
        return wide[0](*[wide[0]] * len(args))
    return None


def _by_lane(build: Callable[..., Any], *functions: Any) -> None:
    define(*functions, types_of=_alike, first=Values)(
        lambda _, builder, __, args: build(builder, *args)
    )


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, *args: getattr(builder, name)(*args, flags=FAST_MATH)


def _choice(order: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(order, a, b), a, b)


def _size(builder: Any, values: Any) -> Any:
    return _call_wide(builder, "fabs", values.type, values)


def _bits(builder: Any, sizes: Any) -> Any:
    """Take sizes as integers, which order as they do and put NaN above all."""
    return builder.bitcast(sizes, ir.VectorType(WORD, sizes.type.count))


def _max_abs(builder: Any, size: Any, values: Any) -> Any:
    a, b = _bits(builder, size), _bits(builder, _size(builder, values))
    return builder.bitcast(_call_wide(builder, "smax", a.type, a, b), size.type)


_by_lane(_arithmetic("fadd"), operator.add, operator.iadd)
_by_lane(_arithmetic("fsub"), operator.sub, operator.isub)
_by_lane(_arithmetic("fmul"), operator.mul, operator.imul)
_by_lane(_arithmetic("fdiv"), operator.truediv)
_by_lane(_arithmetic("fneg"), operator.neg)
_by_lane(_choice("<"), lanes.fast_min)
_by_lane(_choice(">"), lanes.fast_max)
_by_lane(_size, abs)
_by_lane(_max_abs, lanes.max_abs)
_by_lane(lambda builder, values: _call_wide(builder, "sqrt", values.type, values), lanes.sqrt)


def _squared(values: Any, power: Any) -> Any:
    is_square = isinstance(values, Values) and getattr(power, "literal_value", None) == 2
    return values(values, power) if is_square else None


@define(operator.pow, types_of=_squared, first=Values)
def _square(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.fmul(args[0], args[0], flags=FAST_MATH)


@define(lanes.where, types_of=lambda mask, _: Values(mask.width)(mask, Values(mask.width)))
def _where(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.select(*args, args[1].type(None))


@define(lanes.halves, types_of=lambda a, b: Values(2 * lanes.HALF)(types.float64, types.float64))
def _halves(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    parts = [_spread(context, builder, types.float64, Values(lanes.HALF), each) for each in args]
    order = list(range(2 * lanes.HALF))
    return builder.shuffle_vector(*parts, ir.VectorType(LANE, len(order))(order))


def _to_number(values: Any) -> Any:
    return types.float64(values if isinstance(values, Values) else Values(NATIVE_WIDTH))


@define(lanes.reduce_sum, types_of=_to_number)
def _reduce_sum(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    flags = "reassoc", "nsz"
    return _call_wide(builder, "vector.reduce.fadd", DOUBLE, DOUBLE(0), *args, fastmath=flags)


@define(lanes.reduce_max, types_of=_to_number)
def _reduce_max(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    greatest = _call_wide(builder, "vector.reduce.smax", WORD, _bits(builder, *args))
    return builder.bitcast(greatest, DOUBLE)
