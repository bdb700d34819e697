"""A kernel sees an array as a table: an address and a shape, indexed by integers and by lanes.

A table takes no negative index and no slice. Numba's own arrays, which do, take longer to
compile.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import make_attribute_wrapper, models, register_model

from simulator.kernels import lanes
from simulator.kernels.compiler.vectors import LANE, WORD, Index, Mask, Values, define, intrinsic

TUPLE: Any = types.BaseTuple


class Table(types.Type):
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"Table({dtype}, {ndim})")


@register_model(Table)
class _Model(models.StructModel):
    def __init__(self, manager: Any, table: Table) -> None:
        shape = types.UniTuple(types.intp, table.ndim)
        super().__init__(manager, table, [("data", types.CPointer(table.dtype)), ("shape", shape)])


make_attribute_wrapper(Table, "shape", "shape")


def with_tables(kind: Any) -> Any:
    """Return an argument's type, with each array in it as a table."""
    if isinstance(kind, types.Array):
        return Table(kind.dtype, kind.ndim)
    if isinstance(kind, TUPLE):
        members = [with_tables(each) for each in kind]
        return TUPLE.from_types(members, getattr(kind, "instance_class", None))
    return kind


def members(builder: Any, whole: Any) -> list[Any]:
    return [builder.extract_value(whole, i) for i in range(len(whole.type.elements))]


def make(context: Any, builder: Any, kind: Table, data: Any, shape: list[Any]) -> Any:
    table = builder.insert_value(context.get_value_type(kind)(None), data, 0)
    for axis, length in enumerate(shape):
        table = builder.insert_value(table, length, [1, axis])
    return table


@intrinsic
def moved(_: Any, table: Any, count: Any) -> Any:
    """Return the table that starts so many items further on."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = builder.gep(builder.extract_value(args[0], 0), [args[1]])
        return builder.insert_value(args[0], data, 0)

    return table(table, types.intp), build


def _item(table: Any, index: Any) -> Any:
    """Return the signature of table[index]."""
    if not isinstance(table, Table):
        return None
    given = index if isinstance(index, TUPLE) else [index]
    kinds = [each if isinstance(each, Index) else types.intp for each in given]
    index = types.Tuple(kinds) if given is index else kinds[0]
    widths = [each.width for each in kinds if isinstance(each, Index)]
    if len(kinds) == table.ndim and len(widths) == 1:
        return (Mask if table.dtype == types.boolean else Values)(*widths)(table, index)
    if widths or len(kinds) > table.ndim:
        return None
    rest = table.ndim - len(kinds)
    return (Table(table.dtype, rest) if rest else table.dtype)(table, index)


def _locate(builder: Any, kind: Any, table: Any, index: Any) -> tuple[Any, list[Any], Any]:
    """Return an item's address and shape, and the stride of lanes that are not side by side."""
    (data, lengths), offset, stride = members(builder, table), WORD(0), None
    shape = members(builder, lengths)
    kinds, given = (kind, members(builder, index)) if isinstance(kind, TUPLE) else ([kind], [index])
    for axis, length in enumerate(shape):
        offset, stride = builder.mul(offset, length), stride and builder.mul(stride, length)
        if axis < len(given):
            offset = builder.add(offset, given[axis])
            if isinstance(kinds[axis], Index) and axis < len(shape) - 1:
                stride = WORD(1)
    return builder.gep(data, [offset]), shape[len(given) :], stride


@define(operator.getitem, types_of=_item, first=Table)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    item = signature.return_type
    address, shape, stride = _locate(builder, signature.args[1], *args)
    if isinstance(item, Table):
        return make(context, builder, item, address, shape)
    if not isinstance(item, Values | Mask):
        return context.unpack_value(builder, item, address)
    vector = ir.VectorType(context.get_data_type(signature.args[0].dtype), item.width)
    if stride is None:
        values = builder.load(builder.bitcast(address, vector.as_pointer()), align=1)
    else:
        values = vector(None)
        for lane in range(item.width):
            value = builder.load(builder.gep(address, [builder.mul(stride, WORD(lane))]))
            values = builder.insert_element(values, value, LANE(lane))
    return builder.icmp_unsigned("!=", values, vector(None)) if isinstance(item, Mask) else values


def _assignment(table: Any, index: Any, value: Any) -> Any:
    found = _item(table, index)
    return found and types.none(*found.args, found.return_type)


@define(operator.setitem, types_of=_assignment, first=Table)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, shape, stride = _locate(builder, signature.args[1], *args[:2])
    if shape or stride:
        raise TypeError("a kernel writes one value, or neighbouring ones")
    builder.store(args[2], builder.bitcast(address, args[2].type.as_pointer()), align=8)
    return context.get_dummy_value()


def _count(table: Any) -> Any:
    return types.intp(table) if isinstance(table, Table) else None


@define(len, types_of=_count, first=Table)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], [1, 0])


@define(lanes.at, types_of=lambda values, k: _item(values, k) or values(values, k))
def _at(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    is_table = isinstance(signature.args[0], Table)
    return _get(context, builder, signature, args) if is_table else args[0]
