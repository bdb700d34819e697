"""The machine code of `lanes.py`: its places and values as types of Numba's, held in vectors.

LLVM can vectorise a plain loop by itself, but not one over twenty arrays, nor a recurrence over
short rows. It also writes several versions of each loop, which a first run would wait for.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_cast
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from simulator.kernels import lanes, machine

DOUBLE, INDEX, BITS = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
# Not "nnan" or "ninf": a NaN must stay a NaN. Nor "reassoc": a sum is taken as it is written.
FAST_MATH = ("arcp", "contract", "nsz")


class _Wide(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"{type(self).__name__}{width}")


class Places(_Wide):
    """Held as the first of them."""


class Mask(_Wide):
    pass


class Values(_Wide):
    def unify(self, _: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None


class _Loop(types.SimpleIteratorType):
    """Held as a pointer to the next place and the stop."""

    def __init__(self, item: Any) -> None:
        super().__init__(f"Loop({item})", item)


def _held_as(kind: Any, form: Callable[[Any], ir.Type]) -> None:
    register_model(kind)(lambda manager, each: models.PrimitiveModel(manager, each, form(each)))


_held_as(Places, lambda _: cgutils.intp_t)
_held_as(Mask, lambda mask: ir.VectorType(cgutils.bool_t, mask.width))
_held_as(Values, lambda values: ir.VectorType(DOUBLE, values.width))
_held_as(_Loop, lambda _: cgutils.intp_t.as_pointer())


def native_width() -> int:
    return 8 if "+avx512f" in machine.processor()[2] else 4


def define(*functions: Any, types_of: Callable[..., Any], first: Any = types.Any) -> Any:
    """Give functions machine code, `build(context, builder, signature, args)`.

    `types_of` takes the arguments' types. It returns the result's and those that the arguments
    are to be cast to, or None for a call that is not ours.
    """

    def generic(_: Any, args: Any, __: Any) -> Any:
        found = types_of(*args)
        return found and found[0](*found[1:])

    def register(build: Any) -> Any:
        for function in functions:
            members = {"generic": generic, "prefer_literal": function in (lanes.lanes, lanes.span)}
            infer_global(function)(type("OnLanes", (AbstractTemplate,), members))
            lower_builtin(function, first, types.VarArg(types.Any))(build)
        return build

    return register


@lower_cast(types.Number, Values)
def _spread(context: Any, builder: Any, kind: Any, wide: Values, value: Any) -> Any:
    vector = context.get_value_type(wide)(None)
    first = builder.insert_element(
        vector, context.cast(builder, value, kind, types.float64), INDEX(0)
    )
    return builder.shuffle_vector(first, first, ir.VectorType(INDEX, wide.width)(None))


def _call(builder: Any, name: str, result: ir.Type, *args: Any, **options: Any) -> Any:
    """One of LLVM's own functions, which is named for its last argument."""
    vector, signature = args[-1].type, ir.FunctionType(result, [each.type for each in args])
    name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, args, **options)


def _over_places(start: Any, stop: Any, *width: Any) -> Any:
    count = width[0].literal_value if width else native_width()
    return _Loop(Places(count)), types.intp, types.intp, *width


@define(lanes.lanes, types_of=_over_places)
def _start_loop(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    ends = cgutils.alloca_once_value(builder, cgutils.pack_array(builder, args[:2]))
    return builder.bitcast(ends, cgutils.intp_t.as_pointer())


@define(lanes.each, types_of=lambda count: (_Loop(types.intp), types.intp))
def _start_count(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _start_loop(context, builder, signature, [cgutils.intp_t(0), *args])


lower_builtin("getiter", _Loop)(lambda context, builder, signature, args: args[0])


@lower_builtin("iternext", _Loop)
def _go_on(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    (ends,), width = args, getattr(signature.args[0].yield_type, "width", 1)
    if width == 1:
        builder.block.is_written_out = True  # For `pipelines.py`.
    k, stop = builder.load(ends), builder.load(builder.gep(ends, [INDEX(1)]))
    builder.store(builder.add(k, k.type(width), flags=["nsw"]), ends)
    pair = context.make_helper(builder, signature.return_type)
    pair.first, pair.second = k, builder.icmp_signed("<", k, stop)
    return pair._getvalue()


@define(lanes.span, types_of=lambda start, width: (Places(width.literal_value), types.intp, width))
def _span(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return args[0]


def _shifted(k: Any, *_: Any) -> Any:
    return (k, k, types.intp) if isinstance(k, Places) else None


@define(operator.add, types_of=_shifted, first=Places)
def _ahead(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.add(*args, flags=["nsw"])


@define(operator.sub, types_of=_shifted, first=Places)
def _behind(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.sub(*args, flags=["nsw"])


def _alike(*args: Any) -> Any:
    """Numbers beside values are spread over the lanes."""
    wide = [each for each in args if isinstance(each, Values)]
    if wide and all(each == wide[0] or isinstance(each, types.Number) for each in args):
        return (wide[0],) * (len(args) + 1)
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
    return _call(builder, "fabs", values.type, values)


def _bits(builder: Any, sizes: Any) -> Any:
    """Sizes order as their bits do, with NaN above all."""
    return builder.bitcast(sizes, ir.VectorType(BITS, sizes.type.count))


def _larger(builder: Any, size: Any, values: Any) -> Any:
    a, b = _bits(builder, size), _bits(builder, _size(builder, values))
    return builder.bitcast(_call(builder, "smax", a.type, a, b), size.type)


_by_lane(_arithmetic("fadd"), operator.add, operator.iadd)
_by_lane(_arithmetic("fsub"), operator.sub, operator.isub)
_by_lane(_arithmetic("fmul"), operator.mul, operator.imul)
_by_lane(_arithmetic("fdiv"), operator.truediv)
_by_lane(_arithmetic("fneg"), operator.neg)
_by_lane(_choice("<"), lanes.lesser)
_by_lane(_choice(">"), lanes.greater)
_by_lane(_size, abs)
_by_lane(_larger, lanes.larger)
_by_lane(lambda builder, values: _call(builder, "sqrt", values.type, values), lanes.root)


def _squared(values: Any, power: Any) -> Any:
    if isinstance(values, Values) and getattr(power, "literal_value", None) == 2:
        return values, values, power
    return None


@define(operator.pow, types_of=_squared, first=Values)
def _square(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.fmul(args[0], args[0], flags=FAST_MATH)


@define(lanes.where, types_of=lambda mask, _: (Values(mask.width), mask, Values(mask.width)))
def _where(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.select(*args, args[1].type(None))


@define(lanes.halves, types_of=lambda a, b: (Values(2 * lanes.HALF), types.float64, types.float64))
def _halves(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    parts = [_spread(context, builder, types.float64, Values(lanes.HALF), each) for each in args]
    order = list(range(2 * lanes.HALF))
    return builder.shuffle_vector(*parts, ir.VectorType(INDEX, len(order))(order))


def _to_number(values: Any) -> Any:
    return types.float64, values if isinstance(values, Values) else Values(native_width())


@define(lanes.total, types_of=_to_number)
def _total(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _call(
        builder, "vector.reduce.fadd", DOUBLE, DOUBLE(0), *args, fastmath=("reassoc", "nsz")
    )


@define(lanes.largest, types_of=_to_number)
def _largest(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(
        _call(builder, "vector.reduce.smax", BITS, _bits(builder, *args)), DOUBLE
    )
